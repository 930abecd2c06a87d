//! Copies each function that the result calls and cannot name: one that is private to another
//! module, shadowed, declared further down, or local to another function.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind};

use super::Request;
use crate::engines::Declined;
use crate::terms::workspace::Workspace;

/// Tells whether it has copied any.
pub fn copy(
    workspace: &mut Workspace,
    term: &mut Expr,
    request: &Request,
) -> Result<bool, Declined> {
    let mut copies = FxHashMap::default();
    redirect(workspace, term, request, &mut copies)?;
    let mut done = 0;
    while let Some(id) = workspace.made.get(done).copied() {
        done += 1;
        let Some(definition) = workspace.definition(id) else {
            continue;
        };
        let mut body = definition.body.clone();
        redirect(workspace, &mut body, request, &mut copies)?;
        workspace.define(id, definition.parameters.clone(), body);
    }
    match copies.keys().min() {
        Some(first) if workspace.is_too_large(term) => Err(Declined::Hidden(*first)),
        first => Ok(first.is_some()),
    }
}

fn redirect(
    workspace: &mut Workspace,
    expr: &mut Expr,
    request: &Request,
    copies: &mut FxHashMap<Global, Global>,
) -> Result<(), Declined> {
    expr.children_mut()
        .try_for_each(|child| redirect(workspace, child, request, copies))?;
    let Kind::Call(id, arguments) = &mut expr.kind else {
        return Ok(());
    };
    if id.is_made() || request.surroundings.is_visible(*id) {
        return Ok(());
    }
    let definition = workspace
        .definition(*id)
        .filter(|found| found.parameters.len() == arguments.len());
    let definition = definition.ok_or(Declined::Hidden(*id))?;
    *id = *copies.entry(*id).or_insert_with(|| {
        let copy = workspace.declare_stages(workspace.stages(*id));
        let (parameters, body) = workspace.fresh_body(&definition);
        workspace.define(copy, parameters, body);
        copy
    });
    Ok(())
}
