//! The record of what a method did, step by step.

use treeless_ir::Expr;

/// In its terms, the functions that fusion has made are `new1`, `new2` and so on, in no module.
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
