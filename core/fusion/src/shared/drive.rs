//! Runs [`super::unfolding`] until a run ends well, for the two methods that work by unfold and fold.
//!
//! A run is hopeful. It unfolds an unsafe producer, or carries a producer through a parameter on
//! trial, and stops at the first sign of growth; the next run takes that one as ⊖. With all of them
//! ⊖, what is left is the method of the paper, which ends. A result over the budget on size is
//! tried again with half as many stages fused at once.

use treeless_ir::{Expr, Global, Kind};

use super::laws::Laws;
use super::producers::sources;
use super::term::{MADE, as_call};
use super::unfolding::Unfolder;
use super::workspace::Workspace;
use crate::finish::tidy;
use crate::{Annotation, Declined, Parameter};

/// The new functions may always have this many nodes: some twenty lines.
const LEAST_BUDGET: usize = 260;
/// What a `dec` and the left sides of a function count for.
pub const NODES_OF_A_FUNCTION: usize = 25;

/// How a method decides what is ⊕.
pub trait Rules {
    /// Its name for rule 3, 4 or 5 of Chin's figure 2.
    fn name(&self, case: u8) -> &'static str;

    fn can_unfold(&self, id: Global, annotation: &Annotation) -> bool;

    fn consumer(&self, annotation: &Annotation, index: usize, has_laws: bool) -> Safety;

    /// Whether `argument` holds no work, and so may go to each use of its parameter.
    fn is_copied(&mut self, workspace: &mut Workspace, argument: &Expr) -> bool;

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

pub struct Limits {
    /// The producers that are ⊖ after all.
    pub producers: Vec<Global>,
    pub parameters: Vec<(Global, usize)>,
    /// The most recursive functions that one configuration nests.
    pub depth: usize,
    /// The most nodes that a run may unfold.
    pub work: usize,
    pub term_size: usize,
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
) -> Result<Driven, Declined> {
    let size = term.size();
    let mut limits = Limits {
        producers: Vec::new(),
        parameters: Vec::new(),
        depth: usize::MAX,
        work: 3_000 + size * size.min(1_000),
        term_size: 600 + 4 * size,
    };
    loop {
        let mut trial = workspace.clone();
        let start = rules.reduce(&mut trial, term.clone());
        let outcome = Unfolder::new(&mut trial, rules, laws.clone(), &limits)
            .transform(start)
            .and_then(|fused| {
                if trial.is_probe && needs_no_tidying(workspace, &trial, &fused, size) {
                    return Ok(fused);
                }
                let fused = tidy(&mut trial, fused);
                if is_over_budget(&workspace.made, &trial, &fused, size) {
                    Err(Stop::TooLarge)
                } else {
                    Ok(fused)
                }
            });
        match outcome {
            Ok(fused) if is_worthwhile(workspace, &trial, &fused) => {
                trial.is_cut_short |= limits.depth != usize::MAX;
                *workspace = trial;
                return Ok(Driven {
                    term: fused,
                    was_stopped: !limits.producers.is_empty() || !limits.parameters.is_empty(),
                });
            }
            Ok(_) => return Err(why_not(workspace, &trial, &limits)),
            Err(Stop::Producer(id)) if !limits.producers.contains(&id) => limits.producers.push(id),
            Err(Stop::Parameter(id, index)) => limits.parameters.push((id, index)),
            Err(_) if limits.depth <= 2 => return Err(Declined::TooLarge),
            Err(_) => limits.depth = limits.depth.min(depth(&trial, term).max(4)).div_ceil(2),
        }
    }
}

pub fn is_over_budget(
    older: &[Global],
    workspace: &Workspace,
    term: &Expr,
    site_size: usize,
) -> bool {
    budgets_used(older, workspace, term, site_size) > 1
}

/// Fusion may write out half as much again as it has read. This is how many such budgets `term`
/// needs. `older` were made before the fusion began.
pub fn budgets_used(
    older: &[Global],
    workspace: &Workspace,
    term: &Expr,
    site_size: usize,
) -> usize {
    let is_new = |id: &Global| id.module == MADE && !older.contains(id);
    let size = |id: Global, overhead: usize| {
        workspace
            .definition(id)
            .map_or(0, |definition| definition.body.size() + overhead)
    };
    let read: usize = workspace
        .unfolded
        .iter()
        .filter(|id| !is_new(id))
        .map(|id| size(*id, NODES_OF_A_FUNCTION / 2))
        .sum();
    let written: usize = workspace
        .reachable(term)
        .into_iter()
        .filter(is_new)
        .map(|id| size(id, NODES_OF_A_FUNCTION))
        .sum();
    let budget = LEAST_BUDGET.max(3 * (read + site_size) / 2) + 3 * site_size;
    (term.size() + written).div_ceil(budget)
}

/// Whether a result is sure to be accepted. Tidying makes it no larger, and brings no producer back.
fn needs_no_tidying(before: &Workspace, after: &Workspace, term: &Expr, site_size: usize) -> bool {
    let leaves_producer =
        |body: &Expr| body.any(|part| as_call(part).is_some_and(|(id, _)| is_left_over(after, id)));
    let mut made = after.made.iter().filter_map(|id| after.definition(*id));
    after.removed.len() > before.removed.len()
        && !leaves_producer(term)
        && !made.any(|definition| leaves_producer(&definition.body))
        && !is_over_budget(&before.made, after, term, site_size)
}

/// Whether `id` is a recursive producer that has been unfolded.
fn is_left_over(workspace: &Workspace, id: Global) -> bool {
    workspace.unfolded.contains(&id)
        && workspace
            .annotation(id)
            .is_some_and(|left| left.is_recursive() && left.builds.is_some())
}

/// Whether cells go in a loop or with the last call of their producer. To take off the first cell
/// of a list, and leave the rest to the same producer, is no fusion and could go on for ever.
fn is_worthwhile(before: &Workspace, after: &Workspace, term: &Expr) -> bool {
    let made: Vec<Global> = after
        .reachable(term)
        .into_iter()
        .filter(|id| !before.made.contains(id))
        .collect();
    let is_left_over = |id: Global| is_left_over(after, id);
    let mut callees = term
        .callees()
        .into_iter()
        .chain(made.iter().flat_map(|id| after.callees(*id)));
    // A new function that is itself fed by the same producer is the old pipeline over again.
    let starts_over = |call: &Expr| {
        let is_fed = |argument: &Expr| {
            sources(argument)
                .into_iter()
                .filter_map(as_call)
                .any(|(id, _)| is_left_over(id))
        };
        as_call(call)
            .is_some_and(|(id, arguments)| made.contains(&id) && arguments.iter().any(is_fed))
    };
    let mut bodies = made.iter().filter_map(|id| after.definition(*id));
    after.removed.len() > before.removed.len()
        && !bodies.any(|definition| definition.body.any(starts_over))
        && (after.groups(&made).iter().any(|group| group.is_recursive)
            || !callees.any(is_left_over))
}

fn why_not(before: &Workspace, after: &Workspace, limits: &Limits) -> Declined {
    match (limits.producers.first(), limits.parameters.first()) {
        (Some(producer), _) => Declined::UnsafeProducer(*producer),
        (_, Some((consumer, _))) => Declined::Grows(*consumer),
        _ if limits.depth != usize::MAX => Declined::TooLarge,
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
