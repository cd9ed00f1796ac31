//! What must hold for any input to each parser. `fuzz/main.rs` and `tests/parsers.rs` both run these.

mod addresses;
mod apps;
mod broker;
mod directory;
mod documents;
mod proofs;
mod values;

use std::fmt::{Debug, Display};

/// Panics if a property is broken. Returns whether the parser accepted the input.
pub type Target = fn(&[u8]) -> bool;

/// Each has a folder of the same name in `fuzz/seeds`.
pub const TARGETS: &[(&str, Target)] = &[
    ("broker-body", broker::body),
    ("broker-echo", broker::echo),
    ("broker-github", broker::github_reply),
    ("broker-header", broker::header),
    ("broker-path", broker::path),
    ("broker-rule", broker::rule),
    ("client-assertion", apps::client_assertion),
    ("client-host", apps::client_host),
    ("client-id", apps::client_id),
    ("client-metadata", apps::client_metadata),
    ("csv-cell", documents::csv_cell),
    ("cursor", values::cursor),
    ("email", addresses::email),
    ("email-list", addresses::email_list),
    ("host-pattern", addresses::host_pattern),
    ("id-token", proofs::id_token),
    ("import-rows", directory::import_rows),
    ("imported-hash", proofs::imported_hash),
    ("imported-password", directory::imported_password),
    ("ip-address", addresses::ip_address),
    ("mail", directory::mail),
    ("object", documents::object),
    ("redirect-uri", apps::redirect_uri),
    ("resource", apps::resource),
    ("return-target", addresses::return_target),
    ("room-frame", documents::room_frame),
    ("scim-filter", directory::scim_filter),
    ("scim-patch", directory::scim_patch),
    ("scim-query", directory::scim_query),
    ("scopes", values::scopes),
    ("sealed", proofs::sealed),
    ("settings", documents::settings),
    ("site-url", apps::site_url),
    ("text", values::text),
    ("time", values::time),
    ("url", addresses::url),
    ("webauthn-assertion", proofs::webauthn_assertion),
    ("webauthn-registration", proofs::webauthn_registration),
];

fn as_text(input: &[u8]) -> String {
    String::from_utf8_lossy(input).into_owned()
}

/// Parses `text`, and checks that the stored form reads back as itself and that space around it changes nothing.
fn canonical<T: Display + Debug + PartialEq, E>(text: &str, parse: impl Fn(&str) -> Result<T, E>) -> Option<T> {
    let parsed = parse(text).ok();
    assert_eq!(parse(&format!("\u{feff} {text}\r\n")).ok(), parsed, "space around it matters");
    if let Some(value) = &parsed {
        assert_eq!(parse(&value.to_string()).ok(), parsed, "its stored form reads back as something else");
    }
    parsed
}

/// As `canonical`, for a value whose ASCII letter case means nothing.
fn caseless<T: Display + Debug + PartialEq, E>(text: &str, parse: impl Fn(&str) -> Result<T, E>) -> Option<T> {
    let parsed = canonical(text, &parse);
    assert_eq!(parse(&text.to_ascii_uppercase()).ok(), parsed, "letter case matters");
    parsed
}
