//! Removes a tuple where that needs no strictness: a half is unused, or nothing decides how it is built.
//!
//! ```text
//! let (a, _) == span p xs in length a     becomes     length(span_first(p, xs))
//! --- span_first(p, x :: xs) <= if p x then x :: span_first(p, xs) else [];
//! ```
//!
//! The function for one half has the calls of the original, one for one, so it takes the same steps.

use treeless_ir::{Expr, Global, Kind, Var};

use crate::analysis::tuples::selected;
use crate::terms::shape::{
    as_call, has_tails, is_failure, is_structure, is_tuple, map_tails, under_bindings, variables,
};
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

impl Workspace<'_> {
    /// A term that does what the `let` on a tuple does, and builds one tuple less.
    pub fn without_tuple(&mut self, split: &Expr) -> Option<Expr> {
        let Kind::Split(halves, pair, body) = &split.kind else {
            return None;
        };
        let (rule, lesser) = match self.built_at_once(pair) {
            Some(tuple) => ("unfold", Expr::split(*halves, tuple, Expr::clone(body))),
            None => ("select", self.one_half(*halves, pair, body)?),
        };
        self.removed.push(Global::standard("#"));
        self.derivation.record("tuple", rule, split, &lesser);
        Some(lesser)
    }

    fn built_at_once(&mut self, call: &Expr) -> Option<Expr> {
        let ((id, arguments), (callee, _)) = (as_call(call)?, self.callee(call)?);
        let is_plain =
            !callee.is_recursive() && is_tuple(under_bindings(&self.definition(id)?.body));
        is_plain.then(|| self.unfold(id, arguments.to_vec()))?
    }

    fn one_half(&mut self, halves: [Var; 2], pair: &Expr, body: &Expr) -> Option<Expr> {
        let sole = |body: &Expr| match halves.map(|half| body.mentions(half)) {
            [true, false] => Some((0, halves[0])),
            [false, true] => Some((1, halves[1])),
            _ => None,
        };
        let mut trial = self.clone();
        let body = match selected(self, body) {
            Some(half) => half.into(),
            None if sole(body).is_some() => body.clone(),
            None => trial.past_constructors(body.clone()),
        };
        let (side, var) = sole(&body)?;
        let half = trial.half(pair.clone(), side)?;
        *self = trial;
        Some(Expr::bind(var, half, body))
    }

    /// `length((c :: word) :: rest)` shows that `word` is unused only once `length` is unfolded.
    fn past_constructors(&mut self, body: Expr) -> Expr {
        let unfolded = map_tails(body, &mut |tail| {
            let matched = self
                .callee(&tail)
                .and_then(|(callee, arguments)| arguments.get(callee.matches?));
            let meets_cell = matches!(matched.map(|cell| &cell.kind), Some(Kind::Con(con, _)) if is_structure(con));
            let call = as_call(&tail).filter(|_| meets_cell);
            call.and_then(|(id, arguments)| self.unfold(id, arguments.to_vec()))
                .unwrap_or(tail)
        });
        self.simplify(unfolded, Aim::Fuse)
    }

    /// One half of `pair`, if no tuple has to be built for it.
    fn half(&mut self, pair: Expr, side: usize) -> Option<Expr> {
        let mut is_whole = true;
        let half = map_tails(pair, &mut |tail| {
            let half = match &tail.kind {
                Kind::Con(_, halves) => halves.get(side).cloned(),
                Kind::Call(id, arguments)
                    if self
                        .callee(&tail)
                        .is_some_and(|(callee, _)| callee.gives_tuple) =>
                {
                    let function = self.function_for_half(*id, side);
                    function.map(|id| Expr::call(id, arguments.clone()).at(tail.origin))
                }
                _ => is_failure(&tail).then(|| tail.clone()),
            };
            is_whole &= half.is_some();
            half.unwrap_or(tail)
        });
        is_whole.then_some(half)
    }

    fn function_for_half(&mut self, id: Global, side: usize) -> Option<Global> {
        if let Some(known) = self.halves.get(&(id, side)) {
            return Some(*known);
        }
        let first = self.made.len();
        let made = self.declare_variant(id, if side == 0 { "first" } else { "second" });
        self.halves.insert((id, side), made);
        let parameters = self
            .definition(id)
            .map(|found| self.fresh_like(&found.parameters))?;
        let body = self.unfold(id, variables(&parameters))?;
        let body = self.half(body, side)?;
        let body = self.simplify(body, Aim::Fuse);
        let body = self.halves_within(body, id)?;
        let body = self.simplify(body, Aim::Fuse);
        self.define(made, parameters, body);
        // Of a group, the outermost call finishes last, and annotates them all again.
        self.annotate_since(first);
        Some(made)
    }

    /// `None` if a recursive call is still needed whole.
    fn halves_within(&mut self, expr: Expr, original: Global) -> Option<Expr> {
        let is_recursive = |workspace: &Workspace, call: &Expr| {
            super::pairs::calls_group_of(workspace, call, original)
        };
        let expr = match &expr.kind {
            Kind::Split(halves, pair, body) if is_recursive(self, pair) => {
                self.one_half(*halves, pair, body)?
            }
            _ if !has_tails(&expr) && is_recursive(self, &expr) => return None,
            _ => expr,
        };
        crate::terms::shape::try_map_children(expr, |child| {
            self.halves_within(child, original).ok_or(())
        })
        .ok()
    }
}
