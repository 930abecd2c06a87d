//! Annotates one group of mutually recursive functions (Chin, 4.3).
//!
//! Linearity and accumulation can be read off the bodies. What flows where depends on the other
//! members, and is the least fixed point; strictness is the greatest.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind};

use super::{
    Annotation, Definition, Flow, Improvement, accumulation, endings, flow, linearity, strictness,
};
use crate::terms::graph::Group;
use crate::terms::shape::{is_lambda, tests_structure};
use crate::terms::workspace::Workspace;

/// A combinator has at most this many nodes.
const MOST_COMBINATOR_NODES: usize = 40;

pub type Member = (Global, Arc<Definition>);

impl Workspace<'_> {
    /// Annotates the made functions but for the `older` ones.
    pub fn annotate_since(&mut self, older: usize) {
        let newer: Vec<Global> = self.made.iter().skip(older).copied().collect();
        self.annotate(&newer);
    }

    /// Annotates `functions`, which must be finished, so that they can be fused in their turn.
    pub fn annotate(&mut self, functions: &[Global]) {
        for found in self.groups(functions) {
            group(self, &found);
        }
    }
}

pub fn group(workspace: &mut Workspace, group: &Group) {
    let defined = group
        .members
        .iter()
        .filter_map(|id| Some((*id, workspace.definition(*id)?)));
    let members: Vec<Member> = defined.collect();
    let mut annotations: Vec<Annotation> = members
        .iter()
        .map(|member| first_guess(group, member))
        .collect();
    if group.is_recursive {
        accumulation::mark(workspace, &members, &mut annotations);
    }
    for ((id, definition), mut annotation) in std::iter::zip(&members, annotations) {
        if !group.is_recursive {
            accumulation::mark_depths(workspace, definition, &mut annotation);
        }
        workspace.set_annotation(*id, Some(Arc::new(annotation)));
    }
    settle(workspace, &members, group.is_recursive);
    conclude(workspace, &members);
    endings::mark(workspace, &members);
}

fn first_guess(group: &Group, (id, definition): &Member) -> Annotation {
    let mut annotation = Annotation::blank(definition);
    annotation.group = group
        .members
        .first()
        .copied()
        .filter(|_| group.is_recursive);
    annotation.written_group = annotation.group;
    annotation.calls_itself =
        group.is_recursive && (group.members.len() == 1 || definition.body.callees().contains(id));
    annotation.matches = matched_parameter(definition, &definition.body);
    let (are_repeated, repeats_an_element) = linearity::repeats(definition);
    for (is_repeated, parameter) in std::iter::zip(are_repeated, &mut annotation.parameters) {
        (parameter.is_repeated, parameter.is_strict) = (is_repeated, true);
    }
    if repeats_an_element {
        annotation.improvements.push(Improvement::Linearisation);
    }
    annotation
}

fn matched_parameter(definition: &Definition, body: &Expr) -> Option<usize> {
    match &body.kind {
        Kind::Split(_, _, inside) | Kind::Let(_, _, inside) => {
            matched_parameter(definition, inside)
        }
        Kind::Case(scrutinee, _) => definition
            .parameters
            .iter()
            .position(|var| scrutinee.as_var() == Some(*var)),
        _ => None,
    }
}

/// Scans each member again until none of its callees has changed.
fn settle(workspace: &mut Workspace, members: &[Member], is_recursive: bool) {
    let mut callers: FxHashMap<Global, Vec<&Member>> = FxHashMap::default();
    for member in members.iter().filter(|_| is_recursive) {
        let callees = match members {
            [(only, _)] => vec![*only],
            _ => member.1.body.callees(),
        };
        for callee in callees {
            callers.entry(callee).or_default().push(member);
        }
    }
    let mut pending: VecDeque<&Member> = members.iter().collect();
    while let Some((id, definition)) = pending.pop_front() {
        workspace.facts.unwind_if_cancelled();
        let Some(old) = workspace.annotation(*id) else {
            continue;
        };
        let mut new = flow::scan(workspace, *id, definition, &old).annotation;
        let forced = strictness::forced(workspace, &definition.body);
        for (var, parameter) in std::iter::zip(&definition.parameters, &mut new.parameters) {
            parameter.is_strict &= forced.has(*var);
        }
        super::tuples::mark(workspace, definition, &mut new);
        if new != *old {
            workspace.set_annotation(*id, Some(Arc::new(new)));
            for caller in callers.get(id).into_iter().flatten() {
                if !pending.iter().any(|waiting| waiting.0 == caller.0) {
                    pending.push_back(caller);
                }
            }
        }
    }
}

/// Draws the verdicts that hold of the group as a whole.
fn conclude(workspace: &mut Workspace, members: &[Member]) {
    let settled: Vec<Arc<Annotation>> = members
        .iter()
        .filter_map(|(id, _)| workspace.annotation(*id))
        .collect();
    let obstructed_by = settled
        .iter()
        .find_map(|annotation| annotation.obstructed_by);
    let feeds_callback = settled.iter().any(|annotation| annotation.feeds_callback);
    let streams = members
        .iter()
        .any(|(_, definition)| streams(members, &definition.body));
    let is_recursive_accumulation =
        |a: &Arc<Annotation>| a.is_recursive() && a.accumulates && !streams;
    let is_accumulation = settled.iter().any(is_recursive_accumulation);
    for ((id, definition), annotation) in std::iter::zip(members, &settled) {
        let mut annotation = Annotation::clone(annotation);
        annotation.obstructed_by = obstructed_by.filter(|_| annotation.builds.is_some());
        annotation.feeds_callback = feeds_callback;
        // A consumer would meet the last cell of `flatten_onto`, and none of the rest.
        annotation.yields &= !is_accumulation;
        annotation.is_combinator = is_combinator(definition, &annotation);
        if annotation.builds.is_none() || annotation.obstructed_by.is_some() {
            annotation
                .improvements
                .retain(|improvement| *improvement != Improvement::Reannotation);
        }
        workspace.set_annotation(*id, Some(Arc::new(annotation)));
    }
}

/// Whether a cell of the result holds a recursive call.
fn streams(members: &[Member], body: &Expr) -> bool {
    let is_member = |expr: &Expr| matches!(expr.kind, Kind::Call(id, _) if members.iter().any(|member| member.0 == id));
    let holds_member = |tail: &&Expr| matches!(tail.kind, Kind::Con(..)) && tail.any(is_member);
    crate::terms::shape::tails(body).iter().any(holds_member)
}

fn is_combinator(definition: &Definition, annotation: &Annotation) -> bool {
    let applies_parameter = |expr: &Expr| matches!(&expr.kind, Kind::Apply(function, _) if definition.parameters.iter().any(|var| function.mentions(*var)));
    let is_plumbing = definition.body.any(applies_parameter)
        || is_lambda(crate::terms::shape::under_bindings(&definition.body));
    !annotation.is_recursive()
        && annotation.matches.is_none()
        && definition.body.size() <= MOST_COMBINATOR_NODES
        && is_plumbing
        && !(annotation.gives_function && annotation.builds.is_some())
        && !definition
            .body
            .any(|expr| matches!(&expr.kind, Kind::Case(_, arms) if tests_structure(arms)))
}

/// Whether `annotation` lets a structure in through this parameter, or on to its result.
pub fn carries_structure(parameter: &super::Parameter) -> bool {
    parameter.is_inspected || parameter.flow != Flow::No
}
