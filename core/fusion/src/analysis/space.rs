//! The side conditions on space, for functions that carry their result in an accumulator.

use rustc_hash::FxHashSet;
use treeless_ir::{Expr, Global, Kind, Primitive};

use crate::terms::shape::{as_call, is_constant};
use crate::terms::workspace::Workspace;

/// Whether a run of `functions` may force thunk after thunk, each for the value of the next. That
/// takes stack for all of a tree, where the consumer of a list took it for one path.
///
/// ```text
/// --- all_onto(Leaf x, rest) <= x > 0 and rest;
/// --- all_onto(Join(l, r), rest) <= all_onto(l, all_onto(r, rest));
/// ```
pub fn builds_a_chain(workspace: &Workspace, functions: &[Global]) -> bool {
    let definitions: Vec<_> = functions
        .iter()
        .filter_map(|id| Some((*id, workspace.definition(*id)?)))
        .collect();
    let mut chain = Chain {
        workspace,
        returned: FxHashSet::default(),
    };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, definition) in &definitions {
            for (index, var) in definition.parameters.iter().enumerate() {
                if chain.ends_in(&definition.body, &|tail| tail.as_var() == Some(*var)) {
                    has_changed |= chain.returned.insert((*id, index));
                }
            }
        }
    }
    let is_member = |expr: &Expr| as_call(expr).is_some_and(|(id, _)| functions.contains(&id));
    let is_nested = |call: &Expr| {
        is_member(call)
            && chain
                .returned_by(call)
                .any(|argument| chain.ends_in(argument, &is_member))
    };
    let shares_nested = |expr: &Expr| {
        matches!(&expr.kind, Kind::Let(var, value, body) if chain.ends_in(value, &is_member)
            && body.any(|call| is_member(call) && chain.returned_by(call).any(|argument| argument.as_var() == Some(*var))))
    };
    definitions.iter().any(|(_, definition)| {
        definition
            .body
            .any(|expr| is_nested(expr) || shares_nested(expr))
    })
}

/// The most cells and thunks that one call among `functions` builds for an argument of the next.
/// They are built even if only the head of the result is wanted.
pub fn built_ahead(workspace: &Workspace, functions: &[Global]) -> usize {
    fn built(argument: &Expr) -> usize {
        match &argument.kind {
            _ if argument.is_atom() => 0,
            Kind::Con(_, fields) => 1 + fields.iter().map(built).sum::<usize>(),
            _ => 1,
        }
    }
    let mut most = 0;
    for definition in functions.iter().filter_map(|id| workspace.definition(*id)) {
        definition.body.visit(&mut |expr| {
            let recursive = as_call(expr).filter(|(id, _)| functions.contains(id));
            most = recursive
                .into_iter()
                .flat_map(|(_, arguments)| arguments)
                .map(built)
                .fold(most, usize::max);
        });
    }
    most
}

struct Chain<'w> {
    workspace: &'w Workspace<'w>,
    /// The parameters that their functions may give, with nothing built around them.
    returned: FxHashSet<(Global, usize)>,
}

impl Chain<'_> {
    /// Whether the value of `expr` may be that of a `wanted` part of it.
    fn ends_in(&self, expr: &Expr, wanted: &dyn Fn(&Expr) -> bool) -> bool {
        match &expr.kind {
            _ if wanted(expr) => true,
            Kind::Let(var, value, body) => {
                self.ends_in(body, wanted)
                    || (self.ends_in(value, wanted)
                        && self.ends_in(body, &|tail| tail.as_var() == Some(*var)))
            }
            Kind::Case(..)
            | Kind::LetRec(..)
            | Kind::Split(..)
            | Kind::Primitive(Primitive::And | Primitive::Or, _) => expr
                .children()
                .skip(1)
                .any(|tail| self.ends_in(tail, wanted)),
            _ => self
                .returned_by(expr)
                .any(|argument| self.ends_in(argument, wanted)),
        }
    }

    fn returned_by<'e>(&self, call: &'e Expr) -> impl Iterator<Item = &'e Expr> {
        let is_returned = move |index: usize| match as_call(call) {
            Some((id, [front, _])) if self.workspace.is_append(id) => {
                index == 1 && !is_never_empty(front)
            }
            found => found.is_some_and(|(id, _)| self.returned.contains(&(id, index))),
        };
        call.children()
            .enumerate()
            .filter_map(move |(index, argument)| is_returned(index).then_some(argument))
    }
}

fn is_never_empty(list: &Expr) -> bool {
    matches!(list.kind, Kind::Primitive(Primitive::NumToStr, _))
        || (is_constant(list) && !list.is_atom())
}
