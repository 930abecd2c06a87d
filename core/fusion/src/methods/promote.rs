//! Atsushi Ohori and Isao Sasano, "Lightweight fusion by fixed point promotion" (2007).
//!
//! ```text
//! total(squares xs)   becomes   total_squares xs
//! --- total_squares [] <= 0;
//! --- total_squares(x :: xs) <= x * x + total_squares xs;
//! ```
//!
//! For `f(g x)`: inline `g`, distribute `f` over its tails (AppDist), inline `f` where it meets a
//! constructor, and replace each `f(g y)` that comes up by the new function (FixPromote). The one
//! side condition is that `f` is strict (theorem 1). No annotation is needed: a pair that does not
//! come up again is abandoned.
//!
//! It ends because each pair of members of the two groups is tried once.

use treeless_ir::{Expr, Global};

use crate::engines::Declined;
use crate::engines::pairs::{Pair, calls_group_of, fuse_pairwise, push_inwards};
use crate::terms::shape::variables;
use crate::terms::workspace::Workspace;

pub(super) fn fuse(workspace: &mut Workspace, term: &Expr) -> Result<Expr, Declined> {
    fuse_pairwise(workspace, term, &mut |workspace, call, pair| {
        if !is_strict(workspace, pair) {
            return Err(Declined::NotStrict(pair.consumer));
        }
        let removed = workspace.removed.len();
        let mut promotion = Promotion {
            first: pair,
            table: Vec::new(),
        };
        let fused = promotion.fix_promote(workspace, call, pair);
        let made: Vec<Global> = promotion.table.iter().map(|(_, id)| *id).collect();
        let has_fixed_point = workspace
            .groups(&made)
            .iter()
            .any(|group| group.is_recursive);
        let yields = workspace
            .annotation(pair.producer)
            .is_some_and(|producer| producer.yields);
        let is_fused = has_fixed_point && yields && workspace.removed.len() > removed;
        fused
            .filter(|_| is_fused)
            .ok_or(Declined::NoFixedPoint(pair.producer))
    })
}

fn is_strict(workspace: &Workspace, pair: Pair) -> bool {
    let parameter = workspace
        .annotation(pair.consumer)
        .and_then(|consumer| consumer.parameters.get(pair.index).copied());
    parameter.is_some_and(|parameter| parameter.is_strict)
}

struct Promotion {
    first: Pair,
    /// The pairs that have been tried, and their functions.
    table: Vec<(Pair, Global)>,
}

impl Promotion {
    /// FixPromote.
    fn fix_promote(&mut self, workspace: &mut Workspace, call: &Expr, pair: Pair) -> Option<Expr> {
        if let Some((_, id)) = self.table.iter().find(|(tried, _)| *tried == pair) {
            let folded = Expr::call(*id, pair.arguments(call));
            workspace
                .derivation
                .record("FixPromote", "fold", call, &folded);
            return Some(folded);
        }
        let opened = pair
            .open(workspace, "FixPromote", pair.origin(call))
            .filter(|opened| workspace.budget.spend(&opened.term))?;
        self.table.push((pair, opened.id));
        workspace.derivation.record(
            "FixPromote",
            "unfold",
            &Expr::call(opened.id, variables(&opened.parameters)),
            &opened.term,
        );
        let body = self.app_dist(workspace, opened.term);
        workspace.define(opened.id, opened.parameters, body);
        Some(Expr::call(opened.id, pair.arguments(call)))
    }

    /// AppDist, and the search for pairs in what it leaves.
    fn app_dist(&mut self, workspace: &mut Workspace, mut term: Expr) -> Expr {
        if calls_group_of(workspace, &term, self.first.consumer) {
            if let Some(pushed) = push_inwards(workspace, &term, "AppDist") {
                return self.app_dist(workspace, pushed);
            }
            let is_producer = |(_, argument): &(usize, &Expr)| {
                calls_group_of(workspace, argument, self.first.producer)
            };
            let pair = (term.children().enumerate().filter(is_producer))
                .filter_map(|(index, _)| Pair::at(&term, index))
                .find(|pair| is_strict(workspace, *pair));
            term = pair
                .and_then(|pair| self.fix_promote(workspace, &term, pair))
                .unwrap_or(term);
        }
        term.map_children(|child| self.app_dist(workspace, child))
    }
}
