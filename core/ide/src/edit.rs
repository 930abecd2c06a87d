//! Changes to the text of one file.

use treeless_syntax::{TextRange, TextSize};

/// Text to put in place of a range. The edits of one change do not overlap, and their ranges all
/// refer to the text before the change.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

impl Edit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Edit {
        let text = text.into();
        Edit { range, text }
    }

    pub fn insert(offset: TextSize, text: impl Into<String>) -> Edit {
        Edit::replace(TextRange::empty(offset), text)
    }

    /// The text after `edits`. Insertions at one place stand in the order in which they are given.
    pub fn apply(text: &str, edits: &[Edit]) -> String {
        let mut edits: Vec<&Edit> = edits.iter().collect();
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        let mut result = String::with_capacity(text.len());
        let mut done = TextSize::new(0);
        for edit in edits {
            result.push_str(&text[TextRange::new(done, edit.range.start())]);
            result.push_str(&edit.text);
            done = edit.range.end();
        }
        result + &text[TextRange::new(done, TextSize::of(text))]
    }
}

/// The line end for new lines at `offset`: that of its own line, or else of the line before.
pub fn line_end_at(text: &str, offset: TextSize) -> &'static str {
    const ENDS: [char; 2] = ['\n', '\r'];
    let (before, after) = text.split_at_checked(offset.into()).unwrap_or((text, ""));
    let nearest = after.find(ENDS).map(|at| before.len() + at);
    let nearest = nearest.or_else(|| before.rfind(ENDS));
    match nearest.map(|at| text.split_at(at)) {
        Some((_, after)) if after.starts_with("\r\n") => "\r\n",
        Some((_, after)) if after.starts_with('\r') => "\r",
        Some((before, _)) if before.ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_apply_in_the_order_of_the_text() {
        let edits = [
            Edit::replace(TextRange::new(2.into(), 3.into()), "C"),
            Edit::insert(2.into(), "1"),
            Edit::insert(2.into(), "2"),
            Edit::insert(0.into(), ">"),
        ];
        assert_eq!(Edit::apply("abcd", &edits), ">ab12Cd");
    }

    #[test]
    fn new_lines_end_like_their_neighbours() {
        let ends = [0, 2, 4, 6].map(|at| line_end_at("a\nb\rc\r\nd", at.into()));
        assert_eq!(ends, ["\n", "\r", "\r\n", "\r\n"]);
        assert_eq!(line_end_at("a\r\nb", 4.into()), "\r\n");
        assert_eq!(line_end_at("a", 1.into()), "\n");
    }
}
