//! A parsed file, and how an edit changes it.

use std::ops::Range;
use std::sync::Arc;

use text_size::{TextRange, TextSize};

use crate::items::next_item;
use crate::lexer::{is_line_end, tokenize_from};
use crate::limits::MAX_FILE_BYTES;
use crate::parser::parse_item;
use crate::tree::Token;
use crate::{ItemTree, SyntaxKind};

const ALLOW: &str = "!allow";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parse {
    text: String,
    items: Vec<ParsedItem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParsedItem {
    range: TextRange,
    /// Kept beside the tree, so that finding a file's errors touches only the faulty trees.
    has_errors: bool,
    tree: Arc<ItemTree>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
    /// Text to put in place of `range`.
    pub replacement: Option<String>,
}

/// The items that an edit replaced.
#[derive(Debug)]
pub struct Splice {
    pub removed: Vec<ParsedItem>,
    /// The indices of the items that stand where the removed ones stood.
    pub inserted: Range<usize>,
}

impl ParsedItem {
    fn new(text: &str, range: TextRange, tokens: &[Token]) -> ParsedItem {
        let tree = Arc::new(parse_item(text, range, tokens));
        ParsedItem {
            range,
            has_errors: tree.has_errors(),
            tree,
        }
    }

    /// From its first token to its last.
    pub fn range(&self) -> TextRange {
        self.range
    }

    pub fn kind(&self) -> SyntaxKind {
        self.tree.kind()
    }

    pub fn tree(&self) -> &Arc<ItemTree> {
        &self.tree
    }
}

impl Parse {
    pub fn new(text: &str) -> Parse {
        let mut parse = Parse::default();
        parse.edit(text);
        parse
    }

    /// `text` in runs of whole lines, each but the last of at least `size` bytes.
    pub fn pieces(text: &str, size: usize) -> impl Iterator<Item = &str> {
        let mut rest = text;
        std::iter::from_fn(move || {
            let line_end = rest.bytes().skip(size).position(|byte| byte == b'\n');
            let piece;
            (piece, rest) = rest.split_at(line_end.map_or(rest.len(), |at| size + at + 1));
            Some(piece).filter(|piece| !piece.is_empty())
        })
    }

    /// The parse of a text, from those of its [`Parse::pieces`]. It parses only around the seams.
    pub fn joined(pieces: Vec<Parse>) -> Parse {
        let mut whole = Parse {
            text: pieces.iter().map(Parse::text).collect(),
            items: Vec::new(),
        };
        if whole.is_too_large() {
            return whole;
        }
        let (mut start, mut runs) = (TextSize::default(), Vec::new());
        for Parse { text, mut items } in pieces {
            // The last may go on in the next piece, and the laws after it are then its comments.
            let last = (items.iter()).rposition(|item| item.kind() != SyntaxKind::LawItem);
            items.truncate(last.unwrap_or_default());
            items.iter_mut().for_each(|item| item.range += start);
            start += TextSize::of(&text);
            runs.push(items);
        }
        let (mut offset, mut tokens) = (TextSize::default(), Vec::new());
        let mut runs = runs.into_iter().peekable();
        while let Some(range) = next_item(&whole.text, offset, &mut tokens) {
            let start = |item: &ParsedItem| item.range.start();
            let is_behind =
                |run: &Vec<_>| run.last().is_none_or(|last| start(last) < range.start());
            while runs.next_if(is_behind).is_some() {}
            let known = runs.peek_mut().and_then(|run| {
                let first = run.binary_search_by_key(&range.start(), start).ok()?;
                Some(run.split_off(first))
            });
            let parsed = || vec![ParsedItem::new(&whole.text, range, &tokens)];
            whole.items.extend(known.unwrap_or_else(parsed));
            offset = whole.items.last().map_or(range, ParsedItem::range).end();
        }
        whole
    }

    /// Changes the text, and parses only the items that the change touches.
    pub fn edit(&mut self, text: &str) -> Splice {
        let (old_length, new_length) = (self.text.len(), text.len());
        let [old, new] = match self.is_too_large() {
            true => [0..old_length, 0..new_length],
            false => difference(&self.text, text),
        };
        let (prefix, suffix) = (new.start, new_length - new.end);
        self.text
            .replace_range(old, text.get(new).unwrap_or_default());
        if self.is_too_large() {
            let removed = std::mem::take(&mut self.items);
            return Splice {
                removed,
                inserted: 0..0,
            };
        }
        let (first, mut offset) = self.restart(prefix);
        let mut kept = self.items.len();
        let (mut fresh, mut tokens) = (Vec::new(), Vec::new());
        while let Some(range) = next_item(text, offset, &mut tokens) {
            let to_end = new_length - usize::from(range.start());
            let old_start = |item: &ParsedItem| usize::from(item.range.start());
            if to_end <= suffix
                && let Ok(index) = self
                    .items
                    .binary_search_by_key(&(old_length - to_end), old_start)
            {
                kept = index;
                break;
            }
            fresh.push(ParsedItem::new(text, range, &tokens));
            offset = range.end();
        }
        for item in self.items.iter_mut().skip(kept) {
            item.range = item.range + TextSize::of(text) - TextSize::new(old_length as u32);
        }
        let inserted = first..first + fresh.len();
        let removed = self.items.splice(first..kept, fresh).collect();
        Splice { removed, inserted }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// None, if the text is over [`MAX_FILE_BYTES`].
    pub fn items(&self) -> &[ParsedItem] {
        &self.items
    }

    /// The index of the item that holds `offset` or ends there.
    pub fn item_at(&self, offset: TextSize) -> Option<usize> {
        let after = self
            .items
            .partition_point(|item| item.range.start() <= offset);
        let index = after.checked_sub(1)?;
        (offset <= self.items.get(index)?.range.end()).then_some(index)
    }

    /// The errors of all items but laws, which are comments to other interpreters.
    pub fn errors(&self) -> impl Iterator<Item = SyntaxError> {
        let refusal = self.is_too_large().then(|| SyntaxError {
            range: TextRange::default(),
            message: format!(
                "this file is over the limit of {} MiB",
                MAX_FILE_BYTES >> 20
            ),
            replacement: None,
        });
        let faulty = self.items.iter();
        let faulty = faulty.filter(|item| item.has_errors && item.kind() != SyntaxKind::LawItem);
        refusal.into_iter().chain(faulty.flat_map(|item| {
            item.tree.errors.iter().map(|error| SyntaxError {
                range: error.range + item.range.start(),
                ..error.clone()
            })
        }))
    }

    /// The comment lines directly above an item, without their `!` and without directives.
    pub fn leading_comment(&self, index: usize) -> Option<String> {
        let comments = self.comments_above(index);
        let attached = comments.rsplit(Option::is_none).next()?.iter().flatten();
        let lines: Vec<&str> = attached
            .filter(|comment| allowed_codes(comment).is_none())
            .map(|comment| comment.trim_start_matches('!'))
            .map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end())
            .collect();
        let text = lines.join("\n");
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// Whether `!allow code` stands between an item and the one before it.
    pub fn allows(&self, index: usize, code: &str) -> bool {
        let comments = self.comments_above(index).into_iter().flatten();
        comments
            .filter_map(allowed_codes)
            .flatten()
            .any(|allowed| allowed == code)
    }

    /// False only if [`Parse::allows`] is false throughout.
    pub fn may_allow(&self) -> bool {
        self.text.contains(ALLOW)
    }

    fn is_too_large(&self) -> bool {
        self.text.len() > MAX_FILE_BYTES
    }

    /// The last item that starts on an earlier line than `offset`, and its start. A law does not
    /// serve, since an edit below it can make it a comment inside the item above.
    fn restart(&self, offset: usize) -> (usize, TextSize) {
        let mut before = self.text.bytes().take(offset);
        let line = before
            .rposition(|byte| is_line_end(byte.into()))
            .unwrap_or(0);
        let count = self
            .items
            .partition_point(|item| usize::from(item.range.start()) < line);
        let mut earlier = self.items.iter().enumerate().take(count);
        let found = earlier.rfind(|(_, item)| item.kind() != SyntaxKind::LawItem);
        found
            .map(|(index, item)| (index, item.range.start()))
            .unwrap_or_default()
    }

    fn gap_before(&self, index: usize) -> TextRange {
        let previous = index.checked_sub(1).and_then(|index| self.items.get(index));
        let end = self.items.get(index).map(|item| item.range.start());
        TextRange::new(
            previous.map(|item| item.range.end()).unwrap_or_default(),
            end.unwrap_or(TextSize::of(&self.text)),
        )
    }

    /// The comments on lines of their own before an item, with `None` for blank lines.
    fn comments_above(&self, index: usize) -> Vec<Option<&str>> {
        let gap = self.gap_before(index);
        let mut comments = Vec::new();
        let mut line_ends = usize::from(index == 0);
        let text = &self.text[TextRange::up_to(gap.end())];
        for (kind, range) in tokenize_from(text, gap.start().into()) {
            let token = &text[range];
            if kind == SyntaxKind::Comment {
                comments.extend((line_ends > 0 && token.starts_with('!')).then_some(Some(token)));
                line_ends = 0;
            } else {
                line_ends += token.matches(is_line_end).count() - token.matches("\r\n").count();
                comments.extend((line_ends > 1).then_some(None));
            }
        }
        comments
    }
}

fn allowed_codes(comment: &str) -> Option<impl Iterator<Item = &str>> {
    let codes = comment
        .strip_prefix(ALLOW)?
        .strip_prefix(char::is_whitespace)?;
    Some(codes.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';')))
}

/// The least range of `old` and the range of `new` that takes its place, in whole characters.
pub fn difference(old: &str, new: &str) -> [std::ops::Range<usize>; 2] {
    let (prefix, suffix) = common_ends(old.as_bytes(), new.as_bytes());
    let start = new.floor_char_boundary(prefix);
    let suffix = new.len() - new.ceil_char_boundary(new.len() - suffix);
    [old, new].map(|text| start..text.len() - suffix)
}

/// How many bytes the two share at their starts, and then at their ends.
fn common_ends(old: &[u8], new: &[u8]) -> (usize, usize) {
    const BLOCK: usize = 256;
    fn equal<T: PartialEq>(a: impl Iterator<Item = T>, b: impl Iterator<Item = T>) -> usize {
        a.zip(b).take_while(|(a, b)| a == b).count()
    }
    let blocks = BLOCK * equal(old.chunks_exact(BLOCK), new.chunks_exact(BLOCK));
    let prefix = blocks + equal(old.iter().skip(blocks), new.iter().skip(blocks));
    let [old, new] = [old, new].map(|text| text.split_at(prefix).1);
    let blocks = BLOCK * equal(old.rchunks_exact(BLOCK), new.rchunks_exact(BLOCK));
    let suffix = blocks + equal(old.iter().rev().skip(blocks), new.iter().rev().skip(blocks));
    (prefix, suffix)
}
