//! Copies each function that the result calls and cannot name: one that is private to another
//! module, shadowed, declared further down, or local to another function.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind};

use crate::shared::term::MADE;
use crate::shared::workspace::Workspace;
use crate::{Declined, Request};

/// The most functions that are copied for one fusion.
const MOST_COPIES: usize = 6;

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
    Ok(!copies.is_empty())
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
    if id.module == MADE || (request.is_visible)(*id) {
        return Ok(());
    }
    let has_room = copies.len() < MOST_COPIES || copies.contains_key(id);
    let definition = workspace
        .definition(*id)
        .filter(|found| has_room && found.parameters.len() == arguments.len());
    let definition = definition.ok_or(Declined::Hidden(*id))?;
    *id = *copies.entry(*id).or_insert_with(|| {
        let copy = workspace.declare_stages(workspace.stages(*id));
        let (parameters, body) = workspace.fresh_body(&definition);
        workspace.define(copy, parameters, body);
        copy
    });
    Ok(())
}
