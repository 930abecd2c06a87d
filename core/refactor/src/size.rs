//! How much a function is to read: about as many units as its text would have tokens.

use treeless_ir::{Expr, Function, Kind, Pattern, Type};
use treeless_syntax::{SyntaxKind, tokenize};

/// A lambda of several rules is hard to read, and worth having only once.
const LOOSE_CASE: usize = 12;
/// Of a string, this many are as much to read as a token.
const CHARACTERS: usize = 3;

pub(crate) fn size(function: &Function) -> usize {
    let equations = function.equations.iter().map(|equation| {
        4 + equation.patterns.iter().map(of_pattern).sum::<usize>() + of_expr(&equation.body)
    });
    4 + of_type(&function.ty) + equations.sum::<usize>()
}

fn of_type(ty: &Type) -> usize {
    match ty {
        Type::Var(_) => 1,
        Type::Mu(_, body) => 5 + of_type(body),
        Type::Named(id, arguments) => {
            let is_bracketed = |argument: &&Type| {
                !id.is_standard("#") && !id.is_standard("->") && of_type(argument) > 1
            };
            1 + arguments.iter().map(of_type).sum::<usize>()
                + 2 * arguments.iter().filter(is_bracketed).count()
        }
    }
}

fn of_pattern(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Pair(left, right) if matches!(**right, Pattern::Pair(..)) => {
            1 + of_pattern(left) + of_pattern(right)
        }
        Pattern::Pair(left, right) => 3 + of_pattern(left) + of_pattern(right),
        Pattern::Con(con, _) if con.is_nil() => 2,
        Pattern::Con(con, arguments) if con.is_cons() => {
            arguments.iter().map(of_pattern).sum::<usize>() - 1
        }
        Pattern::Con(_, arguments) => 1 + arguments.iter().map(of_pattern).sum::<usize>(),
        Pattern::Plus(..) => 3,
        _ => 1,
    }
}

fn of_expr(expr: &Expr) -> usize {
    let own = match &expr.kind {
        _ if let Some(length) = length_of_string(expr) => return 1 + length / CHARACTERS,
        Kind::Var(_) | Kind::Num(_) | Kind::Char(_) => 1,
        Kind::Con(con, _) if con.is_nil() || con.is_pair() => 2,
        Kind::Con(con, _) if con.is_cons() => 1,
        Kind::Con(_, all) | Kind::Call(_, all) => {
            1 + all.len() + usize::from(all.iter().any(|part| !part.is_atom()))
        }
        Kind::Primitive(_, operands) => {
            1 + operands
                .iter()
                .filter(|part| matches!(part.kind, Kind::Primitive(..)))
                .count()
        }
        Kind::Case(..) if expr.as_conditional().is_some() => 3,
        Kind::Case(_, arms) => {
            let patterns = arms.iter().map(|arm| 3 + 2 * arm.test.binders().len());
            patterns.sum::<usize>()
                + if arms.iter().filter(|arm| !arm.body.is_no_match()).count() > 1 {
                    LOOSE_CASE
                } else {
                    3
                }
        }
        Kind::Let(..) | Kind::LetRec(..) => 4,
        // One that only spreads a tuple over a call has no text.
        Kind::Split(halves, _, body)
            if body
                .children()
                .filter_map(Expr::as_var)
                .any(|var| var.name.is_empty() && halves.contains(&var)) =>
        {
            0
        }
        Kind::Split(..) => 8,
        Kind::Lambda(var, _) => {
            if var.name.is_empty() {
                1
            } else {
                5
            }
        }
        Kind::Apply(..) => 1,
    };
    own + expr.children().map(of_expr).sum::<usize>()
}

fn length_of_string(mut expr: &Expr) -> Option<usize> {
    let mut length = 0;
    while let Kind::Con(_, fields) = &expr.kind
        && let [
            Expr {
                kind: Kind::Char(_),
                ..
            },
            rest,
        ] = fields.as_slice()
    {
        (expr, length) = (rest, length + 1);
    }
    (length > 0 && matches!(&expr.kind, Kind::Con(con, _) if con.is_nil())).then_some(length)
}

/// Without the comments.
pub fn tokens(text: &str) -> usize {
    tokenize(text)
        .filter(|(kind, token)| *kind != SyntaxKind::Comment && !text[*token].trim().is_empty())
        .count()
}
