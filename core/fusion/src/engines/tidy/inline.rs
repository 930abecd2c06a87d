//! Inlines each made function that does not call itself, where that leaves the text no longer and
//! every case can still be written as a pattern.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind};

use super::patterns::{has_patterns, loose_cases};
use crate::terms::budget::NODES_OF_A_FUNCTION;
use crate::terms::shape::as_call;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

/// For each made function, its callers and how often each calls it. `None` is the pipeline itself.
type Callers = FxHashMap<Global, Vec<(Option<Global>, usize)>>;

pub fn inline(workspace: &mut Workspace, term: &mut Expr) {
    inline_plain(workspace, term);
    let mut callers = callers_of(workspace, term);
    // Newest first, so that a loop is rolled into the function by which it is entered.
    for id in workspace.made.clone().into_iter().rev() {
        workspace.facts.unwind_if_cancelled();
        let users = callers.get(&id).cloned().unwrap_or_default();
        let Some(bodies) = inlined(workspace, id, &users, term) else {
            continue;
        };
        forget_calls(&mut callers, Some(id));
        for (caller, body) in bodies {
            forget_calls(&mut callers, caller);
            note_calls(&mut callers, caller, &body);
            match caller.and_then(|caller| Some((caller, workspace.definition(caller)?))) {
                Some((caller, definition)) => {
                    workspace.define(caller, definition.parameters.clone(), body)
                }
                None => *term = body,
            }
        }
    }
}

/// A function with one call and no pattern always goes. All those of one caller go in one walk.
fn inline_plain(workspace: &mut Workspace, term: &mut Expr) {
    let mut callers = callers_of(workspace, term);
    callers.retain(|id, users| {
        matches!(users[..], [(caller, 1)] if caller != Some(*id))
            && workspace
                .definition(*id)
                .is_some_and(|found| !has_patterns(&found.body))
    });
    let is_plain = |id: Global| callers.contains_key(&id);
    let inline_in = |workspace: &mut Workspace, body: &Expr| {
        body.any(|part| as_call(part).is_some_and(|(id, _)| is_plain(id)))
            .then(|| {
                let unfolded = unfold_calls(workspace, body.clone(), &is_plain);
                workspace.simplify(unfolded, Aim::Read)
            })
    };
    for id in workspace
        .made
        .clone()
        .into_iter()
        .filter(|id| !is_plain(*id))
    {
        if let Some(definition) = workspace.definition(id)
            && let Some(body) = inline_in(workspace, &definition.body)
        {
            workspace.define(id, definition.parameters.clone(), body);
        }
    }
    if let Some(inlined) = inline_in(workspace, term) {
        *term = inlined;
    }
    workspace.made.retain(|id| !is_plain(*id));
}

fn callers_of(workspace: &Workspace, term: &Expr) -> Callers {
    let mut callers = Callers::default();
    note_calls(&mut callers, None, term);
    for id in &workspace.made {
        workspace
            .definition(*id)
            .inspect(|definition| note_calls(&mut callers, Some(*id), &definition.body));
    }
    callers
}

/// The new body of each of `users`, if `id` is better inlined.
fn inlined(
    workspace: &mut Workspace,
    id: Global,
    users: &[(Option<Global>, usize)],
    term: &Expr,
) -> Option<Vec<(Option<Global>, Expr)>> {
    let definition = workspace.definition(id)?;
    let (calls, size): (usize, usize) = (
        users.iter().map(|(_, count)| count).sum(),
        definition.body.size(),
    );
    let is_longer =
        calls * size > size + NODES_OF_A_FUNCTION + calls * (1 + definition.parameters.len());
    // To inline the way into a loop would write its first round out once more.
    let enters_loop = calls > 1
        && users.iter().any(|(caller, _)| caller.is_none())
        && matches!(definition.body.kind, Kind::Case(..));
    if is_longer || enters_loop || users.iter().any(|(caller, _)| *caller == Some(id)) {
        return None;
    }
    let has_patterns = has_patterns(&definition.body);
    let own_loose = LazyCell::new(|| loose_cases(&definition.parameters, &definition.body));
    let inline_in = |&(caller, _): &(Option<Global>, usize)| {
        let holder = caller.and_then(|caller| workspace.definition(caller));
        let (parameters, old) = holder
            .as_ref()
            .map_or((&[][..], term), |found| (&found.parameters, &found.body));
        let new = unfold_calls(workspace, old.clone(), &|callee| callee == id);
        let new = workspace.simplify(new, Aim::Read);
        let is_as_plain = || {
            let loose = loose_cases(parameters, &new);
            loose == 0 || loose <= *own_loose || loose <= loose_cases(parameters, old) + *own_loose
        };
        (!has_patterns || is_as_plain()).then_some((caller, new))
    };
    users.iter().map(inline_in).collect()
}

/// None of the `is_due` functions leads back to itself by way of the others alone.
fn unfold_calls(workspace: &mut Workspace, expr: Expr, is_due: &dyn Fn(Global) -> bool) -> Expr {
    let expr = match &expr.kind {
        Kind::Call(id, arguments) if is_due(*id) => {
            match workspace.unfold_at(*id, arguments.clone(), expr.origin) {
                Some(body) => return unfold_calls(workspace, body, is_due),
                None => expr,
            }
        }
        _ => expr,
    };
    expr.map_children(|child| unfold_calls(workspace, child, is_due))
}

fn note_calls(callers: &mut Callers, caller: Option<Global>, body: &Expr) {
    body.visit(&mut |expr| {
        let Kind::Call(id, _) = expr.kind else { return };
        if id.is_made() {
            let users = callers.entry(id).or_default();
            match users.last_mut() {
                Some((last, count)) if *last == caller => *count += 1,
                _ => users.push((caller, 1)),
            }
        }
    });
}

fn forget_calls(callers: &mut Callers, caller: Option<Global>) {
    callers
        .values_mut()
        .for_each(|users| users.retain(|(user, _)| *user != caller));
}
