//! The counts, sign-ins and warnings on an admin's overview page.

use crate::access::admission::is_gated;
use crate::domain::audit::SignInDay;
use crate::domain::error::Result;
use crate::domain::integration_token::IntegrationKind;
use crate::domain::name::names;
use crate::domain::org::{AuthMode, Counts, SignUpPolicy};
use crate::domain::time::{DAY, MINUTE, Timestamp};
use crate::platform::context::Context;
use crate::service::secret::key_rotation;
use crate::store;
use crate::store::integration_token::any_stopped;
use crate::store::org::OrgSummary;

const DAYS: i64 = 30;

names! {
    pub enum Warning {
        AuthDisabled = "auth_disabled",
        SignUpOpen = "sign_up_open",
        NoOwner = "no_owner",
        SecretsUnreadable = "secrets_unreadable",
        KeyRotationUnfinished = "key_rotation_unfinished",
        PreviousKeyRemovable = "previous_key_removable",
        NoticesUndelivered = "notices_undelivered",
        /// So many sign-ins were refused in the last hour that further ones are not being recorded.
        RefusalsUnrecorded = "refusals_unrecorded",
        /// A SCIM token has stopped, because whoever made it is no longer an admin.
        ScimTokenStopped = "scim_token_stopped",
        /// A guard key has stopped, because whoever made it is no longer an admin.
        GuardKeyStopped = "guard_key_stopped",
    }
}

pub struct Overview {
    pub counts: Counts,
    /// The sign-ins of each of the last 30 days, oldest first.
    pub sign_ins: Vec<SignInDay>,
    pub warnings: Vec<Warning>,
}

pub async fn get(cx: &Context) -> Result<Overview> {
    let first_day = Timestamp::from_seconds((cx.now().seconds() / DAY - DAYS + 1) * DAY);
    let OrgSummary { org, counts, sign_ins: days } =
        store::org::summary(&cx.db, cx.now().minus(MINUTE), first_day).await?;
    let rotation = key_rotation::status(cx).await?;

    let has_people = cx.config.mode == AuthMode::MultiUser;
    let is_open = org.sign_up_policy == SignUpPolicy::Open && !is_gated(&org, cx.config.allowed_emails.as_ref());
    let warnings = [
        (cx.config.mode == AuthMode::Disabled, Warning::AuthDisabled),
        (has_people && is_open, Warning::SignUpOpen),
        (has_people && !counts.has_owner, Warning::NoOwner),
        (rotation.unreadable > 0, Warning::SecretsUnreadable),
        (rotation.remaining > 0, Warning::KeyRotationUnfinished),
        (rotation.previous_keys_removable, Warning::PreviousKeyRemovable),
        (counts.undelivered_notices > 0, Warning::NoticesUndelivered),
        (store::audit::refusals_are_capped(cx.now()).holds(&cx.db).await?, Warning::RefusalsUnrecorded),
        (any_stopped(IntegrationKind::Scim).holds(&cx.db).await?, Warning::ScimTokenStopped),
        (any_stopped(IntegrationKind::Guard).holds(&cx.db).await?, Warning::GuardKeyStopped),
    ];
    let sign_ins = (0..DAYS).map(|day| {
        let date: String = first_day.plus(day * DAY).to_string().chars().take(10).collect();
        let (succeeded, refused) =
            days.iter().find(|day| day.date == date).map_or((0, 0), |day| (day.succeeded, day.refused));
        SignInDay { date, succeeded, refused }
    });
    let warnings = warnings.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect();
    Ok(Overview { counts, sign_ins: sign_ins.collect(), warnings })
}
