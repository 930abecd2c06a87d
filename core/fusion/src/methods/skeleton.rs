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
//! [`Theorem`] finds that type, and from it the parameters that are accumulators.
//! An accumulator gets an inverse too (6.1), and a promotion law may bring `g` to one (5.2).

use treeless_ir::{Expr, Global, Role, Var};

use super::Place;
use super::free_theorem::Theorem;
use crate::engines::Declined;
use crate::engines::laws::Laws;
use crate::engines::pairs::{
    Opened, Pair, calls_group_of, fuse_pairwise, has_static_parameters, push_inwards,
};
use crate::terms::shape::{as_call, at_path_mut, is_lambda, variables};
use crate::terms::sharing::Value;
use crate::terms::workspace::Workspace;

pub(super) fn fuse(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    fuse_pairwise(workspace, term, &mut |workspace, call, pair| {
        let removed = workspace.removed.len();
        let mut solver = Solver {
            laws: place.laws,
            table: Vec::new(),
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
    Expr::call(Global::unwritten(Role::Inverse, "inverse"), vec![term])
}

fn as_inverse(expr: &Expr) -> Option<&Expr> {
    as_call(expr)
        .filter(|(id, _)| id.role == Role::Inverse)?
        .1
        .first()
}

fn is_inverse(expr: &Expr) -> bool {
    as_inverse(expr).is_some()
}

struct Solution {
    pair: Pair,
    id: Global,
    /// For each parameter of the producer, whether the theorem moves the consumer onto it.
    accumulators: Vec<bool>,
    /// For each accumulator, the consumer on its inverse, and the parameter which that cancels to.
    cancellations: Vec<(Expr, Var)>,
}

struct Solver<'l> {
    laws: Laws<'l>,
    table: Vec<Solution>,
}

impl Solver<'_> {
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
        if !self.table.iter().any(|solution| solution.pair == pair) {
            self.define(workspace, pair, pair.origin(call))?;
        }
        let solution = self.table.iter().find(|solution| solution.pair == pair);
        let Solution {
            id, accumulators, ..
        } = solution.ok_or(Declined::NoFixedPoint(pair.producer))?;
        let mut call = call.clone();
        let inner = at_path_mut(&mut call, &[pair.index])
            .map(std::mem::take)
            .unwrap_or_default();
        let mut accumulators = accumulators.iter();
        // The consumer goes onto each accumulator, so its other arguments are named first.
        let mut others = Vec::new();
        for argument in call.children_mut().filter(|argument| !argument.is_atom()) {
            let var = workspace.supply.unnamed();
            others.push((var, std::mem::replace(argument, var.into())));
        }
        let inner = inner.map_children(|argument| match accumulators.next() {
            Some(true) => workspace.plug(&call, &[pair.index], argument),
            _ => argument,
        });
        let fused = Expr::call(
            *id,
            pair.arguments(&workspace.plug(&call, &[pair.index], inner)),
        );
        Ok(others.into_iter().fold(fused, |body, (var, value)| {
            workspace.substitute(var, Value::of(value), body)
        }))
    }

    fn define(
        &mut self,
        workspace: &mut Workspace,
        pair: Pair,
        origin: treeless_ir::Origin,
    ) -> Result<(), Declined> {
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
        let theorem = Theorem::of(workspace, pair.producer)?;
        if theorem.accumulators.contains(&true)
            && !has_static_parameters(workspace, pair.consumer, pair.index)
        {
            return Err(Declined::ConsumerAccumulates(pair.consumer));
        }
        let opened = pair
            .open(workspace, "fusion law", origin)
            .filter(|opened| workspace.budget.spend(&opened.term));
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
            theorem.show(workspace, &term, pair.index);
        }
        let mut cancellations = Vec::new();
        for (var, _) in std::iter::zip(producer_parameters, &theorem.accumulators)
            .filter(|(_, is_one)| **is_one)
        {
            body = invert(body, &|part| part.as_var() == Some(var));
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
            accumulators: theorem.accumulators,
            cancellations,
        });
        let body = invert(body, &|part| calls_group_of(workspace, part, pair.producer));
        let term = workspace.plug(&term, &[pair.index], body);
        workspace.derivation.record(
            "fusion law",
            "unfold",
            &Expr::call(id, variables(&parameters)),
            &term,
        );
        let body = self.evaluate(workspace, term);
        workspace.define(id, parameters, body);
        Ok(())
    }

    /// Evaluates the consumers in `term` as far as their arguments are known.
    fn evaluate(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        if !workspace.budget.is_spent()
            && as_call(&term).is_some()
            && let Some(next) = self.step(workspace, &term)
        {
            workspace.budget.spend(&next);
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

/// Writes each part that has the type of the result as the inverse on its fused form.
fn invert(expr: Expr, is_result: &dyn Fn(&Expr) -> bool) -> Expr {
    let expr = expr.map_children(|child| invert(child, is_result));
    if is_result(&expr) {
        inverse(expr)
    } else {
        expr
    }
}
