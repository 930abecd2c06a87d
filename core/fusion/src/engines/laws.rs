//! Rewrites with the user's laws (Chin, 8.6 and 8.7; Fegaras, 5.2).
//!
//! ```text
//! !law len(app(xs, ys)) <= len xs + len ys;
//! ```
//!
//! A law is the user's claim: nothing here checks it. It is used only from left to right, and only
//! where its left side is a composition. One such as commutativity goes on until the budget is spent.
//!
//! A true law can still make a loop: `length(unique xs) <= result xs` within `result` itself. So no
//! law is used whose right side leads to the function that holds the pipeline.

use rustc_hash::FxHashSet;
use treeless_ir::{Expr, Global, Kind, Law, Substitution, Var};

use crate::analysis::higher_order::ToMade;
use crate::terms::shape::{as_call, count_calls, truth};
use crate::terms::sharing::renamed;
use crate::terms::simplify::Aim;
use crate::terms::typing::is_well_typed;
use crate::terms::workspace::Workspace;

/// Each with its index among the laws of the request.
#[derive(Clone, Copy, Default)]
pub struct Laws<'l>(pub &'l [Prepared]);

pub struct Prepared {
    index: usize,
    variables: Vec<Var>,
    left: Expr,
    right: Expr,
}

/// The laws that `term` could come to need, within the function `host`.
pub fn prepare(
    workspace: &mut Workspace,
    laws: &[Law],
    term: &Expr,
    host: Global,
) -> Vec<Prepared> {
    if laws.is_empty() {
        return Vec::new();
    }
    let in_reach = reach(workspace, term);
    let prepare = |(index, law): (usize, &Law)| {
        let is_relevant = as_call(&law.left).is_none_or(|(id, _)| in_reach.contains(&id));
        if !is_relevant || reach(workspace, &law.right).contains(&host) {
            return None;
        }
        let own: Vec<Var> = law.variables.iter().map(|(var, _)| *var).collect();
        let variables = workspace.fresh_like(&own);
        let [left, right] = [&law.left, &law.right].map(|side| {
            let names = own.iter().copied().zip(variables.iter().copied());
            let side = renamed(side, names, &mut workspace.supply);
            workspace.remove_higher_order(side, &mut ToMade)
        });
        let binds_all = right.free_variables().iter().all(|var| left.mentions(*var));
        (as_call(&left).is_some() && count_calls(&left) > 1 && binds_all).then_some(Prepared {
            index,
            variables,
            left,
            right,
        })
    };
    laws.iter().enumerate().filter_map(prepare).collect()
}

/// The functions that `term` may call, at any depth.
fn reach(workspace: &Workspace, term: &Expr) -> FxHashSet<Global> {
    let (mut seen, mut pending) = (FxHashSet::default(), term.callees());
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            pending.extend(workspace.callees(id));
            let written = (!id.is_made() && id.owner() == id).then(|| workspace.facts.function(id));
            pending.extend(
                written
                    .flatten()
                    .iter()
                    .flat_map(|function| function.body.callees()),
            );
        }
    }
    seen
}

impl Laws<'_> {
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// `term` with the outermost left side in it rewritten, if it has one.
    pub fn rewrite(self, workspace: &mut Workspace, term: &Expr) -> Option<Expr> {
        if self.is_empty() || workspace.budget.is_spent() {
            return None;
        }
        let mut rewritten = term.clone();
        let mut is_done = false;
        rewritten.visit_mut(&mut |part| {
            if !is_done && let Some(right) = self.rewrite_top(workspace, part) {
                (*part, is_done) = (right, true);
            }
        });
        (is_done && workspace.budget.spend(&rewritten))
            .then(|| workspace.simplify(rewritten, Aim::Fuse))
    }

    fn rewrite_top(self, workspace: &mut Workspace, term: &Expr) -> Option<Expr> {
        self.0.iter().find_map(
            |Prepared {
                 index,
                 variables,
                 left,
                 right,
             }| {
                let mut found = Substitution::default();
                if !matches(left, term, variables, &mut found) {
                    return None;
                }
                // The right side may use a variable twice, so each is bound by a `let`.
                let bound: Vec<(Var, Var)> = variables
                    .iter()
                    .map(|var| (*var, workspace.supply.like(*var)))
                    .collect();
                let right = renamed(right, bound.iter().copied(), &mut workspace.supply);
                let bind = |body, (old, new): &(Var, Var)| {
                    Expr::bind(*new, found.get(old).cloned().unwrap_or_default(), body)
                };
                let right = bound.iter().rfold(right, bind);
                if has_other_type(workspace, term, &right) {
                    return None;
                }
                let right = workspace.simplify(right, Aim::Fuse);
                workspace.laws_used.push(*index);
                workspace.removed.extend(
                    term.children()
                        .find_map(|argument| workspace.builds(argument)),
                );
                workspace.derivation.record("law", "rewrite", term, &right);
                Some(right)
            },
        )
    }
}

/// A right side may ask more of the law's variables than the left. That shows here in what they
/// stand for, which fusion may go on to drop; and at the end in the variables of the function.
fn has_other_type(workspace: &Workspace, left: &Expr, right: &Expr) -> bool {
    let either = Expr::conditional(truth(true), left.clone(), right.clone());
    !is_well_typed(workspace, &either) && is_well_typed(workspace, left)
}

fn matches(pattern: &Expr, term: &Expr, variables: &[Var], found: &mut Substitution) -> bool {
    let is_same = |a: &Expr, b: &Expr| a.canonical(&[]) == b.canonical(&[]);
    let has_same_head = match (&pattern.kind, &term.kind) {
        (Kind::Var(var), _) if variables.contains(var) => {
            return found
                .insert(*var, term.clone())
                .is_none_or(|earlier| is_same(&earlier, term));
        }
        (Kind::Call(a, xs), Kind::Call(b, ys)) => a == b && xs.len() == ys.len(),
        (Kind::Con(a, _), Kind::Con(b, _)) => a == b,
        (Kind::Primitive(a, _), Kind::Primitive(b, _)) => a == b,
        (Kind::Apply(..), Kind::Apply(..)) => true,
        _ => return is_same(pattern, term),
    };
    has_same_head
        && pattern
            .children()
            .zip(term.children())
            .all(|(a, b)| matches(a, b, variables, found))
}
