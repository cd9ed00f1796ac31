//! Reads the placeholders of an SQL literal: `:name` is a bound value, and `{name}` is another piece of SQL.
//! These functions are `const` so that a mistake in a statement stops the build. The compiler interprets them for every
//! byte of every statement, so they pass over a text as few times as they can, and make no call for an ordinary byte.

pub struct Placeholder<'a> {
    pub text_before: &'a str,
    pub name: &'a str,
    pub is_fragment: bool,
    pub rest: &'a str,
}

pub const fn first_placeholder(text: &str) -> Option<Placeholder<'_>> {
    let mut bytes = text.as_bytes();
    while let [mark, tail @ ..] = bytes {
        if let [b':' | b'{', b'a'..=b'z', ..] = bytes {
            let is_fragment = *mark == b'{';
            let (text_before, marked) = text.split_at(text.len() - bytes.len());
            let (name, rest) = marked.split_at(1).1.split_at(name_length(tail));
            let rest = if is_fragment { rest.split_at(1).1 } else { rest };
            return Some(Placeholder { text_before, name, is_fragment, rest });
        }
        bytes = tail;
    }
    None
}

const fn name_length(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let [b'a'..=b'z' | b'0'..=b'9' | b'_', tail @ ..] = rest {
        rest = tail;
    }
    bytes.len() - rest.len()
}

const fn starts_with(mut text: &[u8], mut start: &[u8]) -> bool {
    while let ([left, text_tail @ ..], [right, start_tail @ ..]) = (text, start) {
        if *left != *right && !left.eq_ignore_ascii_case(right) {
            return false;
        }
        (text, start) = (text_tail, start_tail);
    }
    start.is_empty()
}

const fn is_same(left: &str, right: &str) -> bool {
    left.len() == right.len() && starts_with(left.as_bytes(), right.as_bytes())
}

/// Whether the first placeholder of this name is a fragment. `fits` checks that the others agree with it.
pub const fn is_fragment(mut text: &str, name: &str) -> bool {
    while let Some(found) = first_placeholder(text) {
        if is_same(found.name, name) {
            return found.is_fragment;
        }
        text = found.rest;
    }
    false
}

/// The bit that stands for `name`, by its position in the list. It is 0 if the name is not there.
const fn bit_of(mut names: &[&str], name: &str) -> u128 {
    let mut bit = 1;
    while let [first, others @ ..] = names {
        if is_same(first, name) {
            return bit;
        }
        names = others;
        bit <<= 1;
    }
    0
}

/// Whether every placeholder has an argument, and every argument is used in exactly one of the two ways.
pub const fn fits(mut text: &str, names: &[&str]) -> bool {
    let mut values = 0;
    let mut fragments = 0;
    while let Some(found) = first_placeholder(text) {
        match bit_of(names, found.name) {
            0 => return false,
            bit if found.is_fragment => fragments |= bit,
            bit => values |= bit,
        }
        text = found.rest;
    }
    (values ^ fragments).count_ones() as usize == names.len()
}

pub const fn changes_rows(text: &str) -> bool {
    let mut bytes = text.as_bytes();
    while let [_, tail @ ..] = bytes {
        let is_keyword = match bytes {
            [b'i' | b'I', b'n' | b'N', b's' | b'S', ..] => starts_with(bytes, b"insert "),
            [b'r' | b'R', b'e' | b'E', b'p' | b'P', ..] => starts_with(bytes, b"replace "),
            [b'u' | b'U', b'p' | b'P', b'd' | b'D', ..] => starts_with(bytes, b"update "),
            [b'd' | b'D', b'e' | b'E', b'l' | b'L', ..] => starts_with(bytes, b"delete "),
            _ => false,
        };
        if is_keyword {
            return true;
        }
        bytes = tail;
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_must_match_the_placeholders() {
        let text = "SELECT 'owner:' || :id, '{}' FROM {table} WHERE a = :id";
        assert!(fits(text, &["id", "table"]));
        assert!(!fits(text, &["id"]) && !fits(text, &["id", "table", "unused"]) && !fits(":a {a}", &["a"]));
        assert!(is_fragment(text, "table") && !is_fragment(text, "id"));
    }

    #[test]
    fn a_write_is_told_from_a_read() {
        for write in ["WITH a AS (SELECT 1) delete FROM b", "INSERT INTO a", "Replace INTO a", "UPDATE a SET b = 1"] {
            assert!(changes_rows(write), "{write}");
        }
        assert!(!changes_rows("SELECT updated_at, replace(a, 'b', '') FROM users"));
    }
}
