//! A connection allows the methods and paths that its rules list, and nothing else.

use super::path::BrokerPath;
use crate::domain::characters::trim;
use crate::domain::error::Result;
use crate::domain::field::List;
use crate::domain::name::checked_text;
use crate::domain::text::split_list;

const METHODS: [&str; 6] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];

checked_text!(
    /// Methods and a path, such as `GET,POST /repos/*/*/issues/**`. In the path, `*` stands for one segment or the start of
    /// one, and a final `**` for any number of segments. `GET` includes `HEAD`.
    PathRule,
    { "type": "string", "maxLength": 300, "examples": ["GET,POST /v1/items/**"] }
);

pub type PathRules = List<PathRule, 200>;

impl PathRule {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const EXPECTED: &str = "must be methods and a path, such as GET,POST /v1/items/**";
        let (methods, path) = trim(text).split_once('/').ok_or(EXPECTED)?;
        let methods = methods.to_ascii_uppercase().replace('|', ",").replace('*', "GET,POST,PUT,PATCH,DELETE");
        let methods: Vec<_> = split_list(&methods).collect();
        if methods.is_empty() || !methods.iter().all(|method| METHODS.contains(method)) {
            return Err(EXPECTED);
        }
        let path = path.trim_end_matches('/');
        let inner = if path == "**" { "" } else { path.strip_suffix("/**").unwrap_or(path) };
        let is_segment = |segment: &str| {
            let rest = segment.strip_prefix('*').unwrap_or(segment);
            !segment.is_empty() && !rest.contains(|c: char| c.is_whitespace() || c.is_control() || "*?#%".contains(c))
        };
        if !inner.is_empty() && !inner.split('/').all(is_segment) {
            return Err(
                "must have a path without a query, with * only at the start of a segment and ** only at the end",
            );
        }
        let rule = format!("{} /{path}", methods.join(","));
        if rule.len() > 300 { Err("must have at most 300 characters") } else { Ok(Self(rule)) }
    }

    pub(super) fn built_in(text: &str) -> Self {
        Self(text.to_owned())
    }

    fn allows(&self, method: &str, segments: &[&str]) -> bool {
        let (methods, pattern) = self.0.split_once(' ').unwrap_or_default();
        if !methods.split(',').any(|listed| listed == method || (listed, method) == ("GET", "HEAD")) {
            return false;
        }
        let mut segments = segments.iter();
        for wanted in pattern.split('/').filter(|wanted| !wanted.is_empty()) {
            let matches =
                |segment: &&str| wanted.strip_prefix('*').map_or(wanted == *segment, |end| segment.ends_with(end));
            if wanted == "**" {
                return true;
            } else if !segments.next().is_some_and(matches) {
                return false;
            }
        }
        segments.next().is_none()
    }
}

pub fn any_allows(rules: &[PathRule], method: &str, path: &BrokerPath) -> bool {
    path.readings().iter().all(|segments| rules.iter().any(|rule| rule.allows(method, segments)))
}
