//! What is known of each function before any fusion: its first-order definition, and its
//! annotation. Groups are analysed bottom-up (Chin, 4.4), each from the results of its callees.

mod accumulation;
pub mod annotate;
mod comparisons;
pub mod elements;
mod endings;
mod flow;
pub mod higher_order;
mod idioms;
mod improve;
mod knots;
mod linearity;
mod links;
pub mod producers;
mod reasons;
mod sites;
pub mod space;
mod stretches;
pub mod strictness;
pub mod tuples;

use std::sync::Arc;

use treeless_ir::{Function, Global, Role, Var};

pub use endings::{Loop, loops};
pub use idioms::{Idiom, looks_into};
pub use links::{Link, Stage, Verdict, links};
pub use reasons::{Growth, Obstruction, Reasons, reasons};
pub use sites::{Site, all_sites, idioms, sites};

use crate::terms::annotation::{
    Annotation, Definition, Facts, Flow, Hazard, Improvement, Parameter,
};
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;
use higher_order::Lifter;

/// A function of more nodes than this is neither annotated nor unfolded.
pub const MOST_NODES: usize = 20_000;
/// The most arguments that uncurrying gives a function. A cyclic type has no last one.
const MOST_RAISED: usize = 8;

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
    for function in functions
        .filter(|function| !function.equations.is_empty() && function.body.size() <= MOST_NODES)
    {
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

/// Lifts to local functions of `owner`. A function that a rewrite has added has none.
struct Locals {
    owner: Global,
    lifted: Vec<Global>,
}

impl Lifter for Locals {
    fn name(&mut self, workspace: &mut Workspace, _: Var) -> Option<Global> {
        let id = self.owner.is_declared().then_some(Global {
            role: Role::Local(self.lifted.len() as u32),
            ..self.owner
        })?;
        workspace.set_annotation(id, None);
        self.lifted.push(id);
        Some(id)
    }
}
