//! A host whose reverse proxy asks Keyward about each visitor.

use super::connected_app::UserClaims;
use crate::domain::id::{CredentialId, SiteId};
use crate::domain::lease::basis::{Basis, Use};
use crate::domain::name::{Textual, checked_text};
use crate::domain::permission::SurfaceFacts;
use crate::domain::role::Role;
use crate::domain::time::Timestamp;
use crate::domain::web::{SecureUrl, origin_of, web_url};

pub const MAX_SITES: i64 = 500;

checked_text!(SiteUrl, { "type": "string", "maxLength": 300 });

impl SiteUrl {
    /// A bare host name means its HTTPS origin.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = crate::domain::characters::trim(text);
        let given = SecureUrl::parse(&if text.contains("://") { text.to_owned() } else { format!("https://{text}") })?;
        let url = web_url(given.as_str())?;
        let origin = origin_of(&url);
        let has_more = url.path() != "/" || url.query().is_some() || url.fragment().is_some();
        if has_more || text.contains('*') || origin.len() > 300 {
            return Err("must be one origin, such as https://wiki.example.com, with no path or wildcard");
        }
        Ok(Self(origin))
    }

    pub fn is_https(&self) -> bool {
        self.0.starts_with("https:")
    }
}

#[derive(Debug)]
pub struct Site {
    pub id: SiteId,
    pub url: SiteUrl,
    pub name: String,
    pub least_role: Role,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// The holder of a site's cookie. This is not a `Caller`, so it can never become a permit at Keyward's own API.
#[derive(Debug)]
pub struct SiteVisitor {
    pub user: UserClaims,
    pub cookie_id: CredentialId,
    pub site_id: SiteId,
    pub login_session: CredentialId,
    /// When the login session ends, if it is not used again.
    pub ends_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    pub site_least_role: Role,
    /// The row of the permission matrix that the proxy asked about, if there is one.
    pub surface: Option<SurfaceFacts>,
}

impl SiteVisitor {
    pub fn basis(&self) -> Basis {
        Basis::default()
            .on([
                self.cookie_id.as_str(),
                self.site_id.as_str(),
                self.login_session.as_str(),
                self.user.user_id.as_str(),
            ])
            .until(Some(self.ends_at))
            .using([Use::Credential(self.login_session.clone())])
            .weighing(self.user.teams.bytes())
    }
}
