//! The record of what a method did, step by step.

use treeless_ir::Expr;

use super::shape::as_call;

/// In its terms, the functions that fusion has made are `new1`, `new2` and so on.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub steps: Vec<Step>,
    /// Steps are copied only if someone will read them.
    pub(crate) is_kept: bool,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// The rule, as its paper names it.
    pub rule: &'static str,
    /// `define`, `unfold`, `fold` and the like.
    pub action: &'static str,
    pub term: Expr,
    pub result: Expr,
}

impl Derivation {
    /// A function that nothing is folded into was only a step on the way. Its definition and its
    /// unfolding become one step, which is Chin's "unfold directly".
    pub(crate) fn condensed(mut self) -> Derivation {
        let head = |expr: &Expr| as_call(expr).map(|(id, _)| id);
        let folds = self.steps.iter().filter(|step| step.action == "fold");
        let folded: Vec<_> = folds.map(|step| head(&step.result)).collect();
        let is_folded = !folded.is_empty();
        self.steps.dedup_by(|next, first| {
            let is_direct = is_folded
                && (first.action, next.action) == ("define", "unfold")
                && first.term == next.term
                && !folded.contains(&head(&first.term));
            if is_direct {
                *first = Step {
                    term: std::mem::take(&mut first.result),
                    ..next.clone()
                };
            }
            is_direct
        });
        self
    }

    pub(crate) fn record(
        &mut self,
        rule: &'static str,
        action: &'static str,
        term: &Expr,
        result: &Expr,
    ) {
        if self.is_kept {
            self.steps.push(Step {
                rule,
                action,
                term: term.clone(),
                result: result.clone(),
            });
        }
    }
}
