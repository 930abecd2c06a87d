//! Functions, as other languages define them.

use treeless_syntax::SyntaxKind::{
    Bar, Colon, Dashes, DecItem, DoubleEquals, EquationItem, ExpressionItem, IfKeyword, InKeyword,
    Is, LeftParen, LetKeyword, Name,
};
use treeless_syntax::{TextRange, TextSize};

use super::Mistake;
use super::item::{Item, Token};
use crate::edit::line_end_at;
use crate::file::File;
use crate::{Diagnostic, Edit};

const SHAPE: &str =
    "a function is a `dec` and equations: `dec f : num -> num;` and `--- f x <= x + 1;`";

fn is_sign(token: Token) -> bool {
    token.kind == Is || token.text == "="
}

/// `-- f x <= x + 1;`
pub(super) fn wrong_dashes(item: &Item) -> Option<Mistake> {
    let dashes = item.at(0);
    let sign = item
        .find_beside(1, is_sign)
        .filter(|sign| *sign < item.end_of_line(0))?;
    let is_equation = [1, item.at(1).last + 1]
        .iter()
        .any(|index| item.is_own_function(item.at(*index).text))
        || (item.at(sign).kind == Is
            && item.end_of_line(0) == item.len()
            && item.semicolon_at(item.len()).is_empty());
    (dashes.kind == Name && dashes.text.chars().all(|c| c == '-') && is_equation).then(|| {
        Mistake::new(dashes.range, "an equation starts with three dashes, `---`")
            .rewrite(dashes.range, "---")
            .hiding(item.names_from(1).into_iter().take(sign))
    })
}

/// `fun f x = ...`, `let rec f x = ...`, `def f(x): ...` and `int f(int x) { ... }`.
pub(super) fn foreign_function(item: &Item) -> Option<Mistake> {
    const ML: [&str; 2] = ["fun", "val"];
    const WITH_BLOCKS: [&str; 13] = [
        "def", "function", "func", "fn", "int", "void", "float", "double", "long", "bool", "char",
        "var", "const",
    ];
    let keyword = item.at(0);
    let name = 1 + usize::from(item.at(1).text == "rec");
    let is_let = keyword.kind == LetKeyword && {
        let count = |kind| {
            item.tokens
                .iter()
                .filter(|token| token.kind == kind)
                .count()
        };
        count(LetKeyword) > count(InKeyword) && item.at(name).text != "val"
    };
    let is_in_block = WITH_BLOCKS.contains(&keyword.text)
        && (item.at(2).kind == LeftParen || item.at(2).text == "=");
    let is_keyword =
        (is_in_block || ML.contains(&keyword.text)) && !item.is_own_function(keyword.text);
    if !(is_let || is_keyword) || !item.at(name).is_word() || !item.is_code() {
        return None;
    }
    let sign = item.find_beside(name, |token| {
        is_sign(token) || matches!(token.kind, DoubleEquals | Colon)
    });
    let message = match is_let {
        true => "this `let` has no `in`; outside an expression, a name is defined by an equation"
            .to_owned(),
        false => format!(
            "a definition does not start with `{}` in Hope",
            keyword.text
        ),
    };
    let mistake = Mistake::new(keyword.range, message)
        .help(SHAPE)
        .hiding([item.at(name).text.into()]);
    let Some(sign) = sign.filter(|sign| {
        item.at(*sign).kind != Colon && item.find(0, |_, token| token.text.contains('{')).is_none()
    }) else {
        return Some(mistake.covering(block(item)));
    };
    let line_end = line_end_at(item.file.parse.text(), keyword.range.start());
    let mut edits = vec![
        Edit::replace(item.span(0, name), "---"),
        Edit::replace(item.at(sign).range, "<="),
    ];
    let clauses = item.beside(sign).filter(|index| {
        item.at(*index).kind == Bar && item.at(index + 1).text == item.at(name).text
    });
    for bar in clauses {
        let gap = TextRange::new(item.before(bar).range.end(), item.at(bar).range.end());
        edits.push(Edit::replace(gap, format!(";{line_end}---")));
        edits.extend(
            item.find_beside(bar, is_sign)
                .map(|sign| Edit::replace(item.at(sign).range, "<=")),
        );
    }
    edits.push(Edit::insert(item.end(), item.semicolon_at(item.len())));
    Some(mistake.fix("Write it as an equation", edits))
}

/// The item and those that follow it, as far as its braces or its indented lines go.
pub(super) fn block(item: &Item) -> TextRange {
    let rest = item
        .file
        .parse
        .text()
        .get(usize::from(item.range.start())..)
        .unwrap_or_default();
    let mut lines = rest.split_inclusive('\n');
    let first = lines.next().unwrap_or_default();
    let inside = lines.take_while(|line| line.starts_with([' ', '\t', '{', '}', '\r', '\n']));
    TextRange::at(
        item.range.start(),
        TextSize::of(first) + inside.map(TextSize::of).sum::<TextSize>(),
    )
}

/// `f x | x > 0 <= 1 | otherwise <= 0`, and `f x if x > 0 <= 1`.
pub(super) fn guard(item: &Item) -> Option<Mistake> {
    let name = usize::from(item.at(0).kind == Dashes);
    let starts_guard = |token: Token| {
        matches!(token.kind, Bar | IfKeyword)
            || (token.text == "when" && item.has_error("type-error"))
    };
    let first = item.find_beside(name + 1, |token| {
        starts_guard(token) || is_sign(token) || token.kind.is_keyword()
    })?;
    let is_defined =
        name == 1 || item.is_own_function(item.at(0).text) || item.at(first).kind == Bar;
    if !starts_guard(item.at(first)) || !is_defined || !item.is_code() {
        return None;
    }
    item.find_beside(first, is_sign)?;
    let mistake = Mistake::new(
        item.at(first).range,
        "an equation has no guards in Hope: its right side chooses, with `if`",
    )
    .help("write `--- f x <= if x > 0 then a else b;`")
    .hiding([item.at(name).text.into()]);
    Some(mistake.fix(
        "Turn the guards into an `if`",
        guards_as_if(item, first).unwrap_or_default(),
    ))
}

/// `None` unless the last guard always holds.
fn guards_as_if(item: &Item, first: usize) -> Option<Vec<Edit>> {
    let bars: Vec<usize> = item
        .beside(first)
        .filter(|index| item.at(*index).kind == Bar)
        .collect();
    let (last, others) = bars
        .split_last()
        .filter(|(_, others)| others.first() == Some(&first))?;
    let is_otherwise = ["otherwise", "true", "True"].contains(&item.at(last + 1).text);
    let sign = item.at(last + 2);
    if !is_otherwise || !is_sign(sign) {
        return None;
    }
    let mut edits = vec![
        Edit::replace(item.span(*last, last + 3), "else"),
        Edit::insert(item.end(), item.semicolon_at(item.len())),
    ];
    for bar in others {
        let end = item.end_beside(bar + 1, |token| token.kind == Bar);
        let signs: Vec<usize> = item
            .beside(*bar)
            .take_while(|index| *index < end)
            .filter(|index| item.at(*index).text == sign.text)
            .collect();
        let [own] = signs.as_slice() else { return None };
        edits.push(Edit::replace(
            item.at(*bar).range,
            if *bar == first { "<= if" } else { "else if" },
        ));
        edits.push(Edit::replace(item.at(*own).range, "then"));
    }
    Some(edits)
}

/// `fact n = n * fact(n - 1);` is read as a comparison.
pub(super) fn equals_for_arrow(item: &Item) -> Option<Mistake> {
    let sign = sign_of_definition(item)?;
    let name = item.at(0).text;
    let is_new_name = |error: &Diagnostic| {
        error.code != "type-error" && error.range.end() <= item.at(sign).range.start()
    };
    let is_variable_unknown = item
        .errors
        .iter()
        .any(|error| is_new_name(error) && error.range != item.at(0).range);
    let is_definable = item.is_own_function(name) || !item.is_declared(name);
    let has_equations = item
        .file
        .outline
        .unit(name.into())
        .is_some_and(|unit| !unit.items.is_empty());
    let is_meant = match item.is_own_function(name) {
        true => is_variable_unknown || !has_equations,
        false => {
            is_variable_unknown || (is_definable && (sign == 1 || item.has_error("syntax-error")))
        }
    };
    is_meant.then(|| {
        let (run, edits) = as_equations(item.file, item.index);
        Mistake::new(
            item.at(sign).range,
            "an equation is written with `<=` in Hope; `=` only compares",
        )
        .help(format!("write `--- {} <= ...;`", item.text(0, sign)))
        .fix("Write it as an equation", edits)
        .covering(run)
        .hiding([name.into()])
    })
}

/// `--- f x := x + 1;`
pub(super) fn wrong_arrow(item: &Item) -> Option<Mistake> {
    let sign = item.at(item.at(*item.operands(1).last()?).last + 1);
    let has_own = item.find(0, |_, token| token.kind == Is).is_some();
    let is_arrow = ["=<", ":=", "->", "<-", "<==", ":-", "<", ">="].contains(&sign.text);
    (item.at(0).kind == Dashes && is_arrow && !has_own).then(|| {
        let message = format!(
            "the sides of an equation are parted by `<=`, not by `{}`",
            sign.text
        );
        Mistake::new(sign.range, message).rewrite(sign.range, "<=")
    })
}

/// An equation that has no `dec`, among those of a function with nearly its name.
pub(super) fn misspelt_function(item: &Item) -> Option<Mistake> {
    let (file, name) = (item.file, item.at(usize::from(item.at(0).kind == Dashes)));
    let own = file
        .outline
        .unit_at(item.index)
        .filter(|unit| unit.declaration.is_none() && unit.id.name == name.text)?;
    let above = file.unit_around(file.item_range(own.items.first()?.checked_sub(1)?).start())?;
    let meant = above.id.name;
    let distance = strsim::osa_distance(&name.text.to_lowercase(), &meant.to_lowercase());
    let is_incomplete = !file.checked(above).gaps.is_empty() || above.extent().1 > item.index;
    let is_near = distance == 0
        || (distance <= meant.len() / 3
            && (is_incomplete || !name.text.starts_with(meant.as_str())));
    let is_bare = above.items.is_empty() && (is_near || distance <= meant.len() / 2);
    (item.is_own_function(&meant) && (is_near || is_bare) && own.items.first() == Some(&item.index))
        .then(|| {
            let places = own
                .items
                .iter()
                .flat_map(|index| Item::new(file, *index, &[]).tokens);
            let edits = places
                .filter(|token| token.text == name.text)
                .map(|token| Edit::replace(token.range, meant.as_str()));
            Mistake::new(
                name.range,
                format!(
                    "`{}` has no `dec`, but the `dec` above is for `{meant}`",
                    name.text
                ),
            )
            .coded("missing-dec")
            .help(format!(
                "did you mean `{meant}`? If it is another function, give it a `dec` of its own"
            ))
            .fix(format!("Replace `{}` by `{meant}`", name.text), edits)
            .hiding([meant])
        })
}

/// `dec pi : num; pi = 3;` has no error, but leaves `pi` without equations.
pub(super) fn comparisons_for_equations(file: File, diagnostic: Diagnostic) -> Mistake {
    let declaration = file.item_at(diagnostic.range.start());
    let declaration =
        declaration.filter(|item| file.tree(*item).is_some_and(|tree| tree.kind() == DecItem));
    let next = declaration.map(|item| Item::new(file, item + 1, &[]));
    let name = file.text(diagnostic.range);
    match next.filter(|next| next.at(0).text == name && sign_of_definition(next).is_some()) {
        Some(next) => Mistake::from(diagnostic)
            .help("the `=` below only compares: an equation is written with `<=`")
            .fix("Write it as an equation", as_equations(file, next.index).1),
        None => diagnostic.into(),
    }
}

/// The `=` in `name pattern ... = ...`.
fn sign_of_definition(item: &Item) -> Option<usize> {
    let sign = item.at(*item.operands(0).last()?).last + 1;
    let is_expression =
        item.kind == ExpressionItem || (item.kind == EquationItem && item.has_error("missing-dec"));
    (is_expression && item.at(0).is_word() && item.at(sign).text == "=").then_some(sign)
}

/// The neighbouring items that define the same name with `=`, and the edits that mend them. Without
/// semicolons, one item holds several such lines.
fn as_equations(file: File, index: u32) -> (TextRange, Vec<Edit>) {
    let own = Item::new(file, index, &[]);
    let name = own.at(0).text;
    let alike = |index: u32| {
        Some(Item::new(file, index, &[]))
            .filter(|other| other.at(0).text == name && sign_of_definition(other).is_some())
    };
    let above = (0..index).rev().map_while(alike);
    let (mut run, mut edits) = (own.range, Vec::new());
    for item in above
        .chain((index + 1..).map_while(alike))
        .chain([Item::new(file, index, &[])])
    {
        run = run.cover(item.range);
        let starts = item
            .beside(0)
            .filter(|at| item.at(*at).starts_line && item.at(*at).text == name);
        for start in starts.filter(|start| *start == 0 || item.follows_operand(*start)) {
            let sign = item
                .operands(start)
                .last()
                .map_or(start, |last| item.at(*last).last + 1);
            if item.at(sign).text == "=" {
                edits
                    .extend((start > 0).then(|| Edit::insert(item.before(start).range.end(), ";")));
                edits.push(Edit::insert(item.at(start).range.start(), "--- "));
                edits.push(Edit::replace(item.at(sign).range, "<="));
            }
        }
        edits.push(Edit::insert(item.end(), item.semicolon_at(item.len())));
    }
    (run, edits)
}
