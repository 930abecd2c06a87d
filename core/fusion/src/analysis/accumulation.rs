//! Accumulating parameters (Chin, definition 7), and depth analysis (Alimarine and Smetsers, 7).
//!
//! ```text
//! join (x :: xs) ys <= step (Pair x xs) ys;     one constructor off, one on
//! step (Pair x xs) ys <= x :: join xs ys;       one off, none on
//! ```
//!
//! By Chin's test the first parameter of `step` accumulates. Depth analysis weighs each way from one
//! parameter to another by the constructors that it adds, less those that it matches away. Only a
//! cycle of positive weight lets an argument grow. A call weighs `dep(F)` of definition 7.2. A
//! recursive one weighs without bound, since unfolding never takes it off again.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{Expr, Global, Kind, Var};

use super::Annotation;
use super::annotate::Member;
use crate::terms::annotation::Definition;
use crate::terms::workspace::Workspace;

/// The weight without bound: more than all the patterns of any cycle.
const CALL: i64 = 1 << 24;

pub fn mark(workspace: &Workspace, members: &[Member], annotations: &mut [Annotation]) {
    let mut graph = DiGraph::<(), i64>::new();
    let nodes: FxHashMap<Global, Vec<NodeIndex>> = (members.iter())
        .map(|(id, definition)| {
            (
                *id,
                definition
                    .parameters
                    .iter()
                    .map(|_| graph.add_node(()))
                    .collect(),
            )
        })
        .collect();
    let mut ways = Ways {
        workspace,
        graph,
        nodes: &nodes,
        places: FxHashMap::default(),
        accumulating: FxHashSet::default(),
    };
    for (id, definition) in members {
        let own = nodes.get(id).into_iter().flatten().map(|node| (*node, 0));
        ways.places = definition.parameters.iter().copied().zip(own).collect();
        definition.body.visit(&mut |expr| ways.note(expr));
    }
    let unbounded = unbounded(&ways.graph);
    for ((id, _), annotation) in std::iter::zip(members, annotations) {
        for (node, parameter) in nodes
            .get(id)
            .into_iter()
            .flatten()
            .zip(&mut annotation.parameters)
        {
            parameter.is_accumulating = ways.accumulating.contains(node);
            parameter.is_unbounded = parameter.is_accumulating && unbounded.contains(node);
        }
    }
}

/// `dep(F)`, for a function that is not recursive.
pub fn mark_depths(workspace: &Workspace, definition: &Definition, annotation: &mut Annotation) {
    for (var, parameter) in std::iter::zip(&definition.parameters, &mut annotation.parameters) {
        let found = occurrence(
            workspace,
            &mut FxHashMap::from_iter([(*var, 0)]),
            &definition.body,
        );
        parameter.depth = found.map_or(Some(0), |depth| i8::try_from(depth).ok());
    }
}

/// `occ`: how deep a variable may lie in the value of `expr`, if at all. `parts` has that variable and
/// its parts, each with minus its depth there.
fn occurrence(workspace: &Workspace, parts: &mut FxHashMap<Var, i64>, expr: &Expr) -> Option<i64> {
    match &expr.kind {
        Kind::Var(var) => parts.get(var).copied(),
        Kind::Con(_, fields) => Some(
            fields
                .iter()
                .filter_map(|field| occurrence(workspace, parts, field))
                .max()?
                + 1,
        ),
        Kind::Call(_, arguments) => (arguments.iter().enumerate())
            .filter_map(|(index, argument)| {
                Some(occurrence(workspace, parts, argument)? + depth(workspace, expr, index))
            })
            .max(),
        Kind::Case(scrutinee, arms) if let Some(whole) = scrutinee.as_var() => {
            if let Some(own) = parts.get(&whole).copied() {
                expr.for_each_binder(|field| _ = parts.insert(field, own - 1));
            }
            arms.iter()
                .filter_map(|arm| occurrence(workspace, parts, &arm.body))
                .max()
        }
        _ => expr
            .any(|part| part.as_var().is_some_and(|var| parts.contains_key(&var)))
            .then_some(CALL),
    }
}

fn depth(workspace: &Workspace, call: &Expr, index: usize) -> i64 {
    let known = workspace
        .callee(call)
        .and_then(|(callee, _)| callee.parameters.get(index)?.depth);
    known.map_or(CALL, i64::from)
}

/// Whether passing `argument` in a recursive call makes the parameter accumulate.
pub fn grows(argument: &Expr) -> bool {
    match argument.kind {
        Kind::Var(_) => false,
        Kind::Lambda(..) => !argument.free_variables().is_empty(),
        _ => !crate::terms::shape::is_constant(argument),
    }
}

/// The ways from parameter to parameter.
struct Ways<'a> {
    workspace: &'a Workspace<'a>,
    graph: DiGraph<(), i64>,
    nodes: &'a FxHashMap<Global, Vec<NodeIndex>>,
    /// For a part of a parameter: that parameter, and minus the depth of the part.
    places: FxHashMap<Var, (NodeIndex, i64)>,
    accumulating: FxHashSet<NodeIndex>,
}

impl Ways<'_> {
    fn note(&mut self, expr: &Expr) {
        match &expr.kind {
            Kind::Case(whole, _) | Kind::Split(_, whole, _) => {
                if let Some((node, depth)) = whole
                    .as_var()
                    .and_then(|var| self.places.get(&var).copied())
                {
                    expr.for_each_binder(|part| {
                        self.places.insert(part, (node, depth - 1));
                    });
                }
            }
            Kind::Call(id, arguments) => {
                for (target, argument) in self.nodes.get(id).into_iter().flatten().zip(arguments) {
                    if grows(argument) {
                        self.accumulating.insert(*target);
                    }
                    self.connect(argument, *target, 0);
                }
            }
            _ => {}
        }
    }

    fn connect(&mut self, argument: &Expr, target: NodeIndex, added: i64) {
        let added = match &argument.kind {
            Kind::Var(var) => {
                if let Some((source, depth)) = self.places.get(var) {
                    self.graph.add_edge(*source, target, added + depth);
                }
                return;
            }
            // An element that is computed is generalised, and leaves its cell as shallow as it was.
            Kind::Primitive(..) if (1..CALL).contains(&added) => return,
            Kind::Con(..) => added + 1,
            Kind::Call(id, arguments) if !self.nodes.contains_key(id) => {
                for (index, inner) in arguments.iter().enumerate() {
                    self.connect(
                        inner,
                        target,
                        (added + depth(self.workspace, argument, index)).min(CALL),
                    );
                }
                return;
            }
            _ => CALL,
        };
        argument.for_each_child(|child| self.connect(child, target, added));
    }
}

/// The parameters whose strongly connected component has a cycle of positive weight.
fn unbounded(graph: &DiGraph<(), i64>) -> FxHashSet<NodeIndex> {
    let has_positive_cycle = |component: &Vec<NodeIndex>| {
        let mut depths: FxHashMap<NodeIndex, i64> =
            component.iter().map(|node| (*node, 0)).collect();
        // Bellman and Ford: without such a cycle, the depths settle in as many rounds as there are nodes.
        (0..=component.len()).all(|_| {
            let mut has_risen = false;
            for edge in component.iter().flat_map(|node| graph.edges(*node)) {
                let reached = depths
                    .get(&edge.source())
                    .map_or(0, |depth| depth + edge.weight());
                if let Some(depth) = depths
                    .get_mut(&edge.target())
                    .filter(|depth| **depth < reached)
                {
                    (*depth, has_risen) = (reached, true);
                }
            }
            has_risen
        })
    };
    tarjan_scc(graph)
        .into_iter()
        .filter(has_positive_cycle)
        .flatten()
        .collect()
}
