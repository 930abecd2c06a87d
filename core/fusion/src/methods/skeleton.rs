//! Leonidas Fegaras, "Fusion for free!" (1996).
//!
//! ```text
//! len(zip(xs, ys))   becomes   len_zip(xs, ys)
//! --- len_zip(x :: xs, y :: ys) <= len((x, y) :: inverse(len_zip(xs, ys)))
//!                               == 1 + len_zip(xs, ys)
//! ```
//!
//! The skeleton of a producer `f` is its body, with its constructors and recursive calls as
//! parameters. The skeleton is polymorphic in the result, so its type gives a theorem: a strict `g`
//! may be moved from outside the skeleton onto those parameters. To solve for them, each recursive
//! call is written as the inverse of `g` on the fused call, and `g` is evaluated until it cancels
//! that inverse. If one is left, the method declines; so no inverse ever has to exist.
//!
//! An accumulator gets an inverse too (6.1), and a promotion law may bring `g` to one (5.2).

use treeless_ir::{Expr, Global, Var};

use super::free_theorem::show_theorem;
use super::{Declined, Place};
use crate::Parameter;
use crate::analysis::Flow;
use crate::shared::laws::Laws;
use crate::shared::pairs::{
    Opened, Pair, calls_group_of, fuse_pairwise, has_static_parameters, push_inwards,
};
use crate::shared::simplify::replace;
use crate::shared::term::{MADE, as_call, at_path_mut, is_lambda, variables};
use crate::shared::workspace::Workspace;

/// The most steps of evaluation, and the most functions, for one pair of a pipeline.
const MOST_STEPS: usize = 200;
const MOST_FUNCTIONS: usize = 8;

pub(super) fn fuse(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    fuse_pairwise(workspace, term, &mut |workspace, call, pair| {
        let removed = workspace.removed.len();
        let mut solver = Solver {
            laws: place.laws.clone(),
            table: Vec::new(),
            steps_left: MOST_STEPS,
        };
        let fused = solver.solve(workspace, call, pair)?;
        let fused = solver.evaluate(workspace, fused);
        let made = workspace.reachable(&fused);
        let mut bodies = made.iter().filter_map(|id| workspace.definition(*id));
        if fused.any(is_inverse) || bodies.any(|definition| definition.body.any(is_inverse)) {
            return Err(Declined::InverseRemains(pair.consumer));
        }
        let is_recursive = workspace
            .groups(&made)
            .iter()
            .any(|group| group.is_recursive && solver.has_made(&group.members));
        if is_recursive && workspace.removed.len() > removed {
            Ok(fused)
        } else {
            Err(Declined::NoFixedPoint(pair.producer))
        }
    })
}

/// The inverse of the consumer, on the fused form of `term`. It stands for `term` itself.
fn inverse(term: Expr) -> Expr {
    Expr::call(Global::new(MADE, "inverse"), vec![term])
}

fn as_inverse(expr: &Expr) -> Option<&Expr> {
    as_call(expr)
        .filter(|(id, _)| id.module == MADE && id.name == "inverse")?
        .1
        .first()
}

fn is_inverse(expr: &Expr) -> bool {
    as_inverse(expr).is_some()
}

pub(super) fn is_accumulator(parameter: &Parameter) -> bool {
    parameter.is_accumulating && parameter.flow == Flow::Whole && !parameter.is_applied
}

struct Solution {
    pair: Pair,
    id: Global,
    /// For each accumulator, the consumer on its inverse, and the parameter which that cancels to.
    cancellations: Vec<(Expr, Var)>,
}

struct Solver {
    laws: Laws,
    table: Vec<Solution>,
    steps_left: usize,
}

impl Solver {
    fn has_made(&self, functions: &[Global]) -> bool {
        self.table
            .iter()
            .any(|solution| functions.contains(&solution.id))
    }

    /// The call of the fused function for `pair`. Its accumulators are still to be evaluated.
    fn solve(
        &mut self,
        workspace: &mut Workspace,
        call: &Expr,
        pair: Pair,
    ) -> Result<Expr, Declined> {
        let producer = workspace
            .annotation(pair.producer)
            .ok_or(Declined::NoPair)?;
        let id = match self.table.iter().find(|solution| solution.pair == pair) {
            Some(solution) => solution.id,
            None => self.define(workspace, pair, &producer.parameters)?,
        };
        let mut call = call.clone();
        let inner = at_path_mut(&mut call, &[pair.index])
            .map(std::mem::take)
            .unwrap_or_default();
        let mut parameters = producer.parameters.iter();
        let inner =
            inner.map_children(
                |argument| match parameters.next().is_some_and(is_accumulator) {
                    true => workspace.plug(&call, &[pair.index], argument),
                    false => argument,
                },
            );
        Ok(Expr::call(
            id,
            pair.arguments(&workspace.plug(&call, &[pair.index], inner)),
        ))
    }

    fn define(
        &mut self,
        workspace: &mut Workspace,
        pair: Pair,
        annotated: &[Parameter],
    ) -> Result<Global, Declined> {
        let consumer = workspace
            .annotation(pair.consumer)
            .ok_or(Declined::NoPair)?;
        if !consumer
            .parameters
            .get(pair.index)
            .is_some_and(|parameter| parameter.is_strict)
        {
            return Err(Declined::NotStrict(pair.consumer));
        }
        if annotated
            .iter()
            .any(|parameter| is_accumulator(parameter) && parameter.is_inspected)
        {
            return Err(Declined::InspectsAccumulator(pair.producer));
        }
        if annotated.iter().any(is_accumulator)
            && !has_static_parameters(workspace, pair.consumer, pair.index)
        {
            return Err(Declined::ConsumerAccumulates(pair.consumer));
        }
        let opened = pair
            .open(workspace, "fusion law")
            .filter(|_| self.table.len() < MOST_FUNCTIONS);
        let Opened {
            id,
            parameters,
            mut term,
            producer_parameters,
        } = opened.ok_or(Declined::TooLarge)?;
        let mut body = at_path_mut(&mut term, &[pair.index])
            .map(std::mem::take)
            .unwrap_or_default();
        if workspace.derivation.is_kept {
            show_theorem(workspace, pair, &term, &producer_parameters, &body);
        }
        let mut cancellations = Vec::new();
        for (var, _) in std::iter::zip(producer_parameters, annotated)
            .filter(|(_, parameter)| is_accumulator(parameter))
        {
            replace(&mut body, var, &mut || inverse(var.into()));
            cancellations.push((
                workspace
                    .plug(&term, &[pair.index], inverse(var.into()))
                    .canonical(&[]),
                var,
            ));
        }
        self.table.push(Solution {
            pair,
            id,
            cancellations,
        });
        let body = invert_recursive_calls(workspace, body, pair.producer);
        let term = workspace.plug(&term, &[pair.index], body);
        workspace.derivation.record(
            "fusion law",
            "unfold",
            &Expr::call(id, variables(&parameters)),
            &term,
        );
        let body = self.evaluate(workspace, term);
        workspace.define(id, parameters, body);
        Ok(id)
    }

    /// Evaluates the consumers in `term` as far as their arguments are known.
    fn evaluate(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        if self.steps_left > 0
            && as_call(&term).is_some()
            && let Some(next) = self.step(workspace, &term)
        {
            self.steps_left = self.steps_left.saturating_sub(1);
            return self.evaluate(workspace, next);
        }
        term.map_children(|child| self.evaluate(workspace, child))
    }

    fn step(&mut self, workspace: &mut Workspace, call: &Expr) -> Option<Expr> {
        if let Some(cancelled) = self.cancel(workspace, call) {
            workspace
                .derivation
                .record("inverse", "cancel", call, &cancelled);
            return Some(cancelled);
        }
        let is_consumer = self
            .table
            .iter()
            .any(|solution| calls_group_of(workspace, call, solution.pair.consumer));
        if let Some(pushed) = is_consumer
            .then(|| push_inwards(workspace, call, "partial evaluation"))
            .flatten()
        {
            return Some(pushed);
        }
        if call.any(is_inverse)
            && let Some(promoted) = self.laws.rewrite(workspace, call)
        {
            return Some(promoted);
        }
        // 5.1: an inverse under a lambda meets its consumer once the functions between are fused.
        let hides_inverse = call.any(|part| is_lambda(part) && part.any(is_inverse));
        hides_inverse.then(|| self.fuse_between(workspace, call))?
    }

    fn fuse_between(&mut self, workspace: &mut Workspace, call: &Expr) -> Option<Expr> {
        let solved = self.table.len();
        self.steps_left = self.steps_left.saturating_sub(1);
        let fused = fuse_pairwise(workspace, call, &mut |workspace, call, pair| {
            let solved = self.table.len();
            let fused = self.solve(workspace, call, pair);
            if fused.is_err() {
                self.table.truncate(solved);
            }
            fused
        });
        if fused.is_err() {
            self.table.truncate(solved);
        }
        fused.ok()
    }

    /// `g(inverse x)` is `x`.
    fn cancel(&mut self, workspace: &mut Workspace, call: &Expr) -> Option<Expr> {
        let (index, inner) = call
            .children()
            .enumerate()
            .find_map(|(index, argument)| Some((index, as_inverse(argument)?)))?;
        if inner.as_var().is_some() {
            let mut cancellations = self
                .table
                .iter()
                .flat_map(|solution| &solution.cancellations);
            return cancellations
                .find(|(term, _)| *term == call.canonical(&[]))
                .map(|(_, var)| (*var).into());
        }
        let is_its_inverse = |Solution { pair, .. }: &Solution| {
            calls_group_of(workspace, call, pair.consumer)
                && calls_group_of(workspace, inner, pair.producer)
        };
        if !self.table.iter().any(is_its_inverse) {
            return None;
        }
        let composition = workspace.plug(call, &[index], inner.clone());
        self.solve(workspace, &composition, Pair::at(&composition, index)?)
            .ok()
    }
}

fn invert_recursive_calls(workspace: &Workspace, expr: Expr, producer: Global) -> Expr {
    let expr = expr.map_children(|child| invert_recursive_calls(workspace, child, producer));
    if calls_group_of(workspace, &expr, producer) {
        inverse(expr)
    } else {
        expr
    }
}
