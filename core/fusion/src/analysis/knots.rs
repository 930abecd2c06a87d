//! Makes a loop of a circular list in which each element comes from the one before it.
//!
//! ```text
//! letrec zs == c :: map f zs     becomes     c :: after(c, f)
//! --- after(z, f) <= let y == f z in y :: after(y, f);
//! ```
//!
//! `after(z, f)` is the rest of the knot that starts with `z`. To unfold `map` on that first cell
//! must give a cell, and the same call on the rest, which is a knot of the same form. Each element is
//! computed once and each cell is built once, as before. A knot that looks further back stays.

use treeless_ir::{Con, Expr, Global, Kind, Var};

use super::higher_order::Lifter;
use crate::terms::occurrence::Occurrences;
use crate::terms::shape::{as_call, map_tails, variables};
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

impl Workspace<'_> {
    /// A term with the value of `knot`, which `value` defines, that does not mention it.
    pub(super) fn untie(
        &mut self,
        knot: Var,
        value: &Expr,
        lifter: &mut dyn Lifter,
    ) -> Option<Expr> {
        let (first, rest) = as_cell(value)?;
        let (stage, arguments) = as_call(rest).filter(|_| self.callee(rest).is_some())?;
        let index = arguments
            .iter()
            .position(|argument| argument.as_var() == Some(knot))?;
        if Occurrences::of(knot, value).written != 1 {
            return None;
        }
        let mut parameters = self
            .definition(stage)
            .map(|found| self.fresh_like(&found.parameters))?;
        let (previous, tail) = (self.supply.named("z".into()), self.supply.unnamed());
        let mut given = variables(&parameters);
        *given.get_mut(index)? = cell(previous.into(), tail.into());
        *parameters.get_mut(index)? = previous;
        let step = self.unfold(stage, given)?;
        let step = self.simplify(step, Aim::Fuse);
        let knot_of = |id| Knot {
            stage,
            index,
            tail,
            id,
        };
        // The first try only tells whether the knot has the right form.
        if knot_of(stage).rest(self, step.clone()).mentions(tail) {
            return None;
        }
        let found = knot_of(lifter.name(self, knot)?);
        let body = found.rest(self, step);
        self.define(found.id, parameters, body);
        Some(found.starting_with(self, first, arguments))
    }
}

struct Knot {
    /// The function that makes each element of the one before, and its parameter that takes those.
    stage: Global,
    index: usize,
    /// The rest of the knot, which is the very value that is being defined.
    tail: Var,
    id: Global,
}

impl Knot {
    fn rest(&self, workspace: &mut Workspace, step: Expr) -> Expr {
        map_tails(step, &mut |tail| {
            let next = as_cell(&tail).and_then(|(element, rest)| {
                let (_, arguments) = as_call(rest).filter(|(id, _)| *id == self.stage)?;
                (arguments.get(self.index)?.as_var() == Some(self.tail))
                    .then_some((element, arguments))
            });
            match next {
                Some((element, arguments)) => self.starting_with(workspace, element, arguments),
                None => tail,
            }
        })
    }

    fn starting_with(&self, workspace: &mut Workspace, element: &Expr, arguments: &[Expr]) -> Expr {
        let var = workspace.supply.named("z".into());
        let mut arguments = arguments.to_vec();
        arguments.splice(self.index..=self.index, [var.into()]);
        Expr::bind(
            var,
            element.clone(),
            cell(var.into(), Expr::call(self.id, arguments)),
        )
    }
}

fn as_cell(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match &expr.kind {
        Kind::Con(con, fields) if con.is_cons() => fields.first().zip(fields.last()),
        _ => None,
    }
}

fn cell(head: Expr, tail: Expr) -> Expr {
    Expr::con(Con::cons(), vec![head, tail])
}
