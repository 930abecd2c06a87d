//! Comments of other languages, and operators that start a comment in Hope.

use rustc_hash::FxHashSet;
use treeless_ir::Symbol;
use treeless_syntax::SyntaxKind::Name;
use treeless_syntax::{TextRange, TextSize, tokenize};

use super::Mistake;
use super::item::{Item, is_word};
use crate::Edit;

const LINE_ENDS: [char; 2] = ['\n', '\r'];
const LINE_COMMENTS: [&str; 4] = ["--", "//", "#", "%"];
const BLOCK_COMMENTS: [(&str, &str); 5] = [
    ("/*", "*/"),
    ("{-", "-}"),
    ("(*", "*)"),
    ("\"\"\"", "\"\"\""),
    ("{", "}"),
];
/// The end of a block comment is sought no further than this.
const MOST_BLOCK_BYTES: usize = 20_000;

struct Comment {
    opener: &'static str,
    range: TextRange,
    edit: Edit,
}

/// `-- text`, `// text`, `/* text */` and their like.
pub(super) fn foreign_comment(item: &Item) -> Option<Mistake> {
    let mut comments: Vec<Comment> = Vec::new();
    let mut code = FxHashSet::default();
    let mut has_judged_line = false;
    for (index, token) in item.tokens.iter().enumerate() {
        if comments
            .last()
            .is_some_and(|last| token.range.start() < last.range.end())
        {
            continue;
        }
        has_judged_line &= !token.starts_line;
        let found = (!has_judged_line)
            .then(|| comment_at(item, index))
            .flatten();
        has_judged_line |= found.is_some();
        let is_first = code.is_empty();
        match found.filter(|found| is_first || is_prose(item, found, &code)) {
            Some(found) => comments.push(found),
            None => _ = code.insert(token.text.into()),
        }
    }
    let (first, last) = (comments.first()?, comments.last()?);
    // A `;` or a keyword in the comment starts an item, which may go on into code.
    if let Some(index) = item
        .file
        .item_at(last.range.end())
        .filter(|index| *index > item.index)
    {
        code.extend(Item::new(item.file, index, &[]).names_from(0));
    }
    let message = format!(
        "a comment starts with `!` in Hope, not with `{}`",
        first.opener
    );
    let mistake = Mistake::new(
        TextRange::at(first.range.start(), TextSize::of(first.opener)),
        message,
    )
    .help("it runs to the end of its line, so each line needs a `!`")
    .covering(first.range.cover(last.range))
    .hiding(code);
    Some(mistake.fix(
        "Start the comment with `!`",
        comments.into_iter().map(|one| one.edit),
    ))
}

/// `x != 0`, `!done` and `xs !! 2`: the rest of the line is lost as a comment.
pub(super) fn exclamation_mark(item: &Item) -> Option<Mistake> {
    let text = item.file.parse.text();
    (0..item.len())
        .filter(|_| item.is_code())
        .find_map(|index| {
            let end = item.at(index).range.end();
            let after = text.get(usize::from(end)..)?;
            let comment = after.trim_start_matches([' ', '\t']);
            let rest = comment.strip_prefix('!')?.split(LINE_ENDS).next()?;
            let start = end + TextSize::of(after) - TextSize::of(comment);
            let starts_operand = |c: char| c.is_alphabetic() || c == '(';
            let is_code = rest.trim_end().ends_with(';') || rest.contains(" then");
            let (sign, meant, what) = match rest.chars().next()? {
                '=' if !item.follows_operand(index + 1) => return None,
                '=' if rest.starts_with("==") => ("!==", "/=", "not-equal is `/=`"),
                '=' => ("!=", "/=", "not-equal is `/=`"),
                '!' if is_code && item.follows_operand(index + 1) => (
                    "!!",
                    "@",
                    "a list is indexed by `@`, from the module `list`",
                ),
                c if starts_operand(c) && is_code && !item.follows_operand(index + 1) => {
                    ("!", "not ", "negation is `not`")
                }
                _ => return None,
            };
            let range = TextRange::at(start, TextSize::of(sign));
            let mistake = Mistake::new(range, format!("`{sign}` starts a comment in Hope; {what}"));
            Some(
                mistake
                    .rewrite(range, meant)
                    .hiding(item.names_from(index + 1)),
            )
        })
}

fn comment_at(item: &Item, index: usize) -> Option<Comment> {
    let token = item.at(index);
    let start = token.range.start();
    let rest = item.file.parse.text().get(usize::from(start)..)?;
    if let Some(opener) = LINE_COMMENTS
        .into_iter()
        .find(|opener| rest.starts_with(opener))
    {
        let line = rest.split(LINE_ENDS).next()?;
        let marks = line.len() - line.trim_start_matches(|c| opener.contains(c)).len();
        return (token.kind == Name).then(|| Comment {
            opener,
            range: TextRange::at(start, TextSize::of(line)),
            edit: Edit::replace(
                TextRange::at(start, TextSize::new(marks.min(3) as u32)),
                "!",
            ),
        });
    }
    let (opener, closer) = BLOCK_COMMENTS
        .into_iter()
        .find(|(opener, _)| rest.starts_with(opener))?;
    let near = rest.get(opener.len()..rest.floor_char_boundary(MOST_BLOCK_BYTES))?;
    let (inside, _) = near.split_once(closer)?;
    // `(* 2)` is a section, and braces are a comment only as Pascal has them: alone, and in words.
    let is_section = opener == "(*" && inside.split('(').next()?.contains(')');
    if is_section || (opener == "{" && (index > 0 || inside.contains([',', ';']))) {
        return None;
    }
    let range = TextRange::at(
        start,
        TextSize::of(opener) + TextSize::of(inside) + TextSize::of(closer),
    );
    let after = rest
        .get(usize::from(range.len())..)?
        .split(LINE_ENDS)
        .next()?;
    let line_end = crate::edit::line_end_at(item.file.parse.text(), start);
    let lines = inside.trim_start_matches('*').trim().lines();
    let lines = lines.map(|line| format!("! {}", line.trim().trim_start_matches("* ")));
    let mut text = lines.collect::<Vec<_>>().join(line_end);
    text += if after.trim().is_empty() {
        ""
    } else {
        line_end
    };
    let edit = Edit::replace(range, text);
    Some(Comment {
        opener,
        range,
        edit,
    })
}

/// `x // 2` and `num # num` are no comments. One has a word that is no part of the code.
fn is_prose(item: &Item, comment: &Comment, code: &FxHashSet<Symbol>) -> bool {
    let text = item.file.text(comment.range);
    let is_plain_word = |word: &str| {
        let name = word.into();
        is_word(word)
            && !code.contains(&name)
            && item.scope.value(name).is_none()
            && item.scope.ty(name).is_none()
            && !item.scope.is_type_variable(name)
    };
    let ends_item = LINE_COMMENTS.contains(&comment.opener) && text.trim_end().ends_with(';');
    let is_in_type = !item.is_code() && comment.opener == "#";
    let mut words = tokenize(text).filter(|(kind, _)| *kind == Name);
    !is_in_type && !ends_item && words.any(|(_, range)| is_plain_word(&text[range]))
}
