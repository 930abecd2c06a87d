//! Rewrites with the user's laws (Chin, 8.6 and 8.7; Fegaras, 5.2).
//!
//! ```text
//! !law len(app(xs, ys)) <= len xs + len ys;
//! ```
//!
//! A law is the user's claim: nothing here checks it. It is used only from left to right, only
//! where its left side is a composition, and only a bounded number of times.

use treeless_ir::{Expr, Kind, Law, Substitution, Var};

use super::higher_order::ToMade;
use super::simplify::Aim;
use super::term::{as_call, count_calls};
use super::workspace::Workspace;

/// The most rewritings in one fusion. A law such as commutativity never runs out by itself.
const MOST_REWRITINGS: usize = 64;

#[derive(Clone, Default)]
pub struct Laws {
    /// Each with its index among the laws of the request.
    laws: Vec<(usize, Vec<Var>, Expr, Expr)>,
    rewritings: usize,
}

impl Laws {
    pub fn new(workspace: &mut Workspace, laws: &[Law]) -> Laws {
        let prepare = |(index, law): (usize, &Law)| {
            let variables: Vec<Var> = law
                .variables
                .iter()
                .map(|(var, _)| workspace.supply.like(*var))
                .collect();
            let renaming = law
                .variables
                .iter()
                .zip(&variables)
                .map(|((old, _), new)| (*old, (*new).into()))
                .collect();
            let [left, right] = [&law.left, &law.right].map(|side| {
                let side = side.instantiate(&renaming, &mut workspace.supply);
                workspace.remove_higher_order(side, &mut ToMade)
            });
            let binds_all = right.free_variables().iter().all(|var| left.mentions(*var));
            (as_call(&left).is_some() && count_calls(&left) > 1 && binds_all)
                .then_some((index, variables, left, right))
        };
        Laws {
            laws: laws.iter().enumerate().filter_map(prepare).collect(),
            rewritings: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.laws.is_empty()
    }

    /// `term` with the outermost left side in it rewritten, if it has one.
    pub fn rewrite(&mut self, workspace: &mut Workspace, term: &Expr) -> Option<Expr> {
        if self.is_empty() || self.rewritings == MOST_REWRITINGS {
            return None;
        }
        let mut rewritten = term.clone();
        let mut is_done = false;
        rewritten.visit_mut(&mut |part| {
            if !is_done && let Some(right) = self.rewrite_top(workspace, part) {
                (*part, is_done) = (right, true);
            }
        });
        self.rewritings += usize::from(is_done);
        is_done.then(|| workspace.simplify(rewritten, Aim::Fuse))
    }

    fn rewrite_top(&self, workspace: &mut Workspace, term: &Expr) -> Option<Expr> {
        self.laws
            .iter()
            .find_map(|(index, variables, left, right)| {
                let mut found = Substitution::default();
                if !matches(left, term, variables, &mut found) {
                    return None;
                }
                // The right side may use a variable twice, so each is bound by a `let`.
                let bound: Vec<(Var, Var)> = variables
                    .iter()
                    .map(|var| (*var, workspace.supply.like(*var)))
                    .collect();
                let renaming = bound
                    .iter()
                    .map(|(old, new)| (*old, (*new).into()))
                    .collect();
                let right = right.instantiate(&renaming, &mut workspace.supply);
                let bind = |body, (old, new): &(Var, Var)| {
                    Expr::bind(*new, found.get(old).cloned().unwrap_or_default(), body)
                };
                let right = workspace.simplify(bound.iter().rfold(right, bind), Aim::Fuse);
                workspace.laws_used.push(*index);
                workspace.removed.extend(
                    term.children()
                        .find_map(|argument| workspace.builds(argument)),
                );
                workspace.derivation.record("law", "rewrite", term, &right);
                Some(right)
            })
    }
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
