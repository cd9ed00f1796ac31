//! The two spellings of an international domain: Unicode, and ASCII with `xn--` labels (RFC 3492).
//! The conversion loses nothing, so two domains that merely look alike are never taken for one.

use idna::punycode;

const PREFIX: &str = "xn--";

fn each_label(domain: &str, convert: fn(&str) -> Option<String>) -> String {
    domain.split('.').map(|label| convert(label).unwrap_or_else(|| label.to_owned())).collect::<Vec<_>>().join(".")
}

fn encode(label: &str) -> Option<String> {
    if label.is_ascii() { None } else { punycode::encode_str(label).map(|encoded| format!("{PREFIX}{encoded}")) }
}

/// A label that would not be encoded to the same text again, such as `xn--kiwi-` for `kiwi`, is no second spelling.
fn decode(label: &str) -> Option<String> {
    let decoded = punycode::decode_to_string(label.strip_prefix(PREFIX)?)?;
    Some(decoded).filter(|decoded| encode(decoded).is_some_and(|again| again == label))
}

pub fn in_ascii(domain: &str) -> String {
    each_label(domain, encode)
}

pub fn in_unicode(domain: &str) -> String {
    each_label(domain, decode)
}

fn in_lower_case(text: &str) -> String {
    // The Kelvin sign would become an ASCII `k`, and so give someone else's domain.
    let keeps_its_script = |c: char| c.is_ascii() || !c.to_lowercase().any(|lower| lower.is_ascii());
    text.chars().map(|c| if keeps_its_script(c) { c.to_lowercase().collect() } else { c.to_string() }).collect()
}

/// A domain that a person typed, in lower case, and in one spelling throughout.
pub fn as_typed(domain: &str) -> String {
    // A label that encodes a capital letter stays encoded, or it would be read as another domain the next time.
    let decode_lower = |label: &str| decode(label).filter(|decoded| in_lower_case(decoded) == *decoded);
    let lower = in_lower_case(domain);
    if lower.is_ascii() { lower } else { each_label(&lower, decode_lower) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_spellings_lead_to_the_same_ascii() {
        let pieces = ["a", "ü", "é", "ß", "例", "я", "-", ".", "xn--", "grn-ioa", "9", "zzzzzzzzzz"];
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..5000 {
            let domain: String = (0..random.usize(1..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            assert_eq!(in_ascii(&in_unicode(&domain)), in_ascii(&domain), "{domain}");
        }
        assert_eq!(in_ascii("grün.example"), "xn--grn-ioa.example");
        assert_eq!(in_unicode("xn--grn-ioa.example"), "grün.example");
    }
}
