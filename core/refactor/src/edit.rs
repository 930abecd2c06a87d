//! Changes to the text of one file.

use similar::{Algorithm, DiffTag};
use treeless_syntax::{Parse, TextRange, TextSize};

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

    /// The edits of whole lines that turn `old` into `new`.
    pub fn between(old: &str, new: &str) -> Vec<Edit> {
        let diff = similar::TextDiff::configure()
            .algorithm(Algorithm::Patience)
            .diff_lines(old, new);
        let mut starts = vec![TextSize::new(0)];
        starts.extend(diff.iter_old_slices().scan(TextSize::new(0), |end, line| {
            *end += TextSize::of(line);
            Some(*end)
        }));
        let (mut edits, mut done) = (Vec::<Edit>::new(), 0);
        for (tag, before, after) in diff.ops().iter().map(similar::DiffOp::as_tag_tuple) {
            let start = |line: usize| starts.get(line).copied().unwrap_or(TextSize::of(old));
            let range = TextRange::new(start(done), start(done + before.len()));
            done += before.len();
            let text: String = after.filter_map(|line| diff.new_slice(line)).collect();
            match edits.last_mut() {
                _ if tag == DiffTag::Equal => {}
                Some(last) if last.range.end() == range.start() => {
                    *last = Edit::replace(last.range.cover(range), format!("{}{text}", last.text))
                }
                _ => edits.push(Edit::replace(range, text)),
            }
        }
        edits
    }
}

/// Where new items go that are to stand above `item`: above its own comment lines too.
pub fn above_comments(parse: &Parse, item: u32) -> TextSize {
    const ENDS: [char; 2] = ['\n', '\r'];
    let range = |index: usize| parse.items().get(index).map(|item| item.range());
    let floor = (item as usize)
        .checked_sub(1)
        .and_then(range)
        .map(TextRange::end);
    let start = range(item as usize).map_or(TextSize::of(parse.text()), TextRange::start);
    let mut gap = &parse.text()[TextRange::new(floor.unwrap_or_default(), start)];
    let line_start = |text: &str| {
        text.rfind(ENDS)
            .map(|end| end + 1)
            .or(floor.is_none().then_some(0))
    };
    let Some(own_line) = line_start(gap) else {
        return start;
    };
    gap = gap.split_at(own_line).0;
    while let Some(above) = gap.strip_suffix("\r\n").or(gap.strip_suffix(ENDS))
        && let Some((rest, line)) = line_start(above).map(|at| above.split_at(at))
        && line.trim_start().starts_with('!')
    {
        gap = rest;
    }
    floor.unwrap_or_default() + TextSize::of(gap)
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
