//! Budgets, as admins set them and as they run out.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::access::policy::Permit;
use crate::domain::audit::{Action, Actor};
use crate::domain::broker::budget::{Budget, BudgetLevel, BudgetPeriod};
use crate::domain::broker::usage::Spender;
use crate::domain::error::{Error, Result};
use crate::domain::field::Int;
use crate::domain::id::{RowId, UserId, WorkSessionId};
use crate::domain::mail::message::Recipient;
use crate::domain::mail::notice;
use crate::domain::page::{Page, Window};
use crate::platform::context::Context;
use crate::platform::random;
use crate::service::change::Change;
use crate::store;
use crate::store::broker::budget::BudgetTerms;

type Cap = Int<0, 1_000_000_000_000_000>;

/// Without `userId` and `sessionId`, the budget is the org's. It replaces the one with the same holder and period.
#[skip_serializing_none]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct NewBudget {
    user_id: Option<UserId>,
    session_id: Option<WorkSessionId>,
    period: BudgetPeriod,
    /// Input, output and estimated tokens together.
    max_tokens: Option<Cap>,
    max_requests: Option<Cap>,
}

pub async fn list(cx: &Context, window: &Window) -> Result<Page<Budget>> {
    store::broker::budget::list(&cx.db, cx.now(), window).await
}

pub async fn of_user(cx: &Context, id: &UserId) -> Result<Vec<Budget>> {
    store::broker::budget::of_user(&cx.db, id, cx.now()).await
}

pub async fn set(cx: &Context, permit: &Permit, new: &NewBudget) -> Result<Budget> {
    if new.max_tokens.is_none() && new.max_requests.is_none() {
        return Err(Error::invalid("maxTokens", "or maxRequests is required"));
    }
    let mut change = Change::by(cx, permit);
    match (&new.user_id, &new.session_id) {
        (Some(_), Some(_)) => return Err(Error::invalid("userId", "cannot be given together with sessionId")),
        (Some(id), None) => change.require(store::user::all_exist(std::slice::from_ref(id)), Error::not_found("User")),
        (None, Some(id)) => change.require(store::work_session::exists(id), Error::not_found("Work session")),
        (None, None) => &mut change,
    };
    let terms = BudgetTerms {
        user_id: new.user_id.as_ref(),
        session_id: new.session_id.as_ref(),
        period: new.period,
        max_tokens: new.max_tokens.map(Int::get),
        max_requests: new.max_requests.map(Int::get),
    };
    change.require_may_loosen_unless(terms.raise_nothing()).write(terms.save(&random::id()?, cx.now()));
    change.apply_and_read(Action::BudgetSet.on(&terms.subject()).with_all(new), terms.saved(cx.now())).await
}

pub async fn delete(cx: &Context, permit: &Permit, id: &RowId) -> Result<()> {
    let mut change = Change::by(cx, permit);
    change
        .require(store::broker::budget::exists(id), Error::not_found("Budget"))
        .write(store::broker::budget::delete(id));
    change.apply(Action::BudgetDeleted.on(id)).await
}

/// Records that a budget has reached a higher level, once in each period however many calls see it.
pub(super) async fn announce(cx: &Context, budget: &Budget, spender: &Spender) -> Result<()> {
    let level = budget.level();
    if level <= budget.announced {
        return Ok(());
    }
    let mut change = Change::without_permit(cx, Actor::SYSTEM);
    change
        .assume(store::broker::budget::is_unannounced(budget))
        .write(store::broker::budget::announce(&budget.id, level));
    let is_orgs = budget.user_id.is_none() && budget.session_id.is_none();
    change.mail(if is_orgs { Recipient::Admins } else { Recipient::User(&spender.user_id) }, notice::budget(budget));
    let action = if level == BudgetLevel::Spent { Action::BudgetSpent } else { Action::BudgetNearlySpent };
    let event = action
        .on(&budget.id)
        .with("userId", &budget.user_id)
        .with("sessionId", &budget.session_id)
        .with("period", budget.period);
    change
        .apply_unless_overtaken(event.with("usedTokens", budget.used_tokens).with("usedRequests", budget.used_requests))
        .await
}
