//! Numbers, characters and strings, written so that they are read back bit for bit.

use super::{Printer, Text};

/// Paterson's interpreter reads no longer string. In bytes.
const LONGEST_STRING: usize = 99;

pub(super) fn number(value: f64) -> Text {
    if value.is_infinite() {
        return Text::atom("1e999");
    }
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    Text::atom(if value >= 1e9 && scientific.len() < plain.len() {
        scientific
    } else {
        plain
    })
}

impl Printer<'_> {
    pub(super) fn character(&self, c: char) -> Text {
        self.quoted([c], '\'')
    }

    pub(super) fn string(&self, characters: Vec<char>) -> Text {
        match characters.iter().map(|c| c.len_utf8()).sum::<usize>() <= LONGEST_STRING {
            true => self.quoted(characters, '"'),
            false => Text::list(characters.into_iter().map(|c| self.character(c))),
        }
    }

    fn quoted(&self, characters: impl IntoIterator<Item = char>, quote: char) -> Text {
        let mut text = String::from(quote);
        for c in characters {
            let is_byte = ('\u{80}'..='\u{ff}').contains(&c) && !self.vocabulary.is_spelt_out(c);
            match c {
                '\n' => text += "\\n",
                '\t' => text += "\\t",
                '\r' => text += "\\r",
                _ if c == quote || c == '\\' => text.extend(['\\', c]),
                _ if c.is_control() || is_byte => text += &format!("\\{:03o}", u32::from(c)),
                _ => text.push(c),
            }
        }
        text.push(quote);
        Text::atom(text)
    }
}
