//! Extended deforestation: Wei-Ngan Chin, "Safe fusion of functional expressions II" (1994).
//!
//! ```text
//! total(double xs)   becomes   total_double xs
//! --- total_double [] <= 0;
//! --- total_double(x :: xs) <= 2 * x + total_double xs;
//! ```
//!
//! An argument is ⊕ if it is a safe producer and lies in a safe consumer; every other is generalised
//! before a function is defined. A safe consumer is linear, so no work is repeated, and does not
//! accumulate. In a safe producer no recursive call is consumed. So terms stay bounded (section 5).
//!
//! Figure 2 itself is [`crate::engines::unfolding`]. This module says what is ⊕ in it.

use treeless_ir::{Expr, Global};

use super::Place;
use crate::engines::Declined;
use crate::engines::drive::{Rules, Safety, drive};
use crate::engines::laws::Laws;
use crate::terms::annotation::{Annotation, Parameter};
use crate::terms::shape::is_lambda;
use crate::terms::sharing::Value;
use crate::terms::workspace::Workspace;

pub(super) fn fuse(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    let own_group = workspace
        .annotation(place.function.id)
        .and_then(|own| own.group);
    let mut rules = Chin { own_group };
    let mut with_laws = workspace.clone();
    let plain = drive(workspace, term, &mut rules, &Laws::default(), place.scope);
    // 8.6: a law is only a claim, so it is used only where the annotations stand in the way.
    if !place.laws.is_empty() && !plain.as_ref().is_ok_and(|driven| !driven.was_stopped) {
        let used = with_laws.laws_used.len();
        let lawful = drive(&mut with_laws, term, &mut rules, &place.laws, place.scope);
        if let Some(driven) = lawful.ok().filter(|_| with_laws.laws_used.len() > used) {
            *workspace = with_laws;
            return Ok(driven.term);
        }
    }
    plain.map(|driven| driven.term)
}

struct Chin {
    /// The group of the function that holds the pipeline.
    own_group: Option<Global>,
}

impl Rules for Chin {
    fn name(&self, case: u8) -> &'static str {
        match case {
            3 => "rule 3",
            4 => "rule 4",
            5 => "rule 5",
            _ => "rule 6",
        }
    }

    /// 8.5: also the function that holds the pipeline.
    fn can_unfold(&self, _: Global, _: &Annotation) -> bool {
        true
    }

    fn consumer(&self, annotation: &Annotation, index: usize, has_laws: bool) -> Safety {
        let is_own = annotation.is_recursive() && annotation.group == self.own_group;
        match annotation.parameters.get(index) {
            Some(parameter) if !parameter.is_repeated && !parameter.is_accumulating => Safety::Safe,
            // 8.7: what makes a parameter accumulate may fuse with the function that it feeds, or be
            // absorbed by a law. 8.3: a member that does not call itself only stands between.
            Some(parameter) if is_own && parameter.is_accumulating => {
                let is_promising = parameter.is_inspected || has_laws || !annotation.calls_itself;
                if is_promising {
                    Safety::OnTrial
                } else {
                    Safety::Unsafe
                }
            }
            // 8.7: a law `acc(g v) = g(acc2 v)` lets a producer through.
            Some(parameter) if has_laws && !parameter.is_repeated && parameter.is_inspected => {
                Safety::OnTrial
            }
            _ => Safety::Unsafe,
        }
    }

    fn copy(&mut self, _: &mut Workspace, argument: &Expr) -> Option<Value> {
        is_lambda(argument).then(|| Value::of(argument.clone()))
    }

    /// Section 6.
    fn is_specialised_on(
        &mut self,
        _: &mut Workspace,
        parameter: Parameter,
        argument: &Expr,
    ) -> bool {
        parameter.is_applied && !parameter.is_accumulating && is_lambda(argument)
    }

    fn specialises_alone(&self) -> bool {
        false
    }

    fn reduce(&mut self, _: &mut Workspace, term: Expr) -> Expr {
        term
    }
}
