//! Finds made functions that do the same as one another, or as a function that the program has.

use rustc_hash::FxHashMap;
use treeless_ir::unify::Unifier;
use treeless_ir::{Expr, Global, Kind, Test, Type};

use super::{change_calls, renamed, shapes_of_made, types};
use crate::shared::term::MADE;
use crate::shared::workspace::Workspace;
use crate::{Definition, Request};

/// Keeps one of each set of equal functions, and tells whether any has gone. Functions are taken to
/// be equal until their bodies show otherwise, so that equal loops are found too.
pub fn merge(workspace: &mut Workspace, term: &mut Expr) -> bool {
    let made: Vec<_> = workspace
        .made
        .iter()
        .filter_map(|id| Some((*id, workspace.definition(*id)?)))
        .collect();
    let Some((oldest, _)) = made.first().filter(|_| made.len() > 1) else {
        return false;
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
            return false;
        }
        if refined == std::mem::replace(&mut first_equal, refined.clone()) {
            break;
        }
    }
    change_calls(workspace, term, |id, _| {
        *id = first_equal.get(id).copied().unwrap_or(*id)
    });
    true
}

/// Each made function that the program already has, with that function.
pub fn existing(
    workspace: &Workspace,
    types: &FxHashMap<Global, Type>,
    request: &Request,
) -> Vec<(Global, Global)> {
    let twin = |made: &Global| {
        let (definition, ty) = (workspace.definition(*made)?, types.get(made)?);
        let mut others = workspace
            .unfolded
            .iter()
            .copied()
            .chain((request.namesakes)(&workspace.stages(*made)));
        let found = others.find(|other| {
            let is_equal = |theirs: &Definition| {
                let ours = Definition {
                    body: renamed(definition.body.clone(), *made, *other),
                    ..Definition::clone(&definition)
                };
                theirs.raised.is_empty()
                    && theirs.body.size() == ours.body.size()
                    && key(theirs, |id| id) == key(&ours, |id| id)
            };
            other.module != MADE
                && *other != request.function.id
                && workspace.definition(*other).is_some_and(|theirs| {
                    is_equal(&theirs) && is_as_cheap(workspace, *other, &theirs)
                })
                && (request.is_visible)(*other)
                && is_as_general(workspace, *other, ty, definition.parameters.len())
        });
        found.map(|other| (*made, other))
    };
    workspace.made.iter().filter_map(twin).collect()
}

/// A definition may have had helpers unfolded that the function itself still calls.
fn is_as_cheap(workspace: &Workspace, id: Global, definition: &Definition) -> bool {
    workspace.facts.function(id).is_some_and(|function| {
        function.body.callees() == definition.body.callees()
            && function.body.size() <= definition.body.size()
    })
}

fn is_as_general(workspace: &Workspace, existing: Global, wanted: &Type, arity: usize) -> bool {
    let mut unifier = Unifier::new(workspace.facts);
    let mut check = || {
        let function = workspace.facts.function(existing)?;
        let (wanted, offered) = (
            unifier.instantiate_rigid(wanted),
            unifier.instantiate(&function.ty),
        );
        let wanted = types::spread(&mut unifier, wanted, &shapes_of_made(arity))?;
        let offered = types::spread(&mut unifier, offered, &function.shapes)?;
        let mut both = wanted
            .0
            .into_iter()
            .zip(offered.0)
            .chain([(wanted.1, offered.1)]);
        both.try_for_each(|(a, b)| unifier.unify(a, b)).ok()
    };
    check().is_some()
}

/// Equal for two definitions that differ only in their variables and in the order of their arms.
fn key(definition: &Definition, rename: impl Fn(Global) -> Global) -> (usize, Expr) {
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
