//! Arguments that are grouped otherwise than their function takes them.

use treeless_ir::Type;
use treeless_syntax::SyntaxKind::{Comma, LeftParen, Number};

use super::Mistake;
use super::item::Item;
use crate::file::File;
use crate::{Diagnostic, Edit};

/// A cyclic type has no last argument, and no last part.
const MOST_COUNTED: usize = 16;

/// For each curried argument of the name at `index`, the parts of its tuple.
fn widths(item: &Item, index: usize) -> Option<Vec<usize>> {
    let name = item.at(index).text;
    let is_variable = item
        .tokens
        .iter()
        .skip(2)
        .any(|token| token.is_in_pattern && token.text == name);
    let ty = item
        .scope
        .value(name.into())?
        .ty
        .as_ref()
        .filter(|_| !is_variable || item.is_constructor(index))?;
    let view = item.file.view();
    let chain = |ty: &Type, split: fn(&Type) -> Option<(&Type, &Type)>| -> Vec<Type> {
        let rests = std::iter::successors(Some(ty.expand(&view)), |ty| {
            Some(split(ty)?.1.expand(&view))
        });
        rests
            .take(MOST_COUNTED)
            .filter_map(|ty| Some(split(&ty)?.0.clone()))
            .collect()
    };
    let arguments = chain(ty, Type::as_function);
    Some(
        arguments
            .iter()
            .map(|argument| chain(argument, Type::as_pair).len() + 1)
            .collect(),
    )
}

/// `add 1 2` for `add(1, 2)`, `map(f, xs)` for `map f xs`, and `length tail xs`.
pub(super) fn wrongly_grouped(item: &Item) -> Option<Mistake> {
    let error = item
        .error_at("type-error")
        .filter(|_| item.is_code() && !item.has_error("unknown-name"))?;
    let first = regrouped_around(item, error)?;
    let (head, message, _) = &first;
    // The same call is likely to be written in the same way throughout the item.
    let others = (0..item.len())
        .filter(|index| index != head && item.at(*index).text == item.at(*head).text);
    let alike = others
        .take(MOST_COUNTED)
        .filter_map(|index| regrouped(item, index))
        .filter(|other| other.1 == *message);
    let (head, message, own) = first.clone();
    let end = item.at(*item.operands(head).last()?).last + 1;
    let shown = item.edited_in(item.span(head, end), &own);
    let edits: Vec<Edit> = own
        .into_iter()
        .chain(alike.flat_map(|(_, _, edits)| edits))
        .collect();
    let mistake = Mistake::new(item.span(head, end), message).coded("type-error");
    Some(
        mistake
            .help(format!("write `{shown}`"))
            .fix(format!("Write `{shown}`"), edits),
    )
}

/// `foldr (+) 0 xs`, where a tuple comes first and more arguments after it.
pub(super) fn curried_fold(item: &Item) -> Option<Mistake> {
    let error = item.error_at("type-error").filter(|_| item.is_code())?;
    let argument =
        (0..=error).rfind(|index| item.follows_operand(*index) && item.at(*index).last >= error)?;
    let head = argument
        .checked_sub(1)
        .filter(|head| !item.follows_operand(*head))?;
    let (takes, name) = (widths(item, head)?, item.at(head).text);
    let (width, given) = (*takes.first()?, item.operands(argument).len());
    let is_tuple = item.at(argument).kind == LeftParen
        && item
            .find_beside(argument + 1, |token| token.kind == Comma)
            .is_some();
    let ty = item
        .file
        .view()
        .write_type(item.scope.value(name.into())?.ty.as_ref()?);
    (width > 1 && takes.len() > 1 && given >= width && !is_tuple).then(|| {
        let message = format!(
            "`{name}` takes its first {width} arguments as one tuple, in one pair of brackets"
        );
        Mistake::new(item.span(head, item.at(argument).last + 1), message)
            .coded("type-error")
            .help(format!("its type is `{ty}`, which also gives their order"))
    })
}

/// `a max b`, where `max` takes a pair but is not `infix`.
pub(super) fn function_as_operator(item: &Item) -> Option<Mistake> {
    let first = item
        .error_at("type-error")
        .filter(|index| item.is_code() && !item.is_declared(item.at(*index).text))?;
    let [_, middle, last] = item.operands(first)[..] else {
        return None;
    };
    let (name, range) = (
        item.at(middle).text,
        item.span(first, item.at(last).last + 1),
    );
    let mistake = Mistake::new(
        range,
        format!("`{name}` is not declared `infix`, so it stands before its arguments"),
    );
    let text = format!(
        "{name}({}, {})",
        item.operand_text(first),
        item.operand_text(last)
    );
    // With no equations, it is most likely defined as an operator too, and that is the mistake.
    let is_defined =
        (item.file.outline.unit(name.into())).is_none_or(|unit| !unit.items.is_empty());
    (is_defined && widths(item, middle)? == [2])
        .then(|| mistake.coded("type-error").rewrite(range, &text))
}

/// The function, the message and the edits.
type Regrouping = (usize, String, Vec<Edit>);

/// Tries the application that holds the token `error`, and then the one around its bracket.
fn regrouped_around(item: &Item, error: usize) -> Option<Regrouping> {
    let head_of = |index: usize| {
        let depth = item.at(index).depth;
        (0..=index).rfind(|at| item.at(*at).depth == depth && !item.follows_operand(*at))
    };
    let opener = (0..error).rfind(|index| item.at(*index).depth < item.at(error).depth);
    [Some(error), opener]
        .into_iter()
        .flatten()
        .find_map(|index| regrouped(item, head_of(index)?))
}

fn regrouped(item: &Item, head: usize) -> Option<Regrouping> {
    let name = item.at(head).text;
    let operands = item.operands(head);
    let (_, given) = operands
        .split_first()
        .filter(|_| !item.follows_operand(head))?;
    let (first, last) = (*given.first()?, item.at(*given.last()?).last);
    let commas = |opener: usize| -> Vec<usize> {
        let inside = item
            .beside(opener + 1)
            .filter(|_| item.at(opener).kind == LeftParen);
        inside
            .filter(|index| item.at(*index).kind == Comma)
            .collect()
    };
    let gap = |left: usize, right: usize, text: &str| {
        let range = treeless_syntax::TextRange::new(
            item.at(left).range.end(),
            item.at(right).range.start(),
        );
        Edit::replace(range, text)
    };
    let close = Edit::insert(item.at(last).range.end(), ")");
    let takes = widths(item, head)?;
    if let [width] = takes.as_slice()
        && *width > 1
        && given.len() == *width
        && commas(first).is_empty()
    {
        let separators = given.iter().skip(1).map(|next| gap(next - 1, *next, ", "));
        let edits = [gap(head, first, "("), close]
            .into_iter()
            .chain(separators)
            .collect();
        let message =
            format!("`{name}` takes one tuple, so its arguments go in one pair of brackets");
        return Some((head, message, edits));
    }
    if given.len() == 1
        && takes.len() > 1
        && takes.first() == Some(&1)
        && commas(first).len() + 1 == takes.len()
    {
        let bounds: Vec<usize> = [first]
            .into_iter()
            .chain(commas(first))
            .chain([last])
            .collect();
        let is_atom: Vec<bool> = std::iter::zip(&bounds, bounds.iter().skip(1))
            .map(|(left, right)| {
                item.at(left + 1).last + 1 == *right && item.starts_operand(left + 1)
            })
            .collect();
        let bracket = |part: Option<usize>, text| match part.and_then(|part| is_atom.get(part)) {
            Some(false) => text,
            _ => "",
        };
        let edits = bounds.iter().enumerate().map(|(part, bound)| {
            let (closer, opener) = (bracket(part.checked_sub(1), ")"), bracket(Some(part), "("));
            match *bound == last {
                true => Edit::replace(item.at(last).range, closer),
                false => gap(bound - 1, bound + 1, &format!("{closer} {opener}")),
            }
        });
        let message =
            format!("`{name}` takes its arguments one by one, so they stand side by side");
        return Some((head, message, edits.collect()));
    }
    let inner = *given.get(takes.len().checked_sub(1)?)?;
    let surplus = given.len() - takes.len();
    (surplus > 0 && widths(item, inner)?.len() == surplus).then(|| {
        let message = format!(
            "`{}` and its arguments need brackets, to be one argument of `{name}`",
            item.at(inner).text
        );
        let opener = if inner == first { "(" } else { " (" };
        (head, message, vec![gap(inner - 1, inner, opener), close])
    })
}

/// `fact n - 1` calls `fact n`, and never ends.
pub(super) fn recursion_on_the_same(file: File, diagnostic: Diagnostic) -> Mistake {
    let regroup = || {
        let item = Item::new(file, file.item_at(diagnostic.range.start())?, &[]);
        let head = item.find(0, |_, token| {
            token.range.start() == diagnostic.range.start()
        })?;
        let last = item.find(head, |_, token| token.range.end() == diagnostic.range.end())?;
        let call = item.text(head, last + 1);
        let is_stepped = |at: &usize| {
            item.at(*at).is_word()
                && at
                    .checked_sub(last - head)
                    .is_some_and(|start| item.text(start, at + 1) == call)
                && ["-", "+", "/", "div"].contains(&item.at(at + 1).text)
                && item.at(at + 2).kind == Number
        };
        let bracket = |at: usize| {
            [
                Edit::insert(item.at(at).range.start(), "("),
                Edit::insert(item.at(at + 2).range.end(), ")"),
            ]
        };
        let edits: Vec<Edit> = (0..item.len())
            .filter(is_stepped)
            .flat_map(bracket)
            .collect();
        (last > head && is_stepped(&last)).then(|| {
            let meant = format!("{} ({})", item.text(head, last), item.text(last, last + 3));
            (call, item.at(last + 1).text, meant, edits)
        })
    };
    let Some((call, operator, meant, edits)) = regroup() else {
        return diagnostic.into();
    };
    Mistake::from(diagnostic)
        .help(format!(
            "a call binds tighter than `{operator}`, so this calls `{call}` itself: write `{meant}`"
        ))
        .fix(format!("Write `{meant}`"), edits)
}
