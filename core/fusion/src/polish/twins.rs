//! Finds made functions that the program already has.

use rustc_hash::FxHashMap;
use treeless_ir::unify::Unifier;
use treeless_ir::{Global, Type};

use super::Request;
use crate::engines::tidy::duplicates::key;
use crate::terms::annotation::Definition;
use crate::terms::shape::{redirected, shapes_of_made};
use crate::terms::typing;
use crate::terms::workspace::Workspace;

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
            .filter(|other| other.owner() == *other)
            .chain(request.surroundings.namesakes(&workspace.stages(*made)));
        let found = others.find(|other| {
            let is_equal = |theirs: &Definition| {
                let ours = Definition {
                    body: redirected(definition.body.clone(), *made, *other),
                    ..Definition::clone(&definition)
                };
                theirs.raised.is_empty()
                    && theirs.body.size() == ours.body.size()
                    && key(theirs, |id| id) == key(&ours, |id| id)
            };
            !other.is_made()
                && *other != request.function.id
                && workspace.definition(*other).is_some_and(|theirs| {
                    is_equal(&theirs) && is_as_cheap(workspace, *other, &theirs)
                })
                && request.surroundings.is_visible(*other)
                && request.surroundings.is_defined_above(*other)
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
        let wanted = typing::spread(&mut unifier, wanted, &shapes_of_made(arity))?;
        let offered = typing::spread(&mut unifier, offered, &function.shapes)?;
        let mut both = wanted
            .0
            .into_iter()
            .zip(offered.0)
            .chain([(wanted.1, offered.1)]);
        both.try_for_each(|(a, b)| unifier.unify(a, b)).ok()
    };
    check().is_some()
}
