//! The items that belong to an account itself: its ways in, and what it has agreed to.

use super::queries::{ItemQueries, name_of_user};
use crate::domain::containment::ItemKind;
use crate::domain::id::UserId;
use crate::store::db::sql;
use crate::store::{account, app, broker, credential, delegation, identity, mail_proof, second_factor, ticket};

impl ItemQueries<'_> {
    pub(super) fn add_ways_in(&mut self, id: &UserId) {
        let now = self.now;
        let login_sessions = sql!(
            "SELECT id, user_agent AS name, user_id, created_at FROM credentials
             WHERE user_id = :id AND kind = 'login_session' AND +expires_at > :now AND id IS NOT :present",
            id,
            now,
            present = self.containment.present_login_session
        );
        self.add(ItemKind::LoginSession, login_sessions, credential::delete_all);
        let with_password = sql!("users WHERE id = :id AND password_hash IS NOT NULL", id);
        self.add_single(ItemKind::Password, with_password, account::set_password(id, None, now));
        let unclaimed = sql!("users WHERE id = :id AND password_hash IS NULL AND awaits_claim", id);
        self.add_single(ItemKind::FirstSignIn, unclaimed, account::set_password(id, None, now));
        let address = sql!(
            "SELECT :kind AS id, email AS name, id AS user_id, NULL AS created_at FROM users WHERE {own_word}",
            kind = ItemKind::Address,
            own_word = mail_proof::rests_on_own_word(id)
        );
        self.add(ItemKind::Address, address, |items| mail_proof::distrust(id, items));
        let passkeys = sql!("SELECT id, name, user_id, created_at FROM passkeys WHERE user_id = :id", id);
        self.add(ItemKind::Passkey, passkeys, |ids| second_factor::delete_passkeys(id, ids));
        self.add_single(
            ItemKind::AuthenticatorApp,
            sql!("totp_factors WHERE user_id = :id", id),
            second_factor::delete_totp(id),
        );
        let with_codes = sql!("recovery_codes WHERE user_id = :id GROUP BY user_id", id);
        self.add_single(ItemKind::RecoveryCodes, with_codes, second_factor::delete_recovery_codes(id));
        let providers = sql!(
            "SELECT provider AS id, proven_email AS name, user_id, created_at FROM identities WHERE user_id = :id",
            id
        );
        self.add(ItemKind::Provider, providers, |ids| identity::unlink_all(id, ids, now).then(ticket::delete_all(id)));
    }

    /// Adds the user's delegations, connected apps and reset links. These are ended only with the account, and
    /// never with one of its keys.
    pub(super) fn add_personal(&mut self, id: &UserId) {
        let grants = sql!(
            "SELECT id, (SELECT name FROM agents WHERE id = agent_id) AS name, user_id, created_at FROM delegations WHERE user_id = :id",
            id
        );
        self.add(ItemKind::Delegation, grants, |ids| delegation::delete_some(id, ids));
        let apps = sql!(
            "SELECT id, (SELECT name FROM clients WHERE id = client_id) AS name, user_id, created_at FROM connected_apps
             WHERE user_id = :id",
            id
        );
        self.add(ItemKind::ConnectedApp, apps, app::connected_app::delete_all);
        let consents = sql!(
            "SELECT connection AS id, base_url AS name, user_id, created_at FROM connection_consents WHERE user_id = :id",
            id
        );
        self.add(ItemKind::ConnectionConsent, consents, |ids| broker::connection::delete_consents(id, ids));

        let reset_links = sql!(
            "SELECT user_id AS id, {name} AS name, user_id, NULL AS created_at FROM tickets t
             WHERE expires_at > :now AND purpose = 'password_reset' AND (payload ->> 'issuer' = :id OR +user_id = :id)",
            name = name_of_user(),
            now = self.now,
            id
        );
        self.add(ItemKind::ResetLink, reset_links, ticket::delete_reset_links_of);
    }
}
