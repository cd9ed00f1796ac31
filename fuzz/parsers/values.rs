//! Text, times, scopes and cursors.

use keyward::domain::characters::trim;
use keyward::domain::id::UserId;
use keyward::domain::page::Cursor;
use keyward::domain::permission::{Permission, Scopes, Verb};
use keyward::domain::text::{Paragraph, Slug, Text, clean_and_shorten, decode, split_list};
use keyward::domain::time::Timestamp;
use keyward::domain::user::Username;
use keyward::domain::webhook::EventPattern;

use super::{as_text, canonical, caseless};

pub fn text(input: &[u8]) -> bool {
    let Ok(text) = decode(input) else { return false };
    let marked = format!("\u{feff}{text}");
    let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for saved in [marked.into_bytes(), little, big] {
        assert_eq!(trim(&decode(&saved).unwrap()), trim(&text));
    }
    let line = canonical(&text, |text| Text::<40>::parse(text).map(String::from));
    for stored in [line, clean_and_shorten(&text, 40)].into_iter().flatten() {
        assert!((1..=40).contains(&stored.chars().count()) && !stored.contains(char::is_control));
    }
    canonical(&text, |text| Paragraph::<40>::parse(text).map(String::from));
    caseless(&text, Slug::parse);
    caseless(&text, Username::parse);
    caseless(&text, UserId::parse);
    true
}

pub fn time(input: &[u8]) -> bool {
    let Some(time) = caseless(&as_text(input), Timestamp::parse) else { return false };
    assert!((Timestamp::default()..=Timestamp::LATEST).contains(&time));
    true
}

pub fn scopes(input: &[u8]) -> bool {
    let text = as_text(input);
    caseless(&text, Permission::parse);
    caseless(&text, EventPattern::parse);
    let read = |text: &str| Scopes::parse(split_list(text));
    let Some(spaced) = caseless(&text, |text| read(text).map(|scopes| scopes.spaced())) else { return false };
    let scopes = read(&spaced).unwrap();
    // No spelling gives a power that was not asked for.
    let asked = |word: &str| split_list(&text).any(|item| item.eq_ignore_ascii_case(word));
    assert_eq!(scopes.lists_platform(), asked("platform"));
    assert_eq!(scopes.allow("not a surface", Verb::Write), asked("*"));
    assert_eq!(scopes.is_within(&Scopes::everything()), !asked("platform"));
    true
}

pub fn cursor(input: &[u8]) -> bool {
    let Some(cursor) = canonical(&as_text(input), Cursor::parse) else { return false };
    let (millis, row) = cursor.position().unwrap();
    // Keyward makes no cursor from a negative number.
    if row >= 0 {
        assert_eq!(Cursor::after(millis, row).position(), Some((millis, row)));
    }
    true
}
