//! Makes other people's text safe to show: nothing in it can steer a terminal or forge a line.

use std::fmt::Write;

/// Control characters, line separators and the marks that reorder text.
pub fn steers(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, keep: impl Fn(char) -> bool) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if steers(character) && !keep(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

pub fn one_line(text: &str) -> String {
    escape(text, |_| false)
}

/// Keeps line breaks and tabs.
pub fn lines(text: &str) -> String {
    escape(&text.replace("\r\n", "\n"), |character| matches!(character, '\n' | '\t'))
}

/// Escapes what a JSON encoder leaves raw; the value stays the same.
pub fn json(encoded: &str) -> String {
    let mut shown = String::with_capacity(encoded.len());
    for character in encoded.chars() {
        if steers(character) && character != '\n' {
            let _ = write!(shown, "\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// `text` as one word of a command that a person will paste into a shell.
pub fn shell_word(text: &str) -> String {
    let text = one_line(text);
    shlex::try_quote(&text).map_or_else(|_| text.clone(), String::from)
}
