//! What OAuth clients send, and what admins register for apps and sites.

use keyward::crypto::assertion::check_claims;
use keyward::domain::app::client::{ClientId, ClientSource};
use keyward::domain::app::client_policy::{ClientHost, ClientPolicy};
use keyward::domain::app::metadata::ClientMetadata;
use keyward::domain::app::redirect_uri::RedirectUri;
use keyward::domain::app::resource::ResourceUrl;
use keyward::domain::app::scope::{self, ScopeName};
use keyward::domain::app::site::SiteUrl;
use keyward::domain::field::List;
use keyward::domain::name::Textual;
use keyward::domain::text::split_list;
use keyward::domain::time::Timestamp;
use keyward::domain::web::{origin_of, with_query};
use serde_json::Value;
use url::{Host, Url};

use super::{as_text, canonical, caseless};

const REGISTERED: [&str; 3] = ["https://app.example/cb", "http://localhost/cb", "cursor://app.example/cb"];

/// The `url` crate stands for the browser, which decides where a code really goes.
pub fn redirect_uri(input: &[u8]) -> bool {
    let Some(uri) = canonical(&as_text(input), RedirectUri::parse) else { return false };
    assert!(uri.admits(&uri));
    let Ok(url) = Url::parse(&with_query(uri.as_str(), &[("code", "1")])) else { return true };
    assert!(url.query_pairs().any(|(name, value)| name == "code" && value == "1"), "the code is not in the query");
    assert!(!["javascript", "data", "file"].contains(&url.scheme()));
    assert!(!url.is_special() || url.username().is_empty(), "a user name could pass for the host");
    assert!(url.scheme() != "http" || uri.is_on_device(), "the code would cross the network in the clear");
    if url.scheme() == "https" && !uri.is_on_device() {
        let shown = Host::parse(&uri.host()).unwrap().to_string();
        assert_eq!(shown.trim_end_matches('.'), url.host_str().unwrap().trim_end_matches('.'), "it names another host");
    }
    for text in REGISTERED.into_iter().filter(|text| RedirectUri::parse(text).unwrap().admits(&uri)) {
        let registered = Url::parse(text).unwrap();
        assert_eq!((url.scheme(), url.path()), (registered.scheme(), registered.path()));
        assert_eq!(url.host_str().map(|host| host.trim_end_matches('.')), registered.host_str());
    }
    true
}

pub fn client_id(input: &[u8]) -> bool {
    let Some(id) = canonical(&as_text(input), ClientId::parse) else { return false };
    let Ok(host) = id.document_host() else { return false };
    let url = Url::parse(id.as_str()).unwrap();
    assert_eq!((url.scheme(), url.username(), url.password(), url.fragment()), ("https", "", None, None));
    let fetched = url.domain().expect("it is an IP address").trim_end_matches('.');
    assert_eq!(fetched, host, "the policy would judge another host than the one that is fetched");
    assert!(fetched.contains('.') && !fetched.ends_with(".localhost"), "it is not a public name");
    true
}

/// The input is the claims of an assertion whose signature has been checked.
pub fn client_assertion(input: &[u8]) -> bool {
    let Ok(claims) = serde_json::from_slice::<Value>(input) else { return false };
    let client = ClientId::parse("https://app.example/client.json").unwrap();
    let check = |issuer: &str, now: Timestamp| check_claims(&claims, &client, issuer, now);
    let now = Timestamp::from_seconds(1_800_000_000);
    let Ok(used) = check("https://auth.example", now) else { return false };
    assert!(check("https://auth.example", used.expires_at).is_err(), "it works again once its id is forgotten");
    assert!(check("https://other.example", now).is_err(), "another server could have passed it on");
    true
}

pub fn client_host(input: &[u8]) -> bool {
    let text = as_text(input);
    let Some(host) = caseless(&text, ClientHost::parse) else { return false };
    let name = host.as_str().replace('*', "below");
    let policy = ClientPolicy { allowed_hosts: Some(List(vec![host])), ..ClientPolicy::default() };
    assert!(policy.allows(ClientSource::Registration, &name));
    assert!(!policy.allows(ClientSource::Registration, &format!("{name}.below-no-listed-name")));
    true
}

pub fn client_metadata(input: &[u8]) -> bool {
    let Ok(metadata) = serde_json::from_slice::<ClientMetadata>(input) else { return false };
    let id = ClientId::parse("https://app.example/client.json").unwrap();
    let Ok(client) = metadata.to_client(id, ClientSource::Document, Timestamp::from_seconds(0)) else { return false };
    assert!(!client.redirect_uris.is_empty() && !client.skips_consent && client.secret_hash.is_none());
    assert!((1..=100).contains(&client.name.chars().count()) && !client.name.contains(char::is_control));
    assert!(client.keys.and_then(|keys| keys.url).is_none_or(|url| Url::parse(&url).unwrap().scheme() == "https"));
    true
}

pub fn resource(input: &[u8]) -> bool {
    let text = as_text(input);
    if let Some(name) = canonical(&text, ScopeName::parse) {
        assert_eq!(split_list(name.as_str()).collect::<Vec<_>>(), [name.as_str()], "it reads as other scopes");
        assert!(!scope::is_standard(&name.as_str().to_ascii_lowercase()));
    }
    let Some(url) = canonical(&text, ResourceUrl::parse) else { return false };
    assert_eq!(ResourceUrl::parse(&format!("{url}/")).unwrap_or_else(|_| url.clone()), url, "a final slash matters");
    assert!(Url::parse(url.as_str()).unwrap().fragment().is_none());
    true
}

pub fn site_url(input: &[u8]) -> bool {
    let Some(site) = caseless(&as_text(input), SiteUrl::parse) else { return false };
    let landing = Url::parse(&format!("{site}//elsewhere.example/")).unwrap();
    assert_eq!(origin_of(&landing), site.as_str(), "a path after it leaves the site");
    assert_eq!(site.is_https(), landing.scheme() == "https");
    true
}
