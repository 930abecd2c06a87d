//! Patterns, and the variables that they bind.

use treeless_ir::unify::Ty;
use treeless_ir::{Con, Number, Pattern, Primitive, Program, Type, TypeDefinition, Var};
use treeless_syntax::Span;

use super::{Binding, Checker, Local, OddVariable, Reason};
use crate::problem::arguments as count;
use crate::terms::{Form, Name, Term, lacks_operand};
use crate::{Entity, Fault, Target, Value};

impl Checker<'_> {
    /// The bindings from `first` on belong to the same left side, and may not be repeated.
    pub(super) fn pattern(
        &mut self,
        term: &Term,
        expected: Ty,
        reason: Reason,
        first: usize,
    ) -> Pattern {
        match &term.form {
            Form::Number(value) => {
                let num = self.unifier.num();
                self.expect(term, num, expected, reason);
                Pattern::Num(Number(*value))
            }
            Form::Char(c) => {
                let char = self.unifier.standard("char", &[]);
                self.expect(term, char, expected, reason);
                Pattern::Char(*c)
            }
            Form::String(text) => {
                let string = self.string_type();
                self.expect(term, string, expected, reason);
                list(text.chars().map(Pattern::Char).collect())
            }
            Form::Pair(left, right) => {
                let (a, b) = self.halves(expected);
                let pattern = Pattern::pair(
                    self.pattern(left, a, reason, first),
                    self.pattern(right, b, reason, first),
                );
                let pair = self.unifier.pair(a, b);
                self.expect(term, pair, expected, reason);
                pattern
            }
            Form::List(elements) => {
                let element = self.unifier.fresh();
                let whole = self.unifier.list(element);
                self.expect(term, whole, expected, reason);
                list(
                    elements
                        .iter()
                        .map(|part| self.pattern(part, element, reason, first))
                        .collect(),
                )
            }
            Form::Missing(operator) => {
                operator
                    .iter()
                    .for_each(|operator| self.add(lacks_operand(self.item, *operator)));
                self.is_sound = false;
                Pattern::Wildcard
            }
            _ => match term.as_call() {
                Some((name, arguments)) => {
                    self.named_pattern(term, name, &arguments, (expected, reason), first)
                }
                None => {
                    self.report(
                        term.span,
                        Fault::Syntax,
                        "a pattern is made of variables, constructors, literals and tuples",
                    );
                    Pattern::Wildcard
                }
            },
        }
    }

    fn named_pattern(
        &mut self,
        term: &Term,
        name: Name,
        arguments: &[&Term],
        (expected, reason): (Ty, Reason),
        first: usize,
    ) -> Pattern {
        let value = self.global(name);
        let sum = match (value.map(|value| &value.target), arguments) {
            (Some(Target::Primitive(Primitive::Succ)), [less]) => Some((*less, 1.0)),
            (
                Some(Target::Primitive(Primitive::Add)),
                [
                    Term {
                        form: Form::Pair(less, more),
                        ..
                    },
                ],
            ) => match more.form {
                Form::Number(k) if k.fract() == 0.0 => Some((&**less, k)),
                _ => None,
            },
            _ => None,
        };
        match (value, sum) {
            (Some(value), Some((less, k))) => {
                self.mention(name, value.entity(), false);
                let num = self.unifier.num();
                self.expect(term, num, expected, reason);
                return self
                    .pattern(less, num, Reason::Argument(name.text), first)
                    .plus(k as u32);
            }
            (
                Some(
                    value @ Value {
                        target: Target::Constructor(con),
                        shapes,
                        ..
                    },
                ),
                _,
            ) if shapes.len() == arguments.len() => {
                let mut result = self.type_of(name, value);
                let mut types = Vec::new();
                for _ in arguments {
                    let (argument, rest) =
                        self.unifier.as_function(result).unwrap_or((result, result));
                    types.push(argument);
                    result = rest;
                }
                self.expect(term, result, expected, reason);
                let inner = std::iter::zip(arguments, types).map(|(argument, ty)| {
                    self.pattern(argument, ty, Reason::Argument(name.text), first)
                });
                return Pattern::Con(con.clone(), inner.collect());
            }
            (
                Some(
                    value @ Value {
                        target: Target::Constructor(_),
                        shapes,
                        ..
                    },
                ),
                _,
            ) => {
                self.mention(name, value.entity(), false);
                let message = format!(
                    "the constructor `{}` takes {}, but has {} here",
                    name.text,
                    count(shapes.len()),
                    count(arguments.len())
                );
                self.report(term.span, Fault::Type, message);
            }
            _ if arguments.is_empty() => return Pattern::Var(self.bind(name, expected, first)),
            (
                Some(Value {
                    target: Target::Primitive(Primitive::Add),
                    ..
                }),
                _,
            ) => {
                self.report(
                    term.span,
                    Fault::Syntax,
                    "in a pattern, the right side of `+` is a whole number, as in `n + 1`",
                );
            }
            (Some(value), _) => {
                self.mention(name, value.entity(), false);
                self.report(
                    name.span(),
                    Fault::Type,
                    format!(
                        "`{}` is a function; only a constructor can be applied in a pattern",
                        name.text
                    ),
                );
            }
            (None, _) => self.report(
                name.span(),
                Fault::UnknownValue(name.text),
                format!("there is no constructor `{}`", name.text),
            ),
        }
        for argument in arguments {
            let unknown = self.unifier.fresh();
            self.pattern(argument, unknown, reason, first);
        }
        Pattern::Wildcard
    }

    /// The parts of `ty` if it can be a pair, and else two unknowns.
    pub(super) fn halves(&mut self, ty: Ty) -> (Ty, Ty) {
        self.unifier
            .as_pair(ty)
            .unwrap_or_else(|| (self.unifier.fresh(), self.unifier.fresh()))
    }

    pub(super) fn bind(&mut self, name: Name, ty: Ty, first: usize) -> Var {
        let hidden = self.innermost.insert(name.text, self.bindings.len());
        if name.text != "_" {
            if hidden.is_some_and(|earlier| earlier >= first) {
                let message = format!(
                    "`{}` occurs twice in one pattern; to compare two values, use `=`",
                    name.text
                );
                self.report(name.span(), Fault::Duplicate, message);
            }
            self.mention(name, Entity::Local(name.token), true);
        }
        let var = self.supply.named(name.text);
        self.bindings.push(Binding {
            name,
            var,
            ty,
            is_used: false,
            hidden,
        });
        var
    }

    /// Ends the scope of the bindings from `first` on. `_` is a variable like any other to
    /// Paterson's interpreter, so only now is it known to be a wildcard.
    pub(super) fn leave(&mut self, first: usize, scope: Span, patterns: &mut [Pattern]) {
        for binding in self.bindings.get(first..).into_iter().flatten().rev() {
            match binding.hidden {
                Some(hidden) => self.innermost.insert(binding.name.text, hidden),
                None => self.innermost.remove(&binding.name.text),
            };
        }
        let mut wildcards = Vec::new();
        for Binding {
            name,
            var,
            ty,
            is_used,
            ..
        } in self.bindings.split_off(first)
        {
            self.note_if_odd(name, ty, is_used);
            if name.text == "_" && !is_used {
                wildcards.push(var);
            } else if let Some(retired) = &mut self.retired {
                retired.push((
                    Local {
                        name: name.text,
                        item: self.item,
                        token: name.token,
                        scope,
                        ty: None,
                    },
                    ty,
                ));
            }
        }
        if !wildcards.is_empty() {
            patterns
                .iter_mut()
                .for_each(|pattern| erase(pattern, &wildcards));
        }
    }

    fn note_if_odd(&mut self, name: Name, ty: Ty, is_used: bool) {
        let is_odd = !is_used || name.text.starts_with(char::is_uppercase);
        if !is_odd || self.is_quiet || name.text.starts_with('_') {
            return;
        }
        // One letter is no misspelling of anything.
        let ty = (name.text.len() > 1).then(|| self.unifier.read(ty, &mut self.names()));
        let definition = match ty.flatten().map(|ty| ty.expand(self.view)) {
            Some(Type::Named(id, _)) => self.view.type_definition(id),
            _ => TypeDefinition::Abstract,
        };
        self.checked.odd_variables.push(OddVariable {
            name: name.text,
            item: self.item,
            token: name.token,
            is_used,
            data: match definition {
                TypeDefinition::Data(data) => Some(data),
                _ => None,
            },
        });
    }
}

fn list(elements: Vec<Pattern>) -> Pattern {
    elements
        .into_iter()
        .rfold(Pattern::Con(Con::nil(), Vec::new()), |rest, element| {
            Pattern::cons(element, rest)
        })
}

/// `wildcards` is sorted.
fn erase(pattern: &mut Pattern, wildcards: &[Var]) {
    match pattern {
        Pattern::Var(var) if wildcards.binary_search(var).is_ok() => *pattern = Pattern::Wildcard,
        Pattern::Plus(var, _) => *var = var.filter(|var| wildcards.binary_search(var).is_err()),
        Pattern::Pair(left, right) => [left, right]
            .into_iter()
            .for_each(|half| erase(half, wildcards)),
        Pattern::Con(_, arguments) => arguments
            .iter_mut()
            .for_each(|argument| erase(argument, wildcards)),
        _ => {}
    }
}
