//! What a sandbox sends through the broker, and what a service sends back.

use keyward::domain::broker::echo::Echoes;
use keyward::domain::broker::github::TokenRemover;
use keyward::domain::broker::headers::tokens_in;
use keyward::domain::broker::limits::Repository;
use keyward::domain::broker::links::LinkRewriter;
use keyward::domain::broker::meter::Meter;
use keyward::domain::broker::path::BrokerPath;
use keyward::domain::broker::rule::{PathRule, any_allows};
use keyward::domain::broker::scanner::FieldScanner;
use keyward::domain::text::Secret;
use serde_json::Value;
use url::Url;

use super::{as_text, canonical, caseless};

/// The `url` crate stands for the runtime, both as it reads the caller's URL and as it sends the broker's.
pub fn path(input: &[u8]) -> bool {
    const PREFIX: &str = "https://auth.example/broker/notes";
    let Ok(mut asked) = Url::parse(&format!("{PREFIX}/{}", as_text(input))) else { return false };
    asked.set_fragment(None);
    let Some(Ok(path)) = asked.as_str().strip_prefix(PREFIX).map(BrokerPath::parse) else { return false };
    let sent = Url::parse(&path.under("https://api.example/v1")).unwrap();
    assert_eq!((sent.host_str(), sent.port(), sent.username()), (Some("api.example"), None, ""));
    assert!(sent.path() == "/v1" || sent.path().starts_with("/v1/"), "it climbs out of the base URL");
    if any_allows(&[PathRule::parse("GET /items/*").unwrap()], "GET", &path) {
        assert_eq!(sent.path().trim_end_matches('/').matches('/').count(), 3, "the service reads another path");
    }
    true
}

pub fn rule(input: &[u8]) -> bool {
    let text = as_text(input);
    let is_repository = caseless(&text, Repository::parse).is_some();
    canonical(&text, PathRule::parse).is_some() || is_repository
}

/// However the body is cut, the scanner finds the model that a JSON parser would, and the meter counts the same.
pub fn body(input: &[u8]) -> bool {
    let found = |size: usize| {
        let mut scanner = FieldScanner::new(&["model"], &[], false);
        input.chunks(size).flat_map(|chunk| scanner.push(chunk)).map(|(_, value)| value).collect::<Vec<_>>()
    };
    let counted = |size: usize, is_event_stream: bool| {
        let mut meter = Meter::new(is_event_stream);
        input.chunks(size).for_each(|chunk| meter.push(chunk));
        meter.usage(0, true)
    };
    assert_eq!(found(1), found(usize::MAX));
    assert_eq!(counted(3, true), counted(usize::MAX, true));
    assert_eq!(counted(3, false), counted(usize::MAX, false));
    let Some(model) = serde_json::from_slice::<Value>(input).ok().and_then(|body| body.get("model").cloned()) else {
        return false;
    };
    assert!(found(7).contains(&model) || found(7).contains(&Value::Null), "a server would read another model");
    true
}

pub fn echo(input: &[u8]) -> bool {
    let text = as_text(input);
    let secret = Secret::new(format!("sk-{}", text.chars().take(12).collect::<String>()));
    let reply = format!("{text}{}{text}", secret.expose());
    assert!(!Echoes::of(&secret, &secret).remove_from_text(&reply).contains(secret.expose()));
    true
}

/// However GitHub's reply is cut, it loses its two kinds of credential and nothing else.
pub fn github_reply(input: &[u8]) -> bool {
    let cleaned = |reply: &[u8], size: usize| {
        let mut remover = TokenRemover::default();
        reply.chunks(size).flat_map(|chunk| remover.push(chunk)).collect::<Vec<_>>()
    };
    assert_eq!(cleaned(input, 1), cleaned(input, usize::MAX));
    let Ok(reply) = serde_json::from_slice::<Value>(input) else { return false };
    // GitHub escapes no letter of a field's name, so the reply is written again as it would write it.
    let sent = serde_json::to_vec_pretty(&reply).unwrap();
    let expected = without_credentials("", serde_json::from_slice(&sent).unwrap());
    assert_eq!(serde_json::from_slice::<Value>(&cleaned(&sent, 5)).unwrap(), expected);
    true
}

fn without_credentials(name: &str, value: Value) -> Value {
    match (name, value) {
        ("temp_clone_token", Value::String(_)) => "".into(),
        ("download_url", Value::String(url)) => url.split('?').next().into(),
        (_, Value::Array(items)) => items.into_iter().map(|item| without_credentials("", item)).collect(),
        (_, Value::Object(fields)) => {
            fields.into_iter().map(|(name, value)| (name.clone(), without_credentials(&name, value))).collect()
        }
        (_, other) => other,
    }
}

/// The input is the value of a caller's `Authorization`, or of a service's `Location` or `Link`.
pub fn header(input: &[u8]) -> bool {
    let text = as_text(input);
    let tokens = tokens_in(&text);
    assert!(tokens.len() <= 2 && !tokens.contains(&String::new()));
    assert_eq!(tokens_in(&format!(" {text}\r\n")), tokens, "space around it matters");

    let rewriter = LinkRewriter { base: "https://api.example/v1", broker: "https://auth.example/broker/notes" };
    let links = rewriter.links(&text, &BrokerPath::parse("/repos/acme/app/issues").unwrap());
    assert_eq!(links.matches('<').count(), text.matches('<').count(), "a link came or went");
    let location = rewriter.location(&text);
    let Some(path) = location.strip_prefix(rewriter.broker).filter(|_| location != text) else { return false };
    assert!(path.is_empty() || path.starts_with(['/', '?']), "it names another connection");
    true
}
