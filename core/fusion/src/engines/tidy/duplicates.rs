//! Finds made functions that do the same as one another.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind, Test};

use crate::terms::annotation::Definition;
use crate::terms::workspace::Workspace;

/// Keeps one of each set of equal functions. Functions are taken to
/// be equal until their bodies show otherwise, so that equal loops are found too.
pub fn merge(workspace: &mut Workspace, term: &mut Expr) {
    let made: Vec<_> = workspace
        .made
        .iter()
        .filter_map(|id| Some((*id, workspace.definition(*id)?)))
        .collect();
    let Some((oldest, _)) = made.first().filter(|_| made.len() > 1) else {
        return;
    };
    let mut first_equal: FxHashMap<Global, Global> =
        made.iter().map(|(id, _)| (*id, *oldest)).collect();
    loop {
        let mut firsts = FxHashMap::default();
        let refined: FxHashMap<Global, Global> = (made.iter())
            .map(|(id, definition)| {
                let key = key(definition, |callee| {
                    first_equal.get(&callee).copied().unwrap_or(callee)
                });
                (
                    *id,
                    *firsts
                        .entry((first_equal.get(id).copied(), key))
                        .or_insert(*id),
                )
            })
            .collect();
        if firsts.len() == made.len() {
            return;
        }
        if refined == std::mem::replace(&mut first_equal, refined.clone()) {
            break;
        }
    }
    workspace.change_calls(term, |id, _| {
        *id = first_equal.get(id).copied().unwrap_or(*id)
    });
}

/// Equal for two definitions that differ only in their variables and in the order of their arms.
pub fn key(definition: &Definition, rename: impl Fn(Global) -> Global) -> (usize, Expr) {
    let mut body = definition.body.clone();
    body.visit_mut(&mut |expr| match &mut expr.kind {
        Kind::Call(id, _) => *id = rename(*id),
        Kind::Case(_, arms) => arms.sort_by_key(|arm| match &arm.test {
            Test::Con(con, _) => con.tag(),
            _ => u32::MAX,
        }),
        _ => {}
    });
    (
        definition.parameters.len(),
        body.canonical(&definition.parameters),
    )
}
