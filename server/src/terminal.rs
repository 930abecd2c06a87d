//! Keeps a program's text and a file's name from giving orders to the terminal that shows them.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

/// `text` with one visible character for each control character, but for line ends and tabs.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_replaced = |c: char| is_control(c) && !matches!(c, '\n' | '\t');
    if !text.contains(is_replaced) {
        return text.into();
    }
    let shown = |c| if is_replaced(c) { picture(c) } else { c };
    text.replace("\r\n", "\n").chars().map(shown).collect()
}

/// Like [`printable`], and on one line.
pub fn printable_name(name: &str) -> String {
    let shown = |c| if is_control(c) { picture(c) } else { c };
    name.chars().map(shown).collect()
}

/// The same value, with escapes also for the control characters that JSON allows as they are.
pub fn printable_json(value: &serde_json::Value) -> String {
    let mut text = String::new();
    for c in value.to_string().chars() {
        match is_control(c) {
            true => _ = write!(text, "\\u{:04x}", u32::from(c)),
            false => text.push(c),
        }
    }
    text
}

/// Passes on what is [`printable`]. Each write must hold whole characters, as those of `write!` do.
pub struct Printable<W>(pub W);

impl<W: Write> Write for Printable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        self.0.write_all(printable(&text).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The marks that reorder a line count too.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Unicode has a picture of each of ASCII's control characters.
fn picture(c: char) -> char {
    let picture = match c {
        '\0'..' ' => char::from_u32(0x2400 + u32::from(c)),
        '\x7f' => Some('␡'),
        _ => None,
    };
    picture.unwrap_or(char::REPLACEMENT_CHARACTER)
}
