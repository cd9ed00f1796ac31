//! SCIM tokens and guard keys.

use super::rules;
use crate::domain::credential::TokenHash;
use crate::domain::error::Result;
use crate::domain::id::CredentialId;
use crate::domain::integration_token::{IntegrationKind, IntegrationToken};
use crate::domain::page::{Page, Window};
use crate::domain::time::Timestamp;
use crate::store::db::{
    Condition, Database, Housekeeping, Ids, Listing, Reads, Sql, Subject, Unaffected, Write, condition, from_row,
    mutation, sql,
};

from_row!(IntegrationToken: id, kind, name as name, prefix, created_by, made_with, works, last_used_at, created_at);

/// This is a condition over `integration_tokens t`.
fn works() -> Condition {
    rules::may_grant(sql!("t.created_by"), sql!("'admin'"))
}

fn columns() -> Sql {
    sql!("t.*, {works} AS works", works = works())
}

pub async fn list(db: &Database, kind: IntegrationKind, window: &Window) -> Result<Page<IntegrationToken>> {
    Listing { columns: columns(), from: sql!("integration_tokens t"), filter: sql!("t.kind = :kind", kind) }
        .page(db, window)
        .await
}

pub async fn find(db: &Database, kind: IntegrationKind, hash: &TokenHash) -> Result<Option<IntegrationToken>> {
    db.first(sql!(
        "SELECT {columns} FROM integration_tokens t WHERE hash = :hash AND +kind = :kind",
        columns = columns(),
        hash,
        kind
    ))
    .await
}

pub fn exists(kind: IntegrationKind, id: &CredentialId) -> Condition {
    condition!("EXISTS (SELECT 1 FROM integration_tokens WHERE id = :id AND +kind = :kind)", id, kind)
}

pub fn still_works(id: &CredentialId) -> Condition {
    condition!("(SELECT {works} FROM integration_tokens t WHERE t.id = :id)", works = works(), id)
}

pub fn any_stopped(kind: IntegrationKind) -> Condition {
    condition!("EXISTS (SELECT 1 FROM integration_tokens t WHERE kind = :kind AND NOT {works})", works = works(), kind)
}

pub fn are_fewer_than(kind: IntegrationKind, most: i64) -> Condition {
    condition!("(SELECT count(*) FROM integration_tokens WHERE kind = :kind) < :most", kind, most)
}

pub fn insert(token: &IntegrationToken, hash: &TokenHash) -> Write {
    let IntegrationToken { id, kind, name, prefix, created_by, made_with, created_at, .. } = token;
    let statement = mutation!(
        "INSERT INTO integration_tokens (id, kind, name, hash, prefix, created_by, made_with, created_at)
         VALUES (:id, :kind, :name, :hash, :prefix, :created_by, :made_with, :created_at)",
        id,
        kind,
        name,
        hash,
        prefix,
        created_by,
        made_with,
        created_at
    );
    Write::affecting_nobody(Unaffected::NewAccess, statement)
}

pub fn mark_used(id: &CredentialId, now: Timestamp) -> Housekeeping {
    Housekeeping::new(mutation!("UPDATE integration_tokens SET last_used_at = :now WHERE id = :id", now, id))
}

pub(super) fn delete_all(ids: Ids) -> Write {
    Write::affecting(
        Subject::IntegrationToken,
        ids.clone(),
        mutation!("DELETE FROM integration_tokens WHERE id IN ({ids})", ids),
    )
}

pub fn delete(id: &CredentialId) -> Write {
    delete_all(Ids::one(id))
}
