//! Conditions whose outcome is known: from their literals, or from the same test further up.

use treeless_ir::{Expr, Kind, Primitive};

use super::shape::truth;

/// The outcome of a test on literals.
pub(super) fn fold_test(expr: Expr) -> Expr {
    let Kind::Primitive(primitive, operands) = &expr.kind else {
        return expr;
    };
    let known = |operand: &Expr| match &operand.kind {
        Kind::Con(con, _) => con.as_bool(),
        _ => None,
    };
    let order = match (primitive, operands.as_slice()) {
        (Primitive::Not, [only]) => return known(only).map_or(expr, |value| truth(!value)),
        (Primitive::And | Primitive::Or, [left, right]) => {
            let goes_on = *primitive == Primitive::And;
            return match (known(left), known(right)) {
                (Some(value), _) if value == goes_on => right.clone(),
                (Some(_), _) => left.clone(),
                (_, Some(value)) if value == goes_on => left.clone(),
                _ => expr,
            };
        }
        (_, [left, right]) => match (&left.kind, &right.kind) {
            (Kind::Num(a), Kind::Num(b)) => a.0.partial_cmp(&b.0),
            (Kind::Char(a), Kind::Char(b)) => Some(a.cmp(b)),
            (Kind::Con(a, _), Kind::Con(b, _)) if left.is_atom() && right.is_atom() => {
                Some(a.tag().cmp(&b.tag()))
            }
            _ => None,
        },
        _ => None,
    };
    match (primitive, order) {
        (Primitive::Equal, Some(order)) => truth(order.is_eq()),
        (Primitive::NotEqual, Some(order)) => truth(order.is_ne()),
        (Primitive::Less, Some(order)) => truth(order.is_lt()),
        (Primitive::LessOrEqual, Some(order)) => truth(order.is_le()),
        (Primitive::Greater, Some(order)) => truth(order.is_gt()),
        (Primitive::GreaterOrEqual, Some(order)) => truth(order.is_ge()),
        _ => expr,
    }
}

/// A call on atoms, such as `isspace c`, and whether `condition` is its negation.
pub(super) fn plain_test(condition: &Expr) -> Option<(&Expr, bool)> {
    match &condition.kind {
        Kind::Primitive(Primitive::Not, operands) => {
            plain_test(operands.first()?).map(|(test, is_negated)| (test, !is_negated))
        }
        Kind::Call(_, parts) | Kind::Primitive(_, parts) => parts
            .iter()
            .all(Expr::is_atom)
            .then_some((condition, false)),
        _ => None,
    }
}

pub(super) fn is_same_test(a: &Expr, b: &Expr) -> bool {
    let has_same_head = match (&a.kind, &b.kind) {
        (Kind::Call(a, _), Kind::Call(b, _)) => a == b,
        (Kind::Primitive(a, _), Kind::Primitive(b, _)) => a == b,
        _ => false,
    };
    has_same_head
        && a.children()
            .map(|part| &part.kind)
            .eq(b.children().map(|part| &part.kind))
}
