//! How the platform has narrowed one work session.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::domain::characters::trim;
use crate::domain::error::Result;
use crate::domain::name::checked_text;
use crate::domain::text::Slug;

checked_text!(
    /// A repository on GitHub, as `owner/name`.
    Repository,
    { "type": "string", "maxLength": 300 }
);

impl Repository {
    /// A URL for the web or for cloning is taken too.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = trim(text).trim_end_matches('/').to_ascii_lowercase();
        let path = match text.split_once("://") {
            Some((_, rest)) => rest.split_once('/').map_or("", |(_, path)| path),
            None => text.rsplit_once(':').map_or(text.as_str(), |(_, path)| path),
        };
        let path = path.strip_suffix(".git").unwrap_or(path);
        let is_name = |name: &str| {
            (1..=100).contains(&name.len())
                && !matches!(name, "." | "..")
                && !name.ends_with(".git")
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        match path.split_once('/') {
            Some((owner, name)) if is_name(owner) && is_name(name) => Ok(Self(path.to_owned())),
            _ => Err("must be owner/name"),
        }
    }

    pub fn is(&self, owner: &str, name: &str) -> bool {
        self.0.split_once('/').is_some_and(|(own_owner, own_name)| {
            own_owner.eq_ignore_ascii_case(owner) && own_name.eq_ignore_ascii_case(name)
        })
    }
}

/// This is stored as JSON, so later releases must be able to read it.
#[skip_serializing_none]
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct BrokerLimits {
    pub connections: Option<Vec<Slug>>,
    pub models: Option<Vec<String>>,
    pub repository: Option<Repository>,
    pub read_only: bool,
}

impl BrokerLimits {
    pub fn allow_model(&self, model: &str) -> bool {
        let model = model.strip_prefix("models/").unwrap_or(model);
        let matches = |listed: &String| {
            let listed = listed.strip_prefix("models/").unwrap_or(listed);
            listed.strip_suffix('*').map_or(listed == model, |start| model.starts_with(start))
        };
        self.models.as_ref().is_none_or(|models| models.iter().any(matches))
    }
}
