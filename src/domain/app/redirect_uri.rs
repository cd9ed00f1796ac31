//! The places to which an authorization code may be sent.

use crate::domain::characters::trim;
use crate::domain::name::checked_text;
use crate::domain::web::{SecureUrl, host_name, is_loopback_host, web_url};

/// A browser runs or shows these itself, or sends them over the network in the clear.
const REFUSED_SCHEMES: [&str; 15] = [
    "about",
    "blob",
    "data",
    "file",
    "filesystem",
    "ftp",
    "intent",
    "jar",
    "javascript",
    "mailto",
    "sms",
    "vbscript",
    "view-source",
    "ws",
    "wss",
];
/// A native app listens here on whichever port is free (RFC 8252, section 7.3).
const ANY_PORT_HOSTS: [&str; 3] = ["localhost", "127.0.0.1", "[::1]"];

checked_text!(
    /// An HTTPS URL, an HTTP URL on loopback, or a URI in an app's own scheme. It is kept as it was written.
    RedirectUri, { "type": "string", "maxLength": 2048 }
);

/// The consent page shows the host as it was written, so that must be the host that a browser goes to.
fn names_its_host_plainly(uri: &str, host: &str) -> bool {
    let is_plain = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.[:]".contains(&byte));
    let Ok(url) = web_url(uri) else { return false };
    let visited = url.host_str().unwrap_or_default();
    is_plain && visited.strip_suffix('.').unwrap_or(visited) == host && !host.split('.').any(str::is_empty)
}

impl RedirectUri {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = trim(text);
        if text.len() > 2048 || !text.bytes().all(|byte| byte.is_ascii_graphic()) || text.contains(['#', '*', '\\']) {
            return Err("must be a URI in ASCII, without spaces, a fragment or a wildcard");
        }
        let (scheme, rest) = text.split_once(':').ok_or("must start with a scheme, such as https://")?;
        let scheme = scheme.to_ascii_lowercase();
        let is_scheme = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
        if scheme == "http" || scheme == "https" {
            SecureUrl::parse(text)?;
        } else if !is_scheme || !rest.starts_with('/') || REFUSED_SCHEMES.contains(&scheme.as_str()) {
            return Err("must use https://, http:// on loopback, or an app's own scheme");
        }
        let uri = Self(text.to_owned());
        // An empty user name passes as none at all, and would then be read as a part of the host.
        match uri.web_parts() {
            Some((_, authority, _)) if authority.contains('@') => Err("must not have a user name"),
            Some((_, authority, _)) if !names_its_host_plainly(text, host_name(&authority)) => {
                Err("must have a host name, or an IP address in its usual form")
            }
            _ => Ok(uri),
        }
    }

    /// Splits a web URL into its scheme, its authority, and its path and query without the first slash.
    fn web_parts(&self) -> Option<(String, String, &str)> {
        let (scheme, rest) = self.0.split_once("://")?;
        let (authority, rest) = rest.split_at_checked(rest.find(['/', '?']).unwrap_or(rest.len()))?;
        let scheme = Some(scheme.to_ascii_lowercase()).filter(|scheme| scheme == "http" || scheme == "https")?;
        Some((scheme, authority.to_ascii_lowercase(), rest.strip_prefix('/').unwrap_or(rest)))
    }

    /// Compares exactly, except that an empty path equals `/`, and a scheme and a host have no letter case.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.0 == other.0 || self.web_parts().is_some_and(|parts| Some(parts) == other.web_parts())
    }

    /// Whether a client that registered this URI may ask for `asked`.
    pub fn admits(&self, asked: &Self) -> bool {
        let without_port = |(scheme, authority, rest): (String, String, &str)| {
            let host = host_name(&authority);
            (scheme == "http" && ANY_PORT_HOSTS.contains(&host)).then(|| (host.to_owned(), rest.to_owned()))
        };
        let on_loopback = self.web_parts().and_then(without_port);
        self.is_same_as(asked) || (on_loopback.is_some() && on_loopback == asked.web_parts().and_then(without_port))
    }

    /// Where an answer goes: a host name, `localhost` for any loopback address, or an app's scheme and a colon.
    pub fn host(&self) -> String {
        match self.web_parts() {
            Some((_, authority, _)) if is_loopback_host(host_name(&authority)) => "localhost".to_owned(),
            Some((_, authority, _)) => host_name(&authority).to_owned(),
            None => self.0.split_inclusive(':').next().unwrap_or_default().to_ascii_lowercase(),
        }
    }

    /// Any program on the person's device can listen at such a URI, so it says nothing about who is asking.
    pub fn is_on_device(&self) -> bool {
        let host = self.host();
        host == "localhost" || host.ends_with(':')
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::name::Textual;

    fn admits(registered: &str, asked: &str) -> bool {
        RedirectUri::parse(asked).is_ok_and(|asked| RedirectUri::parse(registered).unwrap().admits(&asked))
    }

    #[test]
    fn only_the_port_of_a_loopback_address_may_differ() {
        assert!(admits("http://localhost/callback", "http://localhost:5123/callback"));
        assert!(admits("http://127.0.0.1:33418/", "http://127.0.0.1:50000"));
        assert!(admits("http://[::1]/cb", "http://[::1]:9/cb"));
        for (registered, asked) in [
            ("http://localhost/callback", "http://127.0.0.1/callback"),
            ("http://localhost/callback", "http://localhost:1/callback/"),
            ("http://localhost/callback", "http://localhost:1@other.example/callback"),
            ("http://app.localhost:1/cb", "http://app.localhost:2/cb"),
            ("https://localhost/cb", "https://localhost:8443/cb"),
            ("https://app.example/cb", "https://app.example:8443/cb"),
            ("https://app.example/cb", "https://app.example/cb?next=1"),
            ("https://app.example/cb", "https://app.example/a/../cb"),
            ("cursor://anysphere.cursor-mcp/cb", "cursor://anysphere.cursor-mcp:1/cb"),
        ] {
            assert!(!admits(registered, asked), "{asked}");
        }
    }

    #[test]
    fn what_a_browser_would_run_is_refused() {
        for text in [
            "JavaScript://a/%0aalert(1)",
            "data:/,a",
            "file:///a",
            "http://app.example/",
            "http://@localhost:5123/cb",
            "https://a.example/#b",
            "/cb",
            "a:b",
        ] {
            assert!(RedirectUri::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_host_is_written_as_a_browser_reads_it() {
        for host in
            ["0x7f.1", "2130706433", "[0:0:0:0:0:0:0:1]", "app.0..", "app..example", "app.example;.evil.example"]
        {
            assert!(RedirectUri::parse(&format!("https://{host}/cb")).is_err(), "{host}");
        }
        for host in ["App.Example.", "my_app.example:8443", "192.0.2.1", "[2001:db8::1]:8443"] {
            assert!(RedirectUri::parse(&format!("https://{host}/cb")).is_ok(), "{host}");
        }
    }

    #[test]
    fn an_admitted_uri_leads_to_the_registered_host_and_path() {
        let pieces =
            ["http://", "localhost", "other.example", ":", "80", "@", "/", "cb", ".", "?", "\\", "%2f", "[::1]"];
        let registered = RedirectUri::parse("http://localhost/cb").unwrap();
        let mut random = fastrand::Rng::with_seed(5);
        let mut admitted = 0;
        for _ in 0..50_000 {
            let middle: String = (0..random.usize(..5)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let asked = RedirectUri::parse(&format!("http://localhost{middle}/cb")).ok();
            if let Some(asked) = asked.filter(|asked| registered.admits(asked)) {
                let url = url::Url::parse(asked.as_str()).unwrap();
                assert_eq!(
                    (url.host_str().unwrap().trim_end_matches('.'), url.path()),
                    ("localhost", "/cb"),
                    "{asked}"
                );
                admitted += 1;
            }
        }
        assert!(admitted > 1000);
    }
}
