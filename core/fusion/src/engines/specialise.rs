//! Specialises a function on its function arguments (Chin, section 6).
//!
//! ```text
//! map (* k) xs   becomes   new1(k, xs)   where   new1(k, x :: xs) <= x * k :: new1(k, xs)
//! ```
//!
//! Only a parameter that does not accumulate is specialised on, so a group has finitely many copies.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global};

use super::configuration::Configuration;
use crate::terms::annotation::{Annotation, Parameter};
use crate::terms::shape::{as_call, is_lambda};
use crate::terms::sharing::Value;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

impl Workspace<'_> {
    /// A call that does what `call` does, and is given no lambda that it only applies.
    pub fn specialise(&mut self, call: Expr) -> Expr {
        let Some((annotation, _)) = self.callee(&call).filter(|_| self.copies_lambdas) else {
            return call;
        };
        let mut copies = FxHashMap::default();
        let specialised = self.specialise_call(call, &annotation, &mut copies);
        let made: Vec<Global> = self
            .made
            .iter()
            .copied()
            .filter(|id| copies.values().any(|copy| copy == id))
            .collect();
        self.annotate(&made);
        specialised
    }

    fn specialise_call(
        &mut self,
        call: Expr,
        first: &Annotation,
        copies: &mut FxHashMap<Expr, Global>,
    ) -> Expr {
        let (Some((id, _)), Some((annotation, arguments))) = (as_call(&call), self.callee(&call))
        else {
            return call;
        };
        let is_kept = |(parameter, argument): (&Parameter, &Expr)| {
            parameter.is_applied && !parameter.is_accumulating && is_lambda(argument)
        };
        let kept: Vec<bool> = std::iter::zip(&annotation.parameters, arguments)
            .map(is_kept)
            .collect();
        let Some(definition) = self.definition(id).filter(|_| kept.contains(&true)) else {
            return call;
        };
        let mut configuration = Configuration::default();
        let general = arguments.iter().zip(&kept).zip(&definition.parameters).map(
            |((argument, is_kept), var)| match is_kept {
                true => configuration.keep(argument, &mut self.supply),
                false => configuration.extract(argument, var.name, &mut self.supply),
            },
        );
        configuration.term = Expr::call(id, general.collect());
        let key = configuration.key();
        if let Some(copy) = copies.get(&key) {
            return Expr::call(*copy, configuration.arguments).at(call.origin);
        }
        let copy = self.declare(&configuration.term);
        copies.insert(key, copy);
        self.derivation.record(
            "higher-order removal",
            "specialise",
            &configuration.head(copy),
            &configuration.term,
        );
        let body = self.unfold_on_lambdas(&configuration.term);
        let body = self.simplify(body, Aim::Fuse);
        let body = self.specialise_within(body, first, copies);
        self.define(copy, configuration.parameters, body);
        Expr::call(copy, configuration.arguments).at(call.origin)
    }

    fn specialise_within(
        &mut self,
        expr: Expr,
        first: &Annotation,
        copies: &mut FxHashMap<Expr, Global>,
    ) -> Expr {
        let is_member = self
            .callee(&expr)
            .is_some_and(|(callee, _)| callee.shares_group_with(first));
        let expr = if is_member {
            self.specialise_call(expr, first, copies)
        } else {
            expr
        };
        expr.map_children(|child| self.specialise_within(child, first, copies))
    }

    /// Unfolds `call`, and puts its lambdas in.
    pub fn unfold_on_lambdas(&mut self, call: &Expr) -> Expr {
        let copy = |argument: &Expr| is_lambda(argument).then(|| Value::of(argument.clone()));
        self.unfold_copying(call, call.children().map(copy).collect())
    }

    /// Unfolds `call`. An argument for which there is one of `copies` goes to each use of its
    /// parameter. The others are shared.
    pub fn unfold_copying(&mut self, call: &Expr, copies: Vec<Option<Value>>) -> Expr {
        let Some((id, arguments)) = as_call(call) else {
            return call.clone();
        };
        let mut copied = Vec::new();
        let stand_in = |(argument, copy): (&Expr, Option<Value>)| match copy {
            None => argument.clone(),
            Some(value) => {
                let var = self.supply.unnamed();
                copied.push((var, value));
                var.into()
            }
        };
        let arguments = arguments.iter().zip(copies).map(stand_in).collect();
        let Some(mut body) = self.unfold_at(id, arguments, call.origin) else {
            return call.clone();
        };
        if !copied.is_empty() {
            body = self.simplify(body, Aim::Fuse);
        }
        copied
            .into_iter()
            .fold(body, |body, (var, value)| self.substitute(var, value, body))
    }
}
