//! What is known of each function before any fusion: its first-order definition, and its
//! annotation. Groups are analysed bottom-up (Chin, 4.4), each from the results of its callees.

mod accumulation;
pub mod annotate;
mod annotation;
mod endings;
mod flow;
mod improve;
mod linearity;
mod reasons;
pub mod strictness;

use std::sync::Arc;

use treeless_ir::{Expr, Function, Global, Shape, Var};

pub use annotation::{Annotation, Flow, Hazard, Improvement, Parameter};
pub use endings::{Loop, loops};
pub use reasons::{Growth, Obstruction, Reasons, reasons};

use crate::Facts;
use crate::shared::higher_order::Lifter;
use crate::shared::simplify::Aim;
use crate::shared::workspace::Workspace;

/// A function of more nodes than this is neither annotated nor unfolded.
pub const MOST_NODES: usize = 20_000;
/// The most arguments that uncurrying gives a function. A cyclic type has no last one.
const MOST_RAISED: usize = 8;

/// A function after higher-order removal: what unfolding puts in the place of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub parameters: Vec<Var>,
    /// The curried arguments that uncurrying has added. Their parameters come last.
    pub(crate) raised: Vec<Shape>,
    pub(crate) body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Analysed {
    pub id: Global,
    pub definition: Arc<Definition>,
    pub annotation: Arc<Annotation>,
}

/// Analyses the members of one group, and the local functions that are lifted out of them. It asks
/// `facts` about their callees, never about the members themselves.
pub fn analyse(facts: &dyn Facts, members: &[Global]) -> Vec<Analysed> {
    let mut workspace = Workspace::new(facts);
    members
        .iter()
        .for_each(|id| workspace.set_annotation(*id, None));
    let functions = members.iter().filter_map(|id| facts.function(*id));
    let mut ids = Vec::new();
    for function in functions.filter(|function| function.body.size() <= MOST_NODES) {
        let mut locals = Locals {
            owner: function.id,
            lifted: Vec::new(),
        };
        let definition = first_order(&mut workspace, &function, &mut locals);
        workspace.set_definition(function.id, definition);
        ids.push(function.id);
        ids.extend(locals.lifted);
    }
    saturate_calls(&mut workspace, &ids);
    for group in workspace.groups(&ids) {
        annotate::group(&mut workspace, &group);
        improve::group(&mut workspace, &group);
    }
    let analysed = |id| {
        Some(Analysed {
            id,
            definition: workspace.definition(id)?,
            annotation: workspace.annotation(id)?,
        })
    };
    ids.into_iter().filter_map(analysed).collect()
}

/// The top-level function that holds `id`: itself, unless it is a lifted local function.
pub fn owner(id: Global) -> Global {
    match id.name.split_once(' ') {
        Some((name, _)) => Global {
            name: name.into(),
            ..id
        },
        None => id,
    }
}

impl Definition {
    /// The raised arguments that a call with `given` flat ones has yet to get.
    pub(crate) fn raised_after(&self, given: usize) -> &[Shape] {
        let mut missing = self.parameters.len().saturating_sub(given);
        let is_missing = |shape: &&Shape| {
            missing
                .checked_sub(shape.width())
                .map(|rest| missing = rest)
                .is_some()
        };
        let count = self.raised.iter().rev().take_while(is_missing).count();
        self.raised.split_at(self.raised.len() - count).1
    }
}

fn first_order(workspace: &mut Workspace, function: &Function, locals: &mut Locals) -> Definition {
    let body = workspace.remove_higher_order(function.body.clone(), locals);
    let mut definition = Definition {
        parameters: function.parameters.clone(),
        raised: Vec::new(),
        body,
    };
    let spare = workspace.arrows(&function.ty, function.shapes.len() + MOST_RAISED);
    workspace.raise_arity(&mut definition, spare.saturating_sub(function.shapes.len()));
    definition
}

/// Now that every arity is known, makes calls of the applications within the group.
fn saturate_calls(workspace: &mut Workspace, ids: &[Global]) {
    let definitions: Vec<_> = ids
        .iter()
        .filter_map(|id| Some((*id, workspace.definition(*id)?)))
        .collect();
    for (id, definition) in &definitions {
        workspace.set_annotation(*id, Some(Arc::new(Annotation::blank(definition))));
    }
    for (id, definition) in definitions {
        let body = workspace.simplify(definition.body.clone(), Aim::Fuse);
        let (parameters, raised) = (definition.parameters.clone(), definition.raised.clone());
        workspace.set_definition(
            id,
            Definition {
                parameters,
                raised,
                body,
            },
        );
    }
}

/// Names the local functions of `owner` so that [`owner`] can find their way back.
struct Locals {
    owner: Global,
    lifted: Vec<Global>,
}

impl Lifter for Locals {
    fn name(&mut self, workspace: &mut Workspace, local: Var) -> Global {
        let name = format!("{} {} {}", self.owner.name, local.name, self.lifted.len());
        let id = Global {
            name: name.into(),
            ..self.owner
        };
        workspace.set_annotation(id, None);
        self.lifted.push(id);
        id
    }
}
