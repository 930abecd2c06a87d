//! Replaces each call that only hands back a part of what it is given.
//!
//! ```text
//! fst(x, y) + sum []   becomes   x + 0
//! xs <> []             becomes   xs
//! ```

use treeless_ir::{Expr, Kind, Test};

use crate::terms::shape::as_call;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

/// Tells whether it has replaced any.
pub fn reduce(workspace: &mut Workspace, term: &mut Expr) -> bool {
    let mut has_changed = reduce_in(workspace, term, false);
    workspace.map_made(|workspace, _, mut body| {
        if !reduce_in(workspace, &mut body, true) {
            return body;
        }
        has_changed = true;
        workspace.simplify(body, Aim::Read)
    });
    has_changed
}

/// `is_top` holds as far as the cases and splits of a body can become patterns.
fn reduce_in(workspace: &mut Workspace, expr: &mut Expr, is_top: bool) -> bool {
    let stays_top = match &expr.kind {
        Kind::Case(head, _) | Kind::Split(_, head, _) => is_top && head.as_var().is_some(),
        _ => false,
    };
    // This is `snd p`, which reads better than the `let` that would be left.
    if let Kind::Split(halves, pair, body) = &mut expr.kind
        && !stays_top
        && as_call(body)
            .is_some_and(|(_, given)| given.iter().map(Expr::as_var).eq(halves.map(Some)))
    {
        return reduce_in(workspace, pair, false);
    }
    let mut has_changed = false;
    for child in expr.children_mut() {
        has_changed |= reduce_in(workspace, child, stays_top);
    }
    if let Some(value) = value_of(workspace, expr) {
        (*expr, has_changed) = (value, true);
    }
    has_changed
}

/// The argument or the literal that `call` gives at once.
fn value_of(workspace: &Workspace, call: &Expr) -> Option<Expr> {
    let (id, arguments) = as_call(call)?;
    if let [front, back] = arguments
        && matches!(&back.kind, Kind::Con(con, _) if con.is_nil())
        && workspace.is_append(id)
    {
        return Some(front.clone());
    }
    let definition = workspace.callee(call).and(workspace.definition(id))?;
    let argument = |part: &Expr| {
        let mut parameters = definition.parameters.iter();
        arguments.get(parameters.position(|var| part.as_var() == Some(*var))?)
    };
    // A constant keeps its name.
    if arguments.is_empty() {
        return None;
    }
    let Kind::Case(scrutinee, arms) = &definition.body.kind else {
        return argument(&definition.body).cloned();
    };
    let Kind::Con(con, _) = &argument(scrutinee).filter(|given| given.is_atom())?.kind else {
        return None;
    };
    let class = Test::Con(con.clone(), Vec::new());
    let result = &arms.iter().find(|arm| arm.test.covers(&class))?.body;
    match &result.kind {
        Kind::Num(_) | Kind::Char(_) | Kind::Con(..) if result.is_atom() => Some(result.clone()),
        _ => argument(result).cloned(),
    }
}
