//! Expressions other than calls.

use treeless_ir::unify::Ty;
use treeless_ir::{Equation, Expr, Kind, Origin, Pattern, matching};

use super::{Checker, Reason};
use crate::Fault;
use crate::terms::{Form, Term, lacks_operand};

impl Checker<'_> {
    pub(super) fn expression(&mut self, term: &Term, expected: Ty, reason: Reason) -> Expr {
        let (origin, had_error) = (self.origin(term), self.has_type_error);
        let (lowered, actual) = match &term.form {
            Form::Number(value) => (Expr::num(*value), self.unifier.num()),
            Form::Char(c) => (Kind::Char(*c).into(), self.unifier.standard("char", &[])),
            Form::String(text) => (Expr::string(text), self.string_type()),
            Form::Pair(left, right) => {
                let (a, b) = self.halves(expected);
                let halves = (
                    self.expression(left, a, reason),
                    self.expression(right, b, reason),
                );
                (Expr::pair(halves.0, halves.1), self.unifier.pair(a, b))
            }
            Form::List(elements) => self.list(elements, expected, reason),
            Form::Name(_) | Form::Apply(..) | Form::Infix(..) => self.call(term, expected, origin),
            Form::Section {
                operator,
                operand,
                is_operand_first,
            } => self.section(*operator, operand, *is_operand_first, origin),
            Form::If(parts) if let Some(own) = self.own_conditional() => {
                self.conditional_call(own, term, parts, origin)
            }
            Form::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let later = if self.unifier.is_unknown(expected) {
                    Reason::Branch
                } else {
                    reason
                };
                let bool = self.unifier.standard("bool", &[]);
                let condition = self.expression(condition, bool, Reason::Condition);
                let then = self.expression(then, expected, reason);
                (
                    Expr::conditional(condition, then, self.expression(otherwise, expected, later)),
                    expected,
                )
            }
            Form::Lambda(rules) => {
                let ends = self.unifier.as_function(expected);
                let (argument, result) =
                    ends.unwrap_or_else(|| (self.unifier.fresh(), self.unifier.fresh()));
                let rules = self.rules(term, rules, argument, result, reason);
                let rules = if self.is_sound { rules.as_slice() } else { &[] };
                let lambda = matching::lambda(rules, origin, &mut self.supply, &|| {
                    self.view.db.unwind_if_cancelled()
                });
                (
                    self.unless_too_large(lambda, term.span).unwrap_or_default(),
                    self.unifier.function(argument, result),
                )
            }
            Form::Let {
                is_recursive: false,
                parts,
            } => {
                let [pattern, value, body] = &**parts;
                let ty = self.unifier.fresh();
                let value = self.expression(value, ty, Reason::Use);
                let rule = self.rule(term, (pattern, body), (ty, expected), reason);
                (self.matched(term, vec![rule], value, origin), expected)
            }
            Form::Let {
                is_recursive: true,
                parts,
            } => {
                let [pattern, value, body] = &**parts;
                (
                    self.recursive(
                        term,
                        [pattern, value],
                        Some(body),
                        (expected, reason),
                        origin,
                    ),
                    expected,
                )
            }
            Form::Mu(pattern, value) => (
                self.recursive(term, [pattern, value], None, (expected, reason), origin),
                expected,
            ),
            Form::Missing(operator) => {
                operator
                    .iter()
                    .for_each(|operator| self.add(lacks_operand(self.item, *operator)));
                self.is_sound = false;
                (Expr::default(), expected)
            }
        };
        if actual != expected {
            self.expect(term, actual, expected, reason);
        }
        if self.has_type_error && !had_error {
            self.blame_operator(term, expected);
        }
        lowered.at(origin)
    }

    pub(super) fn string_type(&mut self) -> Ty {
        let char = self.unifier.standard("char", &[]);
        self.unifier.list(char)
    }

    fn list(&mut self, elements: &[Term], expected: Ty, mut reason: Reason) -> (Expr, Ty) {
        let element = self.unifier.fresh();
        let whole = self.unifier.list(element);
        if self.unifier.unify(whole, expected).is_err() || self.unifier.is_unknown(element) {
            reason = Reason::Element;
        }
        let elements: Vec<Expr> = elements
            .iter()
            .map(|term| self.expression(term, element, reason))
            .collect();
        (Expr::list(elements.into_iter()), whole)
    }

    pub(super) fn rules(
        &mut self,
        lambda: &Term,
        rules: &[(Term, Term)],
        argument: Ty,
        result: Ty,
        reason: Reason,
    ) -> Vec<Equation> {
        let reason = if self.unifier.is_unknown(result) {
            Reason::Rule
        } else {
            reason
        };
        let lowered: Vec<Equation> = rules
            .iter()
            .map(|(pattern, body)| self.rule(lambda, (pattern, body), (argument, result), reason))
            .collect();
        if self.is_sound {
            let heads: Vec<_> = rules
                .iter()
                .map(|(pattern, _)| (self.item, pattern.span))
                .collect();
            self.find_gaps(&lowered, &heads, true);
        }
        lowered
    }

    fn rule(
        &mut self,
        whole: &Term,
        (pattern, body): (&Term, &Term),
        (argument, result): (Ty, Ty),
        reason: Reason,
    ) -> Equation {
        let first = self.bindings.len();
        let mut patterns = vec![self.pattern(pattern, argument, Reason::Match, first)];
        let body = self.expression(body, result, reason);
        self.leave(first, whole.span, &mut patterns);
        Equation { patterns, body }
    }

    /// Ill-typed patterns are not compiled.
    pub(super) fn matched(
        &mut self,
        whole: &Term,
        mut rules: Vec<Equation>,
        value: Expr,
        origin: Origin,
    ) -> Expr {
        if !self.is_sound {
            return value;
        }
        if let [Equation { patterns, body }] = rules.as_mut_slice()
            && let [Pattern::Var(var)] = patterns.as_slice()
        {
            return Expr::bind(*var, value, std::mem::take(body));
        }
        let matched = matching::apply(&rules, value, origin, &mut self.supply, &|| {
            self.view.db.unwind_if_cancelled()
        });
        self.unless_too_large(matched, whole.span)
            .unwrap_or_default()
    }

    /// `letrec pattern == value in body`, or with no body `mu pattern => value`.
    fn recursive(
        &mut self,
        whole: &Term,
        [pattern, value]: [&Term; 2],
        body: Option<&Term>,
        (expected, reason): (Ty, Reason),
        origin: Origin,
    ) -> Expr {
        let first = self.bindings.len();
        let ty = if body.is_some() {
            self.unifier.fresh()
        } else {
            expected
        };
        let mut patterns = vec![self.pattern(pattern, ty, Reason::Match, first)];
        if !patterns.iter().all(Pattern::is_irrefutable) {
            self.report(
                pattern.span,
                Fault::Syntax,
                "a recursive definition binds a variable, or a tuple of variables",
            );
        }
        let value = self.expression(value, ty, Reason::Use);
        let body = body.map(|body| self.expression(body, expected, reason));
        self.leave(first, whole.span, &mut patterns);
        if let [Pattern::Var(var)] = patterns.as_slice() {
            return Expr::bind_recursive(*var, value, body.unwrap_or_else(|| (*var).into()));
        }
        let knot = self.supply.unnamed();
        let mut with_parts = |body: Expr| {
            self.matched(
                whole,
                vec![Equation {
                    patterns: patterns.clone(),
                    body,
                }],
                knot.into(),
                origin,
            )
        };
        let value = with_parts(value);
        Expr::bind_recursive(knot, value, body.map_or(knot.into(), with_parts))
    }
}
