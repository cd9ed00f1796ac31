//! Containment ends a stolen account, key or agent, together with all the access that came from it.

use schemars::JsonSchema;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::characters::trim;
use super::id::{AgentId, CredentialId, UserId};
use super::name::names;
use super::role::Role;
use super::text::split_list;
use super::time::Timestamp;

/// At most this many items of one kind are listed. The rest are still counted and ended.
pub const MAX_LISTED: i64 = 200;
const MAX_KEPT: usize = 1000;

names! {
    pub enum ItemKind {
        LoginSession = "login_session",
        ApiKey = "api_key",
        Password = "password",
        /// The account awaits its first sign-in, so whoever proves its address would get it. That offer is withdrawn.
        FirstSignIn = "first_sign_in",
        Passkey = "passkey",
        AuthenticatorApp = "authenticator_app",
        RecoveryCodes = "recovery_codes",
        Provider = "provider",
        /// The account's address, if a mail proved it or the account vouched for it itself. It becomes `claimed`, so that
        /// no mail to it leads back in.
        Address = "address",
        StoredCredential = "stored_credential",
        Delegation = "delegation",
        ConnectedApp = "connected_app",
        Agent = "agent",
        Invite = "invite",
        /// An invite whose code was shown to the contained account or key, and which is not itself deleted.
        InviteCode = "invite_code",
        ResetLink = "reset_link",
        ShareLink = "share_link",
        RunnerToken = "runner_token",
        /// The broker tokens of one work session.
        BrokerToken = "broker_token",
        /// A user's consent to send their own credential to a connection.
        ConnectionConsent = "connection_consent",
        /// A connection that the source made or changed. It is turned off.
        Connection = "connection",
        /// A webhook that the source made or changed. It is turned off.
        Webhook = "webhook",
        OpenWorkSession = "open_work_session",
        Participant = "participant",
        /// A place in a team that the source gave to someone.
        TeamMember = "team_member",
        /// The providers' groups that the source let feed one team. The item's id is the team's.
        TeamGroups = "team_groups",
        /// Something that the source gave to a team.
        TeamGrant = "team_grant",
        /// A SCIM token or a guard key.
        IntegrationToken = "integration_token",
        /// This kind and the next two are those that the source registered, or was the last to change.
        Client = "client",
        Resource = "resource",
        Site = "site",
        /// An account that the contained account or key made, admitted, promoted or reset.
        Account = "account",
    }
}

#[derive(Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub id: String,
    pub name: Option<String>,
    pub user_id: Option<UserId>,
    pub created_at: Option<Timestamp>,
    /// How many items of this kind there are, listed or not.
    pub of_kind: i64,
}

#[derive(Debug, Clone)]
pub enum Source {
    Account(UserId),
    ApiKey { user_id: UserId, id: CredentialId },
    Agent(AgentId),
}

/// Describes what is to be ended, and which accounts and agents the caller has the right to end.
pub struct Containment {
    pub source: Source,
    pub since: Timestamp,
    pub keep: Vec<String>,
    pub caller: UserId,
    pub present_login_session: Option<CredentialId>,
    /// Only accounts with one of these roles are disabled.
    pub manageable_roles: Vec<Role>,
    /// If this is false, only the caller's own agents are suspended.
    pub manages_all_agents: bool,
    /// If this is false, no client, resource or site is removed.
    pub manages_settings: bool,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ContainmentOptions {
    /// Spares what the account, key or agent did for other people before this time.
    pub since: Option<Timestamp>,
    /// The ids of items to spare, together with whatever came from them.
    #[serde(default, deserialize_with = "read_ids")]
    #[schemars(length(max = MAX_KEPT))]
    pub keep: Vec<String>,
}

/// Reads a JSON list from a body, or ids separated by commas from a query string. A blank id is refused, because the
/// item that it was meant to spare would be ended.
fn read_ids<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let ids: Option<Vec<_>> = match Value::deserialize(deserializer)? {
        Value::Null => Some(Vec::new()),
        Value::String(text) if trim(&text).is_empty() => None,
        Value::String(text) => Some(split_list(&text).map(str::to_ascii_lowercase).collect()),
        Value::Array(items) => items.iter().map(|item| Some(trim(item.as_str()?).to_ascii_lowercase())).collect(),
        _ => None,
    };
    ids.filter(|ids| ids.len() <= MAX_KEPT && !ids.iter().any(String::is_empty))
        .ok_or_else(|| D::Error::custom(format_args!("must be a list of at most {MAX_KEPT} ids, none of them blank")))
}
