//! The left sides of equations.

use treeless_syntax::SyntaxKind::{Bar, Colon, Comma, Dashes, EquationItem, Is, LeftBracket, Name};

use super::item::{Item, Token};
use super::{Hidden, Mistake};
use crate::Edit;

/// The first token of the left side, and the `<=` after it.
fn left_side(item: &Item) -> Option<(usize, usize)> {
    let sign = item.find_beside(0, |token| token.kind == Is);
    Some((usize::from(item.at(0).kind == Dashes), sign?)).filter(|_| item.kind == EquationItem)
}

/// `all@(x :: xs)`, `all & x :: xs` and `(x :: xs) as all`.
pub(super) fn as_pattern(item: &Item) -> Option<Mistake> {
    let sign = item.find(1, |index, token| {
        let is_sign = match token.text {
            "@" | "&" => !item.is_own_function(token.text) && item.at(index + 1).kind != Is,
            "as" => {
                token.depth > 0 && item.starts_operand(index + 1) && !item.is_constructor(index - 1)
            }
            _ => false,
        };
        let is_defined =
            token.depth == 0 && index == item.at(1).last + 1 && item.at(0).kind == Dashes;
        is_sign
            && token.is_in_pattern
            && !is_defined
            && item.follows_operand(index)
            && !item.is_constructor(index)
    })?;
    let message = "this is an as-pattern, which some dialects of Hope have, but not Paterson's, which Treeless reads";
    let help = "match the parts, and write the whole again where it is needed, as in `--- f(x :: xs) <= g(x :: xs);`";
    let name = left_side(item).map(|(start, _)| item.at(start).text.into());
    Some(
        Mistake::new(item.at(sign).range, message)
            .help(help)
            .hiding(name),
    )
}

/// `dec plus : ...; --- x plus y <= ...;` with no `infix`.
pub(super) fn undeclared_infix(item: &Item) -> Option<Mistake> {
    let (start, sign) = left_side(item)?;
    let middle = item.at(start).last + 1;
    let name = item.at(middle);
    let is_between = middle + 1 < sign && name.kind == Name && !item.is_infix(middle);
    if !is_between || !item.is_own_function(name.text) || item.is_own_function(item.at(start).text)
    {
        return None;
    }
    let (declaration, _) = item.file.outline.unit(name.text.into())?.declaration?;
    let place = crate::edit::above_comments(item.file.parse, declaration);
    let line_end = crate::edit::line_end_at(item.file.parse.text(), place);
    let text = format!("infix {} : 5;", name.text);
    let mistake = Mistake::new(
        name.range,
        format!(
            "`{}` stands between its arguments, but is not declared `infix`",
            name.text
        ),
    )
    .help(format!(
        "write `{text}` above its `dec`, with a precedence from 1 to 9"
    ))
    .fix(
        format!("Add `{text}`"),
        [Edit::insert(place, text + line_end)],
    );
    Some(Mistake {
        hides: Hidden::Types(vec![name.text.into()]),
        ..mistake
    })
}

/// `f(-1)` and `f(n - 1)`.
pub(super) fn subtraction(item: &Item) -> Option<Mistake> {
    let minus = item.find(0, |_, token| token.is_in_pattern && token.text == "-")?;
    let (start, _) =
        left_side(item).filter(|(_, sign)| minus < *sign && !item.is_own_function("-"))?;
    let mistake = Mistake::new(
        item.span(minus, minus + 2),
        "a pattern can neither subtract nor be a negative number",
    );
    let help = "`n + 1` matches a number above zero, with `n` one less; for a negative one, use a variable and `if`";
    Some(mistake.help(help).hiding([item.at(start).text.into()]))
}

/// `[x :: xs]` and `[x | xs]`, where a list of lists was not meant.
pub(super) fn square_for_round(item: &Item) -> Option<Mistake> {
    let is_sign = |token: Token| token.text == "::" || matches!(token.kind, Colon | Bar);
    let opener = item.find(0, |index, token| {
        token.kind == LeftBracket
            && token.is_in_pattern
            && item.at(index + 1).last + 2 < token.last
            && is_sign(item.at(item.at(index + 1).last + 1))
            && item.has_error_in(item.span(index, token.last + 1))
    })?;
    let (sign, closer) = (item.at(opener + 1).last + 1, item.at(opener).last);
    let range = item.span(opener, closer + 1);
    let text = format!(
        "({} :: {})",
        item.text(opener + 1, sign),
        item.text(sign + 1, closer)
    );
    let mistake = Mistake::new(
        range,
        "a list's first element and its rest are matched in round brackets, with `::`",
    );
    let is_alone = item
        .find_beside(opener + 1, |token| token.kind == Comma)
        .is_none();
    let name = left_side(item).map(|(start, _)| item.at(start).text.into());
    is_alone.then(|| mistake.rewrite(range, &text).hiding(name))
}

/// `len x :: xs`, `fib n + 2` and `size Node(l, r)`.
pub(super) fn missing_brackets(item: &Item) -> Option<Mistake> {
    let (start, sign) = left_side(item)?;
    let name = item.at(start);
    let parts: Vec<usize> = item
        .beside(start + 1)
        .take_while(|index| *index < sign)
        .collect();
    let joins = |index: usize| {
        let token = item.at(index);
        token.kind == Colon
            || (item.is_infix(index) && (item.is_constructor(index) || token.text == "+"))
    };
    let is_function =
        item.is_own_function(name.text) || (name.is_word() && !item.is_constructor(start));
    if !is_function
        || parts.first().is_none_or(|first| joins(*first))
        || parts
            .iter()
            .any(|part| item.is_infix(*part) && !joins(*part))
    {
        return None;
    }
    let arguments_of = |index: usize| match item.scope.value(item.at(index).text.into()) {
        Some(value) if item.is_constructor(index) || item.at(index).text == "succ" => {
            value.shapes.len()
        }
        _ => 0,
    };
    let (mut groups, mut rest) = (Vec::new(), parts.into_iter().peekable());
    while let Some(first) = rest.next() {
        let mut last = rest
            .by_ref()
            .take(arguments_of(first))
            .last()
            .unwrap_or(first);
        while rest.next_if(|next| joins(*next)).is_some() {
            let operand = rest.next()?;
            last = rest
                .by_ref()
                .take(arguments_of(operand))
                .last()
                .unwrap_or(operand);
        }
        groups.extend((last > first).then_some((first, item.at(last).last + 1)));
    }
    let (first, end) = *groups.first()?;
    let bracket = |(first, end): &(usize, usize)| {
        [
            Edit::insert(item.at(*first).range.start(), "("),
            Edit::insert(item.before(*end).range.end(), ")"),
        ]
    };
    let colons = (start..sign)
        .map(|index| item.at(index))
        .filter(|token| token.kind == Colon);
    let edits: Vec<Edit> = groups
        .iter()
        .flat_map(bracket)
        .chain(colons.map(|colon| Edit::replace(colon.range, "::")))
        .collect();
    let shown = item.edited_in(item.span(start, sign), &edits);
    let mistake = Mistake::new(
        item.span(first, end),
        format!(
            "this pattern needs brackets, to be one argument of `{}`",
            name.text
        ),
    );
    Some(
        mistake
            .help(format!("write `{shown}`"))
            .fix(format!("Write `{shown}`"), edits)
            .hiding([name.text.into()]),
    )
}
