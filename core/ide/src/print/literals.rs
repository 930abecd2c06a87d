//! Numbers, characters and strings, written so that they are read back bit for bit.

use super::Text;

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

pub(super) fn character(c: char) -> Text {
    quoted([c], '\'')
}

pub(super) fn string(characters: Vec<char>) -> Text {
    quoted(characters, '"')
}

fn quoted(characters: impl IntoIterator<Item = char>, quote: char) -> Text {
    let mut text = String::from(quote);
    for c in characters {
        match c {
            '\n' => text += "\\n",
            '\t' => text += "\\t",
            '\r' => text += "\\r",
            _ if c == quote || c == '\\' => text.extend(['\\', c]),
            _ if c.is_control() => text += &format!("\\{:03o}", u32::from(c)),
            _ => text.push(c),
        }
    }
    text.push(quote);
    Text::atom(text)
}
