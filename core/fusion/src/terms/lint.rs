//! Checks scope, saturation and types after a rule, as GHC's Core Lint does after a pass.

use std::cell::Cell;

use rustc_hash::FxHashSet;
use treeless_ir::{Expr, Kind, Var};

use super::typing;
use super::workspace::Workspace;

/// What a rule got wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub rule: &'static str,
    pub what: &'static str,
}

/// The variables that the site may use, and the first fault.
pub type Linter = (Vec<Var>, Cell<Option<Fault>>);

impl Workspace<'_> {
    /// Notes the first fault in `term` or in a function that it reaches, if the lint is on.
    pub fn lint(&self, rule: &'static str, term: &Expr) {
        if let Some((free, found)) = self.linter.as_deref()
            && found.get().is_none()
        {
            found.set(
                self.check(term, free)
                    .err()
                    .map(|what| Fault { rule, what }),
            );
        }
    }

    fn check(&self, term: &Expr, free: &[Var]) -> Result<(), &'static str> {
        self.check_body(term, &mut free.iter().copied().collect())?;
        for id in self.reachable(term) {
            let definition = self.definition(id).ok_or("a function has no definition")?;
            let mut scope: FxHashSet<Var> = definition.parameters.iter().copied().collect();
            if scope.len() < definition.parameters.len() {
                return Err("a parameter is doubled");
            }
            self.check_body(&definition.body, &mut scope)?;
        }
        // A law may be of another type, which is no fault: the method then declines.
        if self.laws_used.is_empty() && !typing::is_well_typed(self, term) {
            return Err("the result is ill-typed");
        }
        Ok(())
    }

    fn check_body(&self, expr: &Expr, scope: &mut FxHashSet<Var>) -> Result<(), &'static str> {
        if expr.as_var().is_some_and(|var| !scope.contains(&var)) {
            return Err("a variable is unbound");
        }
        let mut under = |binders: &[Var], body: &Expr| {
            if !binders.iter().all(|var| scope.insert(*var)) {
                return Err("a variable is shadowed");
            }
            self.check_body(body, scope)?;
            binders.iter().for_each(|var| _ = scope.remove(var));
            Ok(())
        };
        match &expr.kind {
            Kind::Case(scrutinee, arms) => {
                under(&[], scrutinee)?;
                arms.iter()
                    .try_for_each(|arm| under(arm.test.binders(), &arm.body))
            }
            Kind::Let(var, value, body) => under(&[], value).and_then(|()| under(&[*var], body)),
            Kind::Split(halves, pair, body) => under(&[], pair).and_then(|()| under(halves, body)),
            Kind::LetRec(var, ..) | Kind::Lambda(var, _) => {
                expr.children().try_for_each(|child| under(&[*var], child))
            }
            _ if !self.is_saturated(expr) => Err("a call has too few or too many arguments"),
            _ => expr.children().try_for_each(|child| under(&[], child)),
        }
    }

    fn is_saturated(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Con(con, fields) => fields.len() == con.arity(),
            Kind::Primitive(primitive, operands) => operands.len() == primitive.arity(),
            Kind::Call(id, arguments) => {
                let written =
                    (id.owner() == *id && !id.is_made()).then(|| self.facts.function(*id));
                let arities = [
                    written.flatten().map(|function| function.parameters.len()),
                    self.definition(*id).map(|found| found.parameters.len()),
                ];
                arities.contains(&Some(arguments.len()))
                    || (arities == [None, None] && id.is_declared())
            }
            _ => true,
        }
    }
}
