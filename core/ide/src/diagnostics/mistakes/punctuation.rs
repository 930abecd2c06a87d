//! Semicolons, signs and brackets.

use treeless_syntax::SyntaxKind::{
    Bar, Comma, ElseKeyword, Gives, IfKeyword, InKeyword, LambdaKeyword, LeftBracket, LeftParen,
    LetKeyword, LetrecKeyword, Name, Number, PlusPlus, RightBracket, RightParen, ThenKeyword,
    WhereKeyword, WhererecKeyword,
};
use treeless_syntax::{SyntaxKind, TextRange, TextSize};

use super::Mistake;
use super::item::{Item, Token};
use crate::Edit;

/// `[1; 2; 3]`
pub(super) fn semicolons_in_list(item: &Item) -> Option<Mistake> {
    let is_open = |item: &Item| {
        item.tokens.iter().any(|token| {
            let last = item.at(token.last);
            token.kind == LeftBracket && (last.kind != RightBracket || last.depth != token.depth)
        })
    };
    if !is_open(item) {
        return None;
    }
    let semicolon = |range: TextRange| TextRange::new(range.end() - TextSize::new(1), range.end());
    let (mut edits, mut previous) = (Vec::new(), item.range);
    for index in item.index + 1.. {
        let next = Item::new(item.file, index, &[]);
        let goes_on = next.len() > 0 && !next.at(0).kind.is_keyword() && !is_open(&next);
        if !goes_on || !next.is_code() || !item.file.text(previous).ends_with(';') {
            return None;
        }
        edits.push(Edit::replace(semicolon(previous), ","));
        if next.at(next.end_beside(0, |_| false)).kind == RightBracket {
            let mistake = Mistake::new(
                semicolon(item.range),
                "the elements of a list are separated by `,` in Hope; `;` ends an item",
            );
            return Some(mistake.fix("Write `,`", edits).covering(next.range));
        }
        previous = next.range;
    }
    None
}

/// `if a then b; else c;`
pub(super) fn early_semicolon(item: &Item) -> Option<Mistake> {
    let goes_on = |item: &Item| {
        matches!(
            item.at(0).kind,
            ThenKeyword | ElseKeyword | InKeyword | WhereKeyword | WhererecKeyword | Bar | PlusPlus
        )
    };
    let (above, below) = match goes_on(item) {
        true => (item.index.checked_sub(1)?, item.index),
        false => (item.index, item.index + 1),
    };
    let (above, below) = (
        Item::new(item.file, above, &[]),
        Item::new(item.file, below, &[]),
    );
    let semicolon = TextRange::new(above.range.end().checked_sub(1.into())?, above.range.end());
    (goes_on(&below) && item.file.text(semicolon) == ";").then(|| {
        let message = format!(
            "this `;` ends the item, though it goes on with `{}`",
            below.at(0).text
        );
        Mistake::new(semicolon, message)
            .fix("Remove `;`", [Edit::replace(semicolon, "")])
            .covering(above.range.cover(below.range))
            .hiding(below.names_from(0))
    })
}

/// Where a bracket lacks its partner, whatever else looks wrong is likely to follow from that.
pub(super) fn unpaired_bracket(item: &Item) -> Option<Mistake> {
    let first = item.at(item.error_at("syntax-error")?);
    let count = |kinds: [SyntaxKind; 2]| {
        item.tokens
            .iter()
            .filter(|token| kinds.contains(&token.kind))
            .count()
    };
    let (opened, closed) = (
        count([LeftParen, LeftBracket]),
        count([RightParen, RightBracket]),
    );
    // A quote that is never closed takes the brackets of its line with it.
    if opened == closed || matches!(first.kind, SyntaxKind::Char | SyntaxKind::String) {
        return None;
    }
    if closed > opened {
        let stray = item.at(item.end_beside(0, |_| false));
        let mistake = Mistake::new(
            stray.range,
            format!("this `{}` closes no bracket", stray.text),
        );
        return Some(mistake.help("remove it, or open its bracket further left"));
    }
    let closer_of = |token: &Token| if token.kind == LeftParen { ")" } else { "]" };
    let is_open = |token: &&Token| {
        let last = item.at(token.last);
        matches!(token.kind, LeftParen | LeftBracket)
            && (last.text != closer_of(token) || last.depth != token.depth)
    };
    let opener = item.tokens.iter().rfind(is_open)?;
    let message = format!(
        "this `{}` is never closed: a `{}` is missing",
        opener.text,
        closer_of(opener)
    );
    Some(Mistake::new(opener.range, message))
}

/// A line that is not indented, and that could start an item, after one that could end it.
pub(super) fn missing_semicolon(item: &Item) -> Option<Mistake> {
    let text = item.file.parse.text();
    let column = |index: usize| {
        let before = text
            .get(..usize::from(item.at(index).range.start()))
            .unwrap_or_default();
        let indent = before.trim_end_matches([' ', '\t']);
        if indent.is_empty() || indent.ends_with(['\n', '\r']) {
            before.len() - indent.len()
        } else {
            0
        }
    };
    let (mut unfinished, own_column) = (0, column(0));
    let next = item.beside(0).find(|index| {
        let token = item.at(*index);
        let starts = item.starts_operand(*index)
            || matches!(
                token.kind,
                IfKeyword | LetKeyword | LetrecKeyword | LambdaKeyword
            );
        let is_next = token.starts_line
            && unfinished == 0
            && !token.is_in_pattern
            && starts
            && item.follows_operand(*index);
        unfinished += match token.kind {
            IfKeyword | LetKeyword | LetrecKeyword => 1,
            ElseKeyword | InKeyword => -1,
            _ => 0,
        };
        is_next && column(*index) <= own_column
    })?;
    let last = item.before(next).range;
    let is_to_blame = item
        .errors
        .iter()
        .any(|error| error.code != "unknown-name" || error.range.start() > last.start());
    let is_definition = item
        .operands(0)
        .last()
        .is_some_and(|last| item.at(item.at(*last).last + 1).text == "=");
    (is_to_blame && !(is_definition && item.is_code())).then(|| {
        Mistake::new(
            last,
            "a `;` is missing after this, so the next line is read as a part of it",
        )
        .fix("Insert `;`", [Edit::insert(last.end(), ";")])
        .hiding(item.names_from(next).into_iter().take(1))
    })
}

/// x \`div\` 2
pub(super) fn backticks(item: &Item) -> Option<Mistake> {
    let tick = item
        .find_foreign(&["`"])
        .filter(|tick| item.at(tick + 2).text == "`")?;
    let (name, range) = (item.at(tick + 1).text, item.span(tick, tick + 3));
    let mistake = Mistake::new(
        range,
        "Hope has no backticks: a name is an operator if it is declared `infix`",
    );
    Some(match item.is_infix(tick + 1) {
        true => mistake.rewrite(range, name),
        false => mistake.help(format!("write `{name}` before its arguments")),
    })
}

/// `if x => 0 then`
pub(super) fn reversed_comparison(item: &Item) -> Option<Mistake> {
    let sign = item
        .error_at("syntax-error")
        .filter(|index| item.at(*index).kind == Gives)?;
    let is_compared = item.is_code()
        && item.follows_operand(sign)
        && item.starts_operand(sign + 1)
        && item
            .find(0, |_, token| matches!(token.kind, LambdaKeyword | Bar))
            .is_none()
        && (0..sign).any(|index| {
            matches!(item.at(index).text, "if" | "<=")
                && item.at(index).depth == item.at(sign).depth
        });
    let range = item.at(sign).range;
    is_compared.then(|| {
        Mistake::new(
            range,
            "greater-or-equal is written `>=`; `=>` belongs to `lambda`",
        )
        .rewrite(range, ">=")
    })
}

/// `3 * -1`, `abs -x`, `3*-1` and `~1`.
pub(super) fn unary_minus(item: &Item) -> Option<Mistake> {
    let is_unary = |index: usize| {
        let token = item.at(index);
        let operator = token
            .text
            .strip_suffix(['-', '~'])
            .filter(|_| token.kind == Name)?;
        if !item.starts_operand(index + 1) || token.is_in_pattern {
            return None;
        }
        let is_function = || {
            let value = item.scope.value(item.before(index).text.into());
            value.is_some_and(|value| !value.shapes.is_empty())
                && item.has_error_in(item.span(index - 1, index + 2))
        };
        let is_section = item.before(index).kind == LeftParen
            && token.text == "-"
            && item
                .at(item.end_beside(index, |token| token.kind == Comma))
                .kind
                == RightParen;
        let is_one = match operator {
            "" if token.text == "~" => !item.is_declared("~"),
            "" if is_section => item.has_error_in(item.span(index - 1, index + 1)),
            "" if item.follows_operand(index) => {
                item.is_glued(index) && !item.is_glued(index - 1) && is_function()
            }
            "" => index == 0 || item.before(index).text != "nonop",
            _ => {
                !item.is_declared(token.text)
                    && (operator == "<=" || item.scope.fixity(operator.into()).is_some())
            }
        };
        is_one.then_some((operator, is_section))
    };
    let (mut edits, mut first, mut done) = (Vec::new(), None, 0);
    for index in (0..item.len()).filter(|_| item.is_code()) {
        let Some((operator, is_section)) = is_unary(index).filter(|_| index >= done) else {
            continue;
        };
        let is_one_operand =
            item.at(index + 1).kind == Number || item.follows_operand(index) && operator.is_empty();
        let last = if is_one_operand {
            index + 1
        } else {
            *item.operands(index + 1).last()?
        };
        done = item.at(last).last + 1;
        let negative = format!("0 - {}", item.text(index + 1, done));
        let text = match operator {
            _ if is_section => negative.clone(),
            "" => format!("({negative})"),
            _ => format!("{operator} ({negative})"),
        };
        edits.push(Edit::replace(item.span(index, done), text));
        first = first.or(Some((
            item.span(index, done),
            negative,
            is_section || item.follows_operand(index),
        )));
    }
    let (range, negative, is_well_formed) = first?;
    let code = if is_well_formed && item.has_error("type-error") {
        "type-error"
    } else {
        "syntax-error"
    };
    let mistake = Mistake::new(
        range,
        "Hope has no unary minus: a negative number is subtracted from zero",
    )
    .coded(code);
    Some(
        mistake
            .help(format!("write `({negative})`"))
            .fix(format!("Write `({negative})`"), edits),
    )
}

/// `[1..n]` is a list whose one element is the range.
pub(super) fn range_in_brackets(item: &Item) -> Option<Mistake> {
    let dots = item.find(1, |index, token| {
        token.text == ".." && item.has_error_in(item.span(index - 1, index + 1))
    })?;
    let opener = (0..dots).rfind(|index| item.at(*index).depth < item.at(dots).depth)?;
    let closer = item.at(opener).last;
    let is_alone = item
        .find_beside(opener + 1, |token| token.kind == Comma)
        .is_none();
    if item.at(opener).kind != LeftBracket || item.at(closer).kind != RightBracket || !is_alone {
        return None;
    }
    let range = item.span(opener, closer + 1);
    let mistake = Mistake::new(range, "a range has no square brackets in Hope").coded(
        if item.has_error("unknown-name") {
            "unknown-name"
        } else {
            "type-error"
        },
    );
    let text = match dots + 1 == closer {
        true => format!("(from({}))", item.text(opener + 1, dots)),
        false => format!("({})", item.text(opener + 1, closer)),
    };
    let mut mistake = mistake.rewrite(range, &text);
    if !item.is_declared("..") {
        mistake = mistake.help(format!("write `{text}`, and add `uses range;`"));
        let import = crate::assists::imports::Importer::new(item.file).edit(item.index, "range");
        mistake
            .fixes
            .iter_mut()
            .for_each(|(_, edits)| edits.extend(import.clone().ok()));
    }
    Some(mistake)
}

/// `xs[0]`
pub(super) fn subscript(item: &Item) -> Option<Mistake> {
    let list = item.error_at("type-error")?;
    let (name, opener) = (item.at(list), item.at(list + 1));
    let is_subscript = name.is_word()
        && !item.is_declared(name.text)
        && item.is_glued(list)
        && opener.kind == LeftBracket;
    let index =
        Some(item.text(list + 2, opener.last)).filter(|index| is_subscript && !index.is_empty())?;
    let index = if opener.last == list + 3 {
        index.to_owned()
    } else {
        format!("({index})")
    };
    let mistake = Mistake::new(
        item.span(list, opener.last + 1),
        "a list is indexed by `@` in Hope, from the module `list`",
    );
    Some(mistake.coded("type-error").help(format!(
        "write `{} @ {index}`; the first element is number 0",
        name.text
    )))
}
