//! A document that the client has open.

use lsp_types::{Position, TextDocumentContentChangeEvent};
use ropey::Rope;

use crate::lines::Unit;

pub struct Document {
    text: Rope,
}

impl Document {
    pub fn new(text: &str) -> Document {
        let text = Rope::from_str(text);
        Document { text }
    }

    pub fn text(&self) -> String {
        String::from(&self.text)
    }

    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent, unit: Unit) {
        let Some(range) = change.range else {
            *self = Document::new(&change.text);
            return;
        };
        let [start, end] = [range.start, range.end].map(|at| self.char_index(at, unit));
        self.text.remove(start.min(end)..start.max(end));
        self.text.insert(start.min(end), &change.text);
    }

    fn char_index(&self, position: Position, unit: Unit) -> usize {
        let line = (position.line as usize).min(self.text.len_lines());
        let start = self.text.line_to_char(line);
        let chars = self.text.chars_at(start);
        start + unit.before(position.character, chars).count()
    }
}

#[cfg(test)]
mod tests {
    use lsp_types::Range;

    use super::*;

    fn changed(text: &str, [line, column, end_line, end_column]: [u32; 4]) -> String {
        let (start, end) = (
            Position::new(line, column),
            Position::new(end_line, end_column),
        );
        let change = TextDocumentContentChangeEvent {
            range: Some(Range::new(start, end)),
            range_length: None,
            text: "X".to_owned(),
        };
        let mut document = Document::new(text);
        document.apply(&change, Unit::Utf16);
        document.text()
    }

    #[test]
    fn lines_and_columns_are_those_of_the_protocol() {
        assert_eq!(
            changed("a\x0c\u{2028}b\rc", [1, 0, 1, 1]),
            "a\x0c\u{2028}b\rX"
        );
        assert_eq!(changed("😀a", [0, 2, 0, 3]), "😀X");
    }

    #[test]
    fn a_range_past_the_end_is_clamped() {
        assert_eq!(changed("a\r\nb", [0, 9, 0, 9]), "aX\r\nb");
        assert_eq!(changed("a\nb", [1, 1, 7, 7]), "a\nbX");
    }
}
