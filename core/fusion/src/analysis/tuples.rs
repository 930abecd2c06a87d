//! Which functions give a new tuple or take one apart, and when a `let` on a tuple consumes it.
//!
//! A pair pattern forces nothing. So `let (a, b) == e in body` is a strict consumer of `e` only if
//! `body` needs a half in any case.

use treeless_ir::{Expr, Kind, Var};

use super::strictness::forces;
use crate::terms::annotation::{Annotation, Definition};
use crate::terms::shape::{as_call, is_tuple, tails};
use crate::terms::workspace::Workspace;

/// Adds what the body shows, given what is known of its callees.
pub(super) fn mark(workspace: &Workspace, definition: &Definition, annotation: &mut Annotation) {
    annotation.gives_tuple |= gives_tuple(workspace, &definition.body);
    let mut note = |part: &Expr| {
        let index = definition
            .parameters
            .iter()
            .position(|var| part.as_var() == Some(*var));
        if let Some(parameter) = index.and_then(|index| annotation.parameters.get_mut(index)) {
            parameter.is_split = true;
        }
    };
    definition.body.visit(&mut |expr| match &expr.kind {
        Kind::Split(_, pair, _) => note(pair),
        Kind::Call(..) => {
            if let Some((callee, arguments)) = workspace.callee(expr) {
                std::iter::zip(&callee.parameters, arguments)
                    .filter(|(parameter, _)| parameter.is_split)
                    .for_each(|(_, argument)| note(argument));
            }
        }
        _ => {}
    });
}

pub fn gives_tuple(workspace: &Workspace, term: &Expr) -> bool {
    let builds = |tail: &Expr| {
        is_tuple(tail)
            || workspace
                .callee(tail)
                .is_some_and(|(callee, _)| callee.gives_tuple)
    };
    tails(term).into_iter().any(builds)
}

pub fn needs_a_half(workspace: &Workspace, halves: [Var; 2], body: &Expr) -> bool {
    halves.iter().any(|half| forces(workspace, body, *half))
}

/// The half that `body` is no more than a selection of: `fst(a, b)`.
pub fn selected(workspace: &Workspace, body: &Expr) -> Option<Var> {
    let (id, arguments) = as_call(body)?;
    let definition = workspace.callee(body).and(workspace.definition(id))?;
    let mut given = std::iter::zip(&definition.parameters, arguments);
    given
        .find(|(var, _)| definition.body.as_var() == Some(**var))?
        .1
        .as_var()
}
