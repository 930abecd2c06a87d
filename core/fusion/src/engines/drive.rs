//! Runs [`super::unfolding`] until a run ends well, for the two methods that work by unfold and fold.
//!
//! A run is hopeful. It unfolds an unsafe producer, or carries a producer through a parameter on
//! trial, and stops at the first sign of growth; the next run takes that one as ⊖. With all of them
//! ⊖, what is left is the method of the paper, which ends. A result over the budget on size is
//! tried again with half as many stages fused at once.

use treeless_ir::{Expr, Global, Kind};

use super::laws::Laws;
use super::tidy::{has_too_many_parameters, tidy};
use super::unfolding::Unfolder;
use super::{Declined, Scope};
use crate::terms::annotation::{Annotation, Parameter};
use crate::terms::budget::MOST_STAGES;
use crate::terms::shape::{as_call, sources};
use crate::terms::sharing::Value;
use crate::terms::workspace::Workspace;

/// How a method decides what is ⊕.
pub trait Rules {
    /// Its name for rule 3, 4, 5 or 6 of Chin's figure 2.
    fn name(&self, case: u8) -> &'static str;

    fn can_unfold(&self, id: Global, annotation: &Annotation) -> bool;

    fn consumer(&self, annotation: &Annotation, index: usize, has_laws: bool) -> Safety;

    /// `argument`, if it is to go to each use of its parameter.
    fn copy(&mut self, workspace: &mut Workspace, argument: &Expr) -> Option<Value>;

    fn is_specialised_on(
        &mut self,
        workspace: &mut Workspace,
        parameter: Parameter,
        argument: &Expr,
    ) -> bool;

    /// Whether specialising is reason enough for a new function.
    fn specialises_alone(&self) -> bool;

    /// What it does after each unfolding, beyond the simplifier.
    fn reduce(&mut self, workspace: &mut Workspace, term: Expr) -> Expr;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Safety {
    Safe,
    OnTrial,
    Unsafe,
}

/// Why a run was given up.
pub enum Stop {
    Producer(Global),
    Parameter(Global, usize),
    TooLarge,
}

pub struct Limits<'s> {
    pub scope: &'s Scope,
    /// The producers that are ⊖ after all.
    pub producers: Vec<Global>,
    pub parameters: Vec<(Global, usize)>,
    /// The most recursive functions that one configuration nests.
    pub depth: usize,
}

pub struct Driven {
    pub term: Expr,
    /// Whether something turned out to be ⊖.
    pub was_stopped: bool,
}

pub fn drive(
    workspace: &mut Workspace,
    term: &Expr,
    rules: &mut dyn Rules,
    laws: &Laws,
    scope: &Scope,
) -> Result<Driven, Declined> {
    let mut limits = Limits {
        scope,
        producers: Vec::new(),
        parameters: Vec::new(),
        depth: MOST_STAGES,
    };
    loop {
        let mut trial = workspace.clone();
        trial.budget = workspace.budget.half();
        let start = rules.reduce(&mut trial, term.clone());
        let outcome = Unfolder::new(&mut trial, rules, *laws, &limits)
            .transform(start)
            .and_then(|fused| {
                if trial.is_probe && needs_no_tidying(workspace, &trial, &fused) {
                    return Ok(fused);
                }
                trial.lint("unfold and fold", &fused);
                if trial.has_too_many_loops(&fused) {
                    return Err(Stop::TooLarge);
                }
                let fused = tidy(&mut trial, fused);
                if trial.is_too_large(&fused) || has_too_many_parameters(&trial, &fused) {
                    Err(Stop::TooLarge)
                } else {
                    Ok(fused)
                }
            });
        match outcome {
            Ok(fused) if is_worthwhile(workspace, &trial, &fused, scope) => {
                trial.is_cut_short |=
                    limits.depth < MOST_STAGES || depth(workspace, term) > MOST_STAGES;
                trial.budget = workspace.budget.clone();
                *workspace = trial;
                return Ok(Driven {
                    term: fused,
                    was_stopped: !limits.producers.is_empty() || !limits.parameters.is_empty(),
                });
            }
            Ok(_) => return Err(why_not(workspace, &trial, &limits)),
            Err(Stop::Producer(id)) if !limits.producers.contains(&id) => limits.producers.push(id),
            Err(Stop::Parameter(id, index)) => limits.parameters.push((id, index)),
            // A narrow scope has said how many stages it wants.
            Err(_) if limits.depth <= 2 || *scope != Scope::Everything => {
                return Err(Declined::TooLarge);
            }
            Err(_) => limits.depth = limits.depth.min(depth(&trial, term).max(4)).div_ceil(2),
        }
    }
}

/// Whether a result is sure to be accepted. Tidying makes it no larger, and brings no producer back.
fn needs_no_tidying(before: &Workspace, after: &Workspace, term: &Expr) -> bool {
    let leaves_producer = |body: &Expr| body.any(|part| is_left_over(after, part));
    let mut made = after.made.iter().filter_map(|id| after.definition(*id));
    after.removed.len() > before.removed.len()
        && !leaves_producer(term)
        && !made.any(|definition| leaves_producer(&definition.body))
        && !after.is_too_large(term)
        && !has_too_many_parameters(after, term)
}

/// Whether `call` is to a recursive producer that has been unfolded.
fn is_left_over(workspace: &Workspace, call: &Expr) -> bool {
    as_call(call).is_some_and(|(id, _)| {
        workspace.unfolded.contains(&id)
            && workspace.annotation(id).is_some_and(|left| {
                left.is_recursive() && (left.builds.is_some() || left.gives_tuple)
            })
    })
}

/// Whether cells go in a loop or with the last call of their producer. To take off the first cell
/// of a list, and leave the rest to the same producer, is no fusion and could go on for ever.
fn is_worthwhile(before: &Workspace, after: &Workspace, term: &Expr, scope: &Scope) -> bool {
    let made: Vec<Global> = after
        .reachable(term)
        .into_iter()
        .filter(|id| !before.made.contains(id))
        .collect();
    let is_left_over = |call: &Expr| is_left_over(after, call) && scope.holds(call);
    // A new function that is itself fed by the same producer is the old pipeline over again.
    let starts_over = |call: &Expr| {
        let is_fed = |argument: &Expr| sources(argument).into_iter().any(is_left_over);
        as_call(call)
            .is_some_and(|(id, arguments)| made.contains(&id) && arguments.iter().any(is_fed))
    };
    let definitions: Vec<_> = made.iter().filter_map(|id| after.definition(*id)).collect();
    let bodies = || definitions.iter().map(|definition| &definition.body);
    after.removed.len() > before.removed.len()
        && !bodies().any(|body| body.any(starts_over))
        && (after.groups(&made).iter().any(|group| group.is_recursive)
            || !bodies().chain([term]).any(|body| body.any(is_left_over)))
}

fn why_not(before: &Workspace, after: &Workspace, limits: &Limits) -> Declined {
    match (limits.producers.first(), limits.parameters.first()) {
        (Some(producer), _) => Declined::UnsafeProducer(*producer),
        (_, Some((consumer, _))) => Declined::Grows(*consumer),
        _ if limits.depth < MOST_STAGES => Declined::TooLarge,
        _ if after.removed.len() > before.removed.len() => Declined::OnlyPeels,
        _ => Declined::NoSafePair,
    }
}

/// How deep the calls of `term` nest.
fn depth(workspace: &Workspace, term: &Expr) -> usize {
    let own = as_call(term)
        .and_then(|(id, _)| workspace.annotation(id))
        .is_some();
    let inner = term
        .children()
        .filter(|child| !matches!(child.kind, Kind::Primitive(..)))
        .map(|child| depth(workspace, child));
    usize::from(own) + inner.max().unwrap_or(0)
}
