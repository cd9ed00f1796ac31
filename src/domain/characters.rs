//! Characters that people cannot see, and that would make two texts look the same or one text look like another.

/// Drops surrounding white space, byte-order marks and zero-width spaces.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

/// Matches Unicode's default-ignorable code points, and the separators, annotation marks and Braille blank that are
/// just as invisible.
pub fn is_invisible(c: char) -> bool {
    matches!(c,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}'..='\u{1160}' | '\u{17b4}'..='\u{17b5}' | '\u{180b}'..='\u{180f}'
        | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{2800}' | '\u{3164}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}' | '\u{fff0}'..='\u{fffb}' | '\u{1bca0}'..='\u{1bca3}'
        | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// Whether an invisible character must be kept. Joiners, variation selectors and tags are part of how Persian, Indic
/// scripts and emoji are spelled.
fn shapes_its_neighbour(c: char, last_visible: Option<char>) -> bool {
    match (c, last_visible) {
        ('\u{e0020}'..='\u{e007f}', Some('\u{1f3f4}')) | ('\u{fe0f}', Some('0'..='9' | '#' | '*')) => true,
        (
            '\u{200c}' | '\u{200d}' | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}',
            Some(last),
        ) => {
            // U+052F is the end of the Latin, Greek and Cyrillic blocks, and those scripts need no such character.
            (last > '\u{52f}' && !last.is_whitespace()) || matches!(last, '©' | '®')
        }
        _ => false,
    }
}

/// The text without its invisible characters, such as the marks that reverse the direction of writing.
pub fn visible(text: &str) -> String {
    let mut last_visible = None;
    let is_kept = |&c: &char| {
        if is_invisible(c) {
            return shapes_its_neighbour(c, last_visible);
        }
        last_visible = Some(c);
        true
    };
    text.chars().filter(is_kept).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_that_hide_or_reverse_are_dropped() {
        assert_eq!(visible("\u{202a}Ann\u{200d} \u{202e}Lee\u{e0041}\u{3164}\u{202c}"), "Ann Lee");
        assert_eq!(visible("\u{2003}\u{200c}"), "\u{2003}");
    }

    #[test]
    fn scripts_and_emoji_keep_their_spelling() {
        let scotland = "\u{1f3f4}\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}";
        for text in ["علی\u{200c}رضا", "👩\u{200d}💻", "❤\u{fe0f}\u{200d}🔥", "1\u{fe0f}\u{20e3}", scotland]
        {
            assert_eq!(visible(text), text);
        }
    }
}
