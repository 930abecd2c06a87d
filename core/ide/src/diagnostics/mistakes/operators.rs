//! Operators that mathematics and other languages write otherwise, or leave out.

use treeless_syntax::SyntaxKind::{
    Bar, Colon, Comma, InKeyword, Is, LeftParen, LetKeyword, Name, Number, RightParen,
};
use treeless_syntax::TextRange;

use super::Mistake;
use super::item::{Item, Token};
use crate::Edit;

fn is_comparison(token: Token) -> bool {
    ["=", "/=", "<", "=<", ">", ">="].contains(&token.text)
}

/// Whether it is no part of a comparison of numbers.
fn ends_comparison(token: Token) -> bool {
    let is_arithmetic = ["+", "-", "*", "/", "^"].contains(&token.text);
    match token.kind {
        Name if token.is_word() => ["and", "or", "AND", "OR"].contains(&token.text),
        Name => !is_arithmetic && !is_comparison(token),
        kind => kind.is_keyword() || matches!(kind, Comma | Bar | Is),
    }
}

/// `x : xs`, `a | b` and `x in xs`, each of which stops the parser.
pub(super) fn reserved_sign(item: &Item) -> Option<Mistake> {
    let index = item
        .error_at("syntax-error")
        .filter(|index| item.is_code() && item.follows_operand(*index))?;
    let sign = Some(item.at(index))
        .filter(|sign| !sign.is_in_pattern && item.starts_operand(index + 1))?;
    let respelt = |message: &str, new: &str| {
        let same = (index..item.len()).filter(|at| item.at(*at).kind == sign.kind);
        Mistake::new(sign.range, message).fix(
            format!("Write `{new}`"),
            same.map(|at| item.respell(at, new)),
        )
    };
    let is_rule = item
        .find(index, |_, token| ["=>", "<=", "->"].contains(&token.text))
        .is_some();
    match sign.kind {
        Colon if !is_rule => Some(respelt(
            "an element is put before a list by `::` in Hope",
            "::",
        )),
        Bar if !is_rule && sign.depth == 0 => Some(respelt(
            "truth values are joined by `or`; `|` separates the rules of a `lambda`",
            "or",
        )),
        InKeyword
            if item
                .find(0, |_, token| {
                    token.kind == LetKeyword || token.text == "letrec"
                })
                .is_none() =>
        {
            let mistake = Mistake::new(sign.range, "`in` only belongs to `let` in Hope");
            Some(
                mistake.help(
                    "whether a list holds a value is `member(x, xs)`, from the module `lists`",
                ),
            )
        }
        _ => None,
    }
}

/// `2x` and `2(x + 1)`.
pub(super) fn implied_product(item: &Item) -> Option<Mistake> {
    let number = item
        .error_at("type-error")
        .filter(|index| item.at(*index).kind == Number)?;
    let is_factor =
        item.is_glued(number) && item.starts_operand(number + 1) && !item.follows_operand(number);
    (is_factor && !item.has_error("unknown-name")).then(|| {
        let text = format!(
            "{} * {}",
            item.at(number).text,
            item.operand_text(number + 1)
        );
        let range = item.span(number, item.at(number + 1).last + 1);
        Mistake::new(range, "a product needs its `*`")
            .coded("type-error")
            .rewrite(range, &text)
    })
}

/// `0 < x < 10`
pub(super) fn chained_comparison(item: &Item) -> Option<Mistake> {
    let is_sign = |token: Token| is_comparison(token) || ends_comparison(token);
    let mut orders = (0..item.len())
        .filter(|index| is_comparison(item.at(*index)) && item.has_error("type-error"));
    orders.find_map(|first| {
        if item.has_error("unknown-name") {
            return None;
        }
        let second = item
            .find_beside(first + 1, is_sign)
            .filter(|second| is_comparison(item.at(*second)))?;
        let end = item.end_beside(second + 1, is_sign);
        item.has_error_in(item.span(first - 1.min(first), end))
            .then(|| {
                let middle = item.text(first + 1, second);
                Mistake::new(
                    item.span(first, second + 1),
                    "comparisons do not chain in Hope: two are joined by `and`",
                )
                .coded("type-error")
                .help("write `a < b and b < c`")
                .fix(
                    "Join them by `and`",
                    [Edit::insert(
                        item.before(second).range.end(),
                        format!(" and {middle}"),
                    )],
                )
            })
    })
}

/// `not x = 0`
pub(super) fn negated_operand(item: &Item) -> Option<Mistake> {
    let first = item
        .error_at("type-error")
        .filter(|index| item.before(*index).text == "not")?;
    let end = item.end_beside(first, ends_comparison);
    item.beside(first)
        .take_while(|index| *index < end)
        .find(|index| is_comparison(item.at(*index)))?;
    let range = item.span(first - 1, end);
    let mistake = Mistake::new(
        range,
        "`not` is a function, and binds tighter than a comparison",
    );
    Some(
        mistake
            .coded("type-error")
            .rewrite(range, &format!("not({})", item.text(first, end))),
    )
}

/// `.5`, `5.` and `xs.length`, where no module has given `.` a meaning.
pub(super) fn dot(item: &Item) -> Option<Mistake> {
    let dot = item.find_foreign(&["."]).filter(|dot| {
        item.is_code() && *dot + 1 < item.len() || item.before(*dot).kind == Number
    })?;
    let (is_after, is_before) = (
        dot > 0 && item.is_glued(dot - 1) && item.follows_operand(dot),
        item.is_glued(dot),
    );
    let (before, after) = (item.before(dot), item.at(dot + 1));
    let number = |range: TextRange, text: String| {
        Mistake::new(range, "a number has digits on both sides of its point").rewrite(range, &text)
    };
    match (is_after, is_before) {
        (false, true) if after.kind == Number => {
            Some(number(item.span(dot, dot + 2), format!("0.{}", after.text)))
        }
        (true, _) if before.kind == Number && !after.is_word() => {
            Some(number(item.span(dot - 1, dot + 1), before.text.to_owned()))
        }
        (true, true) if after.is_word() && !item.is_declared(after.text) => {
            let mistake = Mistake::new(
                item.span(dot, dot + 2),
                "Hope has no methods or fields: a function stands before its argument",
            );
            Some(
                mistake.coded("unknown-name").help(
                    "for example `length xs`, with `uses lists;`; a pattern takes a value apart",
                ),
            )
        }
        _ => None,
    }
}

/// `main()`
pub(super) fn empty_brackets(item: &Item) -> Option<Mistake> {
    let opener = item.find(1, |index, token| {
        token.kind == LeftParen && item.at(index + 1).kind == RightParen
    })?;
    let range = TextRange::new(
        item.before(opener).range.end(),
        item.at(opener + 1).range.end(),
    );
    let mistake = Mistake::new(
        item.span(opener, opener + 2),
        "Hope has no `()`: what takes no argument is a constant, and is written by its name alone",
    );
    let removal =
        (item.is_code() && item.before(opener).is_word()).then(|| Edit::replace(range, ""));
    Some(mistake.fix("Remove `()`", removal))
}
