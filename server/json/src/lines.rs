//! Byte offsets to lines and columns, and back. A line ends at LF, CRLF or CR.

use std::sync::Arc;

use lsp_types::{Position, Range, TextEdit};
use treeless_ide::Edit;
use treeless_syntax::{TextRange, TextSize, difference};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    Byte,
    #[default]
    Utf16,
    Character,
}

pub struct Lines<'a> {
    text: &'a str,
    index: Index,
}

/// All that is known of a text's lines. A clone is cheap.
#[derive(Clone)]
pub struct Index {
    unit: Unit,
    starts: Arc<[u32]>,
    /// For each character of more bytes than units: where it ends, and the surplus of bytes up to
    /// there. With these a position is found in logarithmic time, however long its line.
    wide: Arc<[(u32, u32)]>,
}

impl Unit {
    /// How many of `chars` lie before `column`. It stops at a line end, and splits no character.
    pub fn before(
        self,
        column: u32,
        chars: impl Iterator<Item = char>,
    ) -> impl Iterator<Item = char> {
        let mut width = 0;
        chars.take_while(move |&c| {
            width += self.width(c);
            width <= column as usize && !matches!(c, '\n' | '\r')
        })
    }

    fn width(self, c: char) -> usize {
        match self {
            Unit::Byte => c.len_utf8(),
            Unit::Utf16 => c.len_utf16(),
            Unit::Character => 1,
        }
    }
}

impl Index {
    pub fn new(text: &str, unit: Unit) -> Index {
        let empty = Index {
            unit,
            starts: Arc::new([0]),
            wide: Arc::new([]),
        };
        empty.after("", text)
    }

    /// The index of `new`, if this is that of `old`. It reads only the part that differs.
    pub fn after(&self, old: &str, new: &str) -> Index {
        let [removed, inserted] = difference(old, new);
        let (start, end) = (removed.start as u32, removed.end as u32);
        let moved = |offset: u32| offset - end + inserted.end as u32;
        // Whether a line starts depends on the bytes at both sides, since CR may meet LF.
        let (bytes, first) = (new.as_bytes(), inserted.start.saturating_sub(1));
        let window = bytes.get(first..inserted.end).unwrap_or_default();
        let ends = memchr::memchr2_iter(b'\n', b'\r', window).map(|at| first + at);
        let ends = ends.filter(|&at| bytes.get(at..at + 2) != Some(b"\r\n"));
        let [before, _, after] = parts(&self.starts, |own| *own <= first as u32, |own| *own <= end);
        let mut starts = before.to_vec();
        starts.extend(ends.map(|at| at as u32 + 1));
        starts.extend(after.iter().map(|own| moved(*own)));

        let [before, within, after] = parts(&self.wide, |own| own.0 <= start, |own| own.0 <= end);
        let surplus = |wide: Option<&(u32, u32)>| wide.map_or(0, |(_, surplus)| *surplus);
        let (mut wide, old_surplus) = (before.to_vec(), surplus(within.last().or(before.last())));
        let text = new.get(inserted.clone()).unwrap_or_default();
        if self.unit != Unit::Byte && !text.is_ascii() {
            for (at, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
                let more = (c.len_utf8() - self.unit.width(c)) as u32;
                wide.push((
                    start + (at + c.len_utf8()) as u32,
                    surplus(wide.last()) + more,
                ));
            }
        }
        let new_surplus = surplus(wide.last());
        wide.extend(
            after
                .iter()
                .map(|(own, surplus)| (moved(*own), surplus - old_surplus + new_surplus)),
        );
        Index {
            unit: self.unit,
            starts: starts.into(),
            wide: wide.into(),
        }
    }

    /// `text` must be the one that it was made from.
    pub fn over(self, text: &str) -> Lines<'_> {
        Lines { text, index: self }
    }
}

/// `sorted`, cut where each of the two tests first fails.
fn parts<T>(sorted: &[T], first: impl Fn(&T) -> bool, second: impl Fn(&T) -> bool) -> [&[T]; 3] {
    let (before, rest) = sorted.split_at(sorted.partition_point(first));
    let (within, after) = rest.split_at(rest.partition_point(second));
    [before, within, after]
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, unit: Unit) -> Lines<'a> {
        Index::new(text, unit).over(text)
    }

    pub fn line_of(&self, offset: TextSize) -> u32 {
        self.index
            .starts
            .partition_point(|&start| start <= offset.into()) as u32
            - 1
    }

    /// The text of a line, without its end.
    pub fn line(&self, line: u32) -> &'a str {
        let range = TextRange::new(self.start_of(line), self.start_of(line.saturating_add(1)));
        self.text[range].trim_end_matches(['\n', '\r'])
    }

    /// For a line past the last, the end of the text.
    pub fn start_of(&self, line: u32) -> TextSize {
        let start = self.index.starts.get(line as usize);
        start.map_or(TextSize::of(self.text), |&start| start.into())
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let line = self.line_of(offset);
        let column = self.units_before(offset) - self.units_before(self.start_of(line));
        Position::new(line, column)
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub fn edits(&self, edits: &[Edit]) -> Vec<TextEdit> {
        let convert = |edit: &Edit| TextEdit::new(self.range(edit.range), edit.text.clone());
        edits.iter().map(convert).collect()
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> TextSize {
        let chars = self.line(position.line).chars();
        let before = self.index.unit.before(position.character, chars);
        self.start_of(position.line) + before.map(TextSize::of).sum::<TextSize>()
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        TextRange::new(start.min(end), start.max(end))
    }

    fn units_before(&self, offset: TextSize) -> u32 {
        let offset = u32::from(offset);
        let count = self.index.wide.partition_point(|&(end, _)| end <= offset);
        let last = count
            .checked_sub(1)
            .and_then(|last| self.index.wide.get(last));
        offset - last.map_or(0, |&(_, surplus)| surplus)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lf_and_cr_end_a_line() {
        let lines = Lines::new("a\nb\r\nc\rd\x0c\u{2028}e", Unit::Utf16);
        let texts = [0, 1, 2, 3, 4].map(|line| lines.line(line));
        assert_eq!(texts, ["a", "b", "c", "d\x0c\u{2028}e", ""]);
    }

    #[test]
    fn an_index_that_follows_an_edit_is_that_of_the_new_text() {
        let longer = |texts: &Vec<String>| {
            let ends = ["a", "\n", "\r", "é", "è", "😀"].into_iter();
            Some(
                ends.flat_map(|end| texts.iter().map(move |text| format!("{text}{end}")))
                    .collect(),
            )
        };
        let texts = std::iter::successors(Some(vec![String::new()]), longer);
        let texts: Vec<String> = texts.take(4).flatten().collect();
        for old in &texts {
            let index = Index::new(old, Unit::Utf16);
            for new in &texts {
                let (followed, fresh) = (index.after(old, new), Index::new(new, Unit::Utf16));
                assert_eq!(
                    (followed.starts, followed.wide),
                    (fresh.starts, fresh.wide),
                    "{old:?} to {new:?}"
                );
            }
        }
    }

    #[test]
    fn columns_count_the_agreed_unit() {
        for (unit, column) in [(Unit::Byte, 6), (Unit::Utf16, 3), (Unit::Character, 2)] {
            let lines = Lines::new("é\né😀x", unit);
            assert_eq!(lines.position(9.into()), Position::new(1, column));
            assert_eq!(lines.offset(Position::new(1, column)), 9.into());
        }
    }

    #[test]
    fn positions_are_clamped_to_a_character_a_line_and_the_text() {
        let lines = Lines::new("😀\r\nb", Unit::Utf16);
        let offset = |line, column| u32::from(lines.offset(Position::new(line, column)));
        assert_eq!(
            [offset(0, 1), offset(0, 99), offset(u32::MAX, 0)],
            [0, 4, 7]
        );
    }
}
