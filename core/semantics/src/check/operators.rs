//! Operators that exist in Hope, but mean something else in other languages.
//!
//! `x < 0 || x > 9` fails on an operand, though the mistake is the operator. So once an operand has
//! failed, the types of all of them are inferred by themselves, and tell what was meant.

use treeless_ir::unify::Ty;
use treeless_ir::{Symbol, Type};

use super::{Checker, Reason};
use crate::terms::{Form, Name, Term};
use crate::{Fault, Problem};

/// The operator that mends a type error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Respelling {
    /// One of the unit's own items.
    pub item: u32,
    /// Each use of the wrong operator in one chain.
    pub tokens: Vec<u32>,
    pub operator: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Bool,
    List,
    Function,
    Unknown,
    Other,
}

const FALSE_FRIENDS: [&str; 11] = ["||", "&", "AND", "OR", "<>", "+", "@", "^", ".", "//", "::"];

impl Checker<'_> {
    /// `term` has just had the item's type error. If its operator is to blame, that takes the error over.
    pub(super) fn blame_operator(&mut self, term: &Term, expected: Ty) {
        let Form::Infix(name, _, pair) = &term.form else {
            return;
        };
        let Some(problem) = self.checked.problems.iter().rposition(|problem| {
            let is_near = |part: &Term| part.span == problem.span;
            problem.item == self.item
                && problem.fault == Fault::Type
                && (is_near(term) || pair.parts(2).into_iter().any(is_near))
        }) else {
            return;
        };
        let is_library = self
            .global(*name)
            .and_then(|value| value.entity().global())
            .is_some_and(|id| crate::library::text(&id.module).is_some());
        if !is_library || !FALSE_FRIENDS.contains(&name.text.as_str()) {
            return;
        }
        let (operators, operands) = chain(term, name.text);
        let sorts: Vec<Sort> = operands.iter().map(|part| self.probe(part)).collect();
        let Some((message, meant)) = meaning(&name.text, &sorts, self.sort(expected)) else {
            return;
        };
        let blamed = Problem::new(self.item, name.span(), Fault::Type, message);
        let blamed = match meant {
            Ok(operator) => {
                self.checked.respellings.push(Respelling {
                    item: self.item,
                    tokens: operators.iter().map(|name| name.token).collect(),
                    operator,
                });
                blamed.with_help(format!("write `{operator}`"))
            }
            Err(help) => blamed.with_help(help),
        };
        if let Some(problem) = self.checked.problems.get_mut(problem) {
            *problem = blamed;
        }
    }

    /// Checks `term` again with no type to meet, and leaves no trace.
    fn probe(&mut self, term: &Term) -> Sort {
        let was_quiet = std::mem::replace(&mut self.is_quiet, true);
        let (kept, retired) = (std::mem::take(&mut self.checked), self.retired.take());
        let ty = self.unifier.fresh();
        self.expression(term, ty, Reason::Use);
        (self.checked, self.retired, self.is_quiet) = (kept, retired, was_quiet);
        self.sort(ty)
    }

    fn sort(&mut self, ty: Ty) -> Sort {
        if self.unifier.is_unknown(ty) {
            return Sort::Unknown;
        }
        let read = self.unifier.read(ty, &mut self.names());
        match read.map(|ty| ty.expand(self.view)) {
            Some(ty) if ty == Type::bool() => Sort::Bool,
            Some(ty) if ty.arguments_of("list").is_some() => Sort::List,
            Some(ty) if ty.as_function().is_some() => Sort::Function,
            _ => Sort::Other,
        }
    }
}

/// The operators and the operands of `a op b op c`, however it groups.
fn chain(term: &Term, operator: Symbol) -> (Vec<Name>, Vec<&Term>) {
    let (mut operators, mut operands, mut pending) = (Vec::new(), Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match &term.form {
            Form::Infix(name, _, pair) if name.text == operator => {
                operators.push(*name);
                pending.extend(pair.parts(2).into_iter().rev());
            }
            _ => operands.push(term),
        }
    }
    (operators, operands)
}

/// The message, and the operator that was meant or else what to do.
fn meaning(
    operator: &str,
    operands: &[Sort],
    result: Sort,
) -> Option<(String, Result<&'static str, &'static str>)> {
    use Sort::*;
    let all =
        |sort| operands.contains(&sort) && operands.iter().all(|one| [sort, Unknown].contains(one));
    let (rest, meant) = match (operator, operands) {
        ("||", _) if all(Bool) => (
            "zips two lists in Hope; truth values are joined by `or`",
            Ok("or"),
        ),
        ("OR", _) if all(Bool) => (
            "is for `maybe` values; truth values are joined by `or`",
            Ok("or"),
        ),
        ("&" | "AND", _) if all(Bool) => (
            "is not for two truth values; they are joined by `and`",
            Ok("and"),
        ),
        ("+" | "@" | "^", _) if all(List) => (
            "does not join lists or strings in Hope; `<>` does",
            Ok("<>"),
        ),
        (".", _) if all(Function) => (
            "applies its right side to its left in Hope; functions are composed by `o`",
            Ok("o"),
        ),
        ("//", _) if all(Other) => (
            "pairs up two lists in Hope; division that rounds down is `div`",
            Ok("div"),
        ),
        ("<>", [Other | Bool, Other | Bool]) if result != List => {
            ("joins two lists in Hope; not-equal is `/=`", Ok("/="))
        }
        ("<>", [List, List]) if result == Bool => {
            ("joins two lists in Hope; not-equal is `/=`", Ok("/="))
        }
        ("<>", [Other | Bool, List]) => (
            "joins two lists; one element is put before a list by `::`",
            Ok("::"),
        ),
        ("<>" | "::", [List, Other | Bool]) => (
            "needs a list on its right, but this has one element there",
            Err("to put `x` at the end of `xs`, write `xs <> [x]`"),
        ),
        _ => return None,
    };
    Some((format!("`{operator}` {rest}"), meant))
}
