//! Strictness, which is the side condition of moving a consumer into the branches of a producer.
//!
//! A failure and a loop count as the same here: fusion may change which error a program ends with.

use treeless_ir::{Expr, Kind, Primitive, Var};

use crate::shared::workspace::Workspace;

/// Whether `expr` has no value whenever `var` has none.
pub fn forces(workspace: &Workspace, expr: &Expr, var: Var) -> bool {
    let forced = |expr: &Expr| forces(workspace, expr, var);
    match &expr.kind {
        Kind::Var(other) => *other == var,
        Kind::Primitive(Primitive::Error, _) => true,
        Kind::Case(scrutinee, arms) => {
            forced(scrutinee) || arms.iter().all(|arm| forced(&arm.body))
        }
        Kind::Let(bound, value, body) => {
            forced(body) || (forced(value) && forces(workspace, body, *bound))
        }
        Kind::LetRec(_, _, body) | Kind::Split(_, _, body) => forced(body),
        _ => strict_operands(workspace, expr).into_iter().any(forced),
    }
}

/// The operands that a call, a primitive or an application always evaluates.
pub fn strict_operands<'e>(workspace: &Workspace, expr: &'e Expr) -> Vec<&'e Expr> {
    match (&expr.kind, workspace.callee(expr)) {
        (Kind::Primitive(primitive, operands), _) => {
            operands.iter().take(primitive.strict_arguments()).collect()
        }
        (Kind::Apply(function, _), _) => vec![function],
        (_, Some((annotation, arguments))) => std::iter::zip(&annotation.parameters, arguments)
            .filter_map(|(parameter, argument)| parameter.is_strict.then_some(argument))
            .collect(),
        _ => Vec::new(),
    }
}
