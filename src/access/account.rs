//! Who may change whose account, and who may grant which role.

use super::caller::Caller;
use super::policy::{self, write};
use crate::domain::error::{Error, Result};
use crate::domain::id::UserId;
use crate::domain::permission::{Scopes, Surface, Verb};
use crate::domain::role::Role;
use crate::domain::time::Timestamp;
use crate::domain::user::User;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum GrantCondition {
    None,
    /// The grant is allowed only while the org has no owner, which the write itself must check.
    WhileOwnerless,
}

pub fn may_manage(caller: &Caller, target: Role) -> Result<()> {
    if target > caller.role() { Err(Error::forbidden("Only an owner can change an owner's account")) } else { Ok(()) }
}

pub fn may_grant(caller: &Caller, role: Role, now: Timestamp) -> Result<GrantCondition> {
    let rule = write(Surface::Users).makes_credential();
    policy::check(caller, if role == Role::Owner { rule.recent_sign_in() } else { rule }, now)?;
    if role >= Role::Admin {
        policy::check_recent_if_login_session(caller, now)?;
    }
    Ok(if role > caller.role() { GrantCondition::WhileOwnerless } else { GrantCondition::None })
}

pub fn may_make_platform_key(caller: &Caller, now: Timestamp) -> Result<GrantCondition> {
    if caller.role() < Role::Admin {
        return Err(platform_is_for_owners());
    }
    may_grant(caller, Role::Owner, now)
}

/// A key is never asked for a recent sign-in. So making a key that can grant admin, loosen the org's rules or widen a
/// connection needs a recent sign-in, or an old login session could use such a key to avoid that check.
pub fn may_make_key(caller: &Caller, scopes: &Scopes, ceiling: Option<Role>, now: Timestamp) -> Result<()> {
    if ceiling.is_some_and(|ceiling| ceiling > caller.role()) {
        return Err(Error::forbidden("A key's role cannot be higher than your own"));
    }
    let administers = [Surface::Users, Surface::Settings, Surface::Secrets]
        .iter()
        .any(|surface| scopes.allow(surface.word(), Verb::Write));
    if administers && ceiling.unwrap_or(caller.role()) >= Role::Admin {
        policy::check_recent_if_login_session(caller, now)?;
    }
    Ok(())
}

/// The roles of the accounts that the caller may change.
pub fn manageable_roles(caller: &Caller) -> Vec<Role> {
    Role::ALL.iter().copied().filter(|&role| may_manage(caller, role).is_ok()).collect()
}

pub fn platform_is_for_owners() -> Error {
    Error::forbidden("Only an owner can give a key the platform scope")
}

pub fn owner_is_granted_by_owners() -> Error {
    Error::forbidden("Only an owner can grant the owner role")
}

/// Whose word stands behind an address that the caller enters for `user`. Mail that leads into an account goes to a vouched
/// address only while that person may still manage the account. Only a login session may hand an owner's account on, so
/// the reserved user, who manages no owner, stands in for any other caller.
pub fn voucher(caller: &Caller, user: &User) -> UserId {
    if user.role == Role::Owner && caller.login_session().is_none() { UserId::api() } else { caller.user_id.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_owner_role_takes_a_login_session_and_an_owner_if_there_is_one() {
        let grant = |caller: Caller, role| may_grant(&caller, role, Timestamp::default()).ok();
        assert_eq!(grant(Caller::example_person(Role::Owner), Role::Owner), Some(GrantCondition::None));
        assert_eq!(grant(Caller::example_person(Role::Admin), Role::Owner), Some(GrantCondition::WhileOwnerless));
        assert_eq!(grant(Caller::example_key(Role::Owner, "*"), Role::Owner), None);
        assert_eq!(grant(Caller::example_key(Role::Admin, "*"), Role::Admin), Some(GrantCondition::None));
        assert_eq!(grant(Caller::example_person(Role::Member), Role::Viewer), None);
    }

    #[test]
    fn a_ceiling_takes_away_an_owners_say_over_owners() {
        let capped = Caller { role_ceiling: Some(Role::Admin), ..Caller::example_key(Role::Owner, "*") };
        assert!(may_manage(&capped, Role::Owner).is_err());
        assert!(may_manage(&capped, Role::Admin).is_ok());
    }
}
