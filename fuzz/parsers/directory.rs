//! What a directory sends over SCIM, the rows and hashes of an import, and users' text in mail.

use keyward::crypto::password_import::ForeignHash;
use keyward::domain::import::record::RecordImport;
use keyward::domain::import::user::UserImport;
use keyward::domain::mail::message::MailSender;
use keyward::domain::mail::{layout, notice};
use keyward::domain::object::read_object;
use keyward::domain::scim::group::MemberChanges;
use keyward::domain::scim::patch::{read_patch, read_resource};
use keyward::domain::scim::query::{MAX_COUNT, Parameters};
use keyward::domain::scim::schema::{GROUPS, USERS};
use keyward::domain::scim::{parser, user};
use serde_json::{Value, json};

use super::as_text;

pub fn scim_filter(input: &[u8]) -> bool {
    let text = as_text(input);
    let is_target = parser::target(USERS, &text).is_ok() | parser::target(GROUPS, &text).is_ok();
    let Ok(filter) = parser::filter(USERS, &text) else { return is_target };
    let user = json!({ "userName": "ann@corp.example", "active": true, "emails": [{ "type": "work", "value": "ann@corp.example" }] });
    if let Ok(wrapped) = parser::filter(USERS, &format!("not ({text})")) {
        assert_ne!(wrapped.matches(&user), filter.matches(&user));
    }
    true
}

pub fn scim_patch(input: &[u8]) -> bool {
    let Ok(body) = serde_json::from_slice(input) else { return false };
    let of_users = [read_patch(USERS, &body), read_resource(USERS, &body)].into_iter().flatten();
    let of_groups = [read_patch(GROUPS, &body), read_resource(GROUPS, &body)].into_iter().flatten();
    let users = of_users.filter(|operations| user::Profile::default().with(operations).is_ok()).count();
    users + of_groups.filter(|operations| MemberChanges::of(operations).is_ok()).count() > 0
}

pub fn scim_query(input: &[u8]) -> bool {
    let Ok(parameters) = serde_json::from_slice(input).map(Parameters) else { return false };
    let user = json!({ "id": "1", "userName": "ann", "emails": [{ "type": "work", "value": "ann@corp.example" }] });
    let user = user.as_object().unwrap();
    let projection = parameters.projection(USERS);
    let shown = projection.applied_to(user.clone());
    assert_eq!(shown.get("id"), user.get("id"), "the id is always returned");
    assert_eq!(projection.applied_to(shown.clone()), shown);
    let (Ok(range), Ok(_)) = (parameters.range(), parameters.filter(USERS)) else { return false };
    assert!(range.start >= 1 && (0..=MAX_COUNT).contains(&range.count));
    true
}

/// Each user is judged alone: a row is taken or refused whatever stands beside it.
pub fn import_rows(input: &[u8]) -> bool {
    let Ok(body) = serde_json::from_slice::<Value>(input) else { return false };
    let taken = |body: Value| {
        read_object::<UserImport>(body).map(|import| import.users.0.iter().map(Result::is_ok).collect::<Vec<_>>())
    };
    if let (Ok(together), Some(rows)) = (taken(body.clone()), body.get("users").and_then(Value::as_array)) {
        let alone: Vec<_> = rows.iter().flat_map(|row| taken(json!({ "users": [row] })).unwrap()).collect();
        assert_eq!(alone, together);
        return together.contains(&true);
    }
    read_object::<RecordImport>(body).is_ok()
}

pub fn imported_password(input: &[u8]) -> bool {
    let Ok(hash) = ForeignHash::parse(&as_text(input)) else { return false };
    assert!(hash.memory_bytes() <= 65 * 1024 * 1024, "checking it would not fit in an isolate");
    true
}

pub fn mail(input: &[u8]) -> bool {
    let text = as_text(input);
    let render = |text: &str| layout::render(&notice::new_app(text), text, "https://auth.example/console");
    let rendered = render(&text);
    assert!(!rendered.subject.contains(char::is_control) && !rendered.subject.contains("=?"));
    assert_eq!(rendered.html.matches('<').count(), render("Acme").html.matches('<').count(), "text became markup");
    let Ok(sender) = MailSender::parse(&text) else { return false };
    assert!(!sender.name.is_some_and(|name| name.contains(['"', '\r', '\n'])));
    true
}
