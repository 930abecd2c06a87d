//! Which variables an expression forces before it does anything that could fail or loop.
//!
//! Evaluating just those early, and in that order, saves their thunks and changes nothing else: not
//! the steps, and not even which error comes first.

use std::sync::Arc;

use treeless_ir::{Expr, Function, Global, Kind, Primitive, Var};

use super::Compiler;

/// How many nodes are looked at, in the expression and in the functions that it calls.
const REACH: usize = 24;

impl Compiler<'_> {
    pub(super) fn forces_first(&mut self, expr: &Expr, vars: &[Var]) -> bool {
        let mut forced = Vec::new();
        self.follow(expr, &mut { REACH }, &mut forced);
        forced.first().is_some_and(|first| vars.contains(first))
    }

    pub(super) fn parameters_forced_first(&mut self, id: Global) -> Vec<usize> {
        self.follow_function(id, &mut { REACH })
    }

    fn follow_function(&mut self, id: Global, reach: &mut usize) -> Vec<usize> {
        let source: Option<Arc<Function>> = self
            .code
            .sources
            .entry(id)
            .or_insert_with(|| self.program.function(id))
            .clone();
        let Some(function) = source else {
            return Vec::new();
        };
        let mut forced = Vec::new();
        self.follow(&function.body, reach, &mut forced);
        forced
            .iter()
            .map_while(|var| {
                function
                    .parameters
                    .iter()
                    .position(|parameter| parameter == var)
            })
            .collect()
    }

    /// Returns whether the evaluation of `expr` has been followed to its end.
    fn follow(&mut self, expr: &Expr, reach: &mut usize, forced: &mut Vec<Var>) -> bool {
        let Some(left) = reach.checked_sub(1) else {
            return false;
        };
        *reach = left;
        match &expr.kind {
            Kind::Var(var) => {
                forced.extend((!forced.contains(var)).then_some(*var));
                true
            }
            Kind::Num(_) | Kind::Char(_) | Kind::Con(..) | Kind::Lambda(..) => true,
            Kind::Primitive(primitive, arguments) => {
                let mut strict = arguments.iter().take(primitive.strict_arguments());
                strict.all(|argument| self.follow(argument, reach, forced))
                    && matches!(
                        primitive,
                        Primitive::Add
                            | Primitive::Subtract
                            | Primitive::Multiply
                            | Primitive::Succ
                    )
            }
            Kind::Call(id, arguments) => {
                let mut first = self
                    .follow_function(*id, reach)
                    .into_iter()
                    .filter_map(|index| arguments.get(index));
                first.all(|argument| self.follow(argument, reach, forced));
                false
            }
            Kind::Case(first, _) | Kind::Apply(first, _) => {
                self.follow(first, reach, forced);
                false
            }
            Kind::Let(_, value, body) | Kind::Split(_, value, body) => {
                let mut inside = Vec::new();
                let is_followed = self.follow(body, reach, &mut inside);
                for var in inside {
                    let mut is_bound = false;
                    expr.for_each_binder(|bound| is_bound |= bound == var);
                    if is_bound {
                        self.follow(value, reach, forced);
                        return false;
                    }
                    forced.extend((!forced.contains(&var)).then_some(var));
                }
                is_followed
            }
            Kind::LetRec(..) => false,
        }
    }
}
