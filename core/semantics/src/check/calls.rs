//! Names, applications and sections. Every call comes out saturated, with its tuples flattened.

use treeless_ir::calls::{self, apply_all, shared, wrap};
use treeless_ir::unify::Ty;
use treeless_ir::{Expr, Global, Origin, Supply};

use super::{Checker, Reason};
use crate::terms::{Form, Name, Term};
use crate::units::IF_THEN_ELSE;
use crate::{Entity, Fault, Target, Value};

/// What is applied.
enum Head<'a> {
    Global(&'a Value),
    Other(Expr),
}

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, term: &Term, expected: Ty, origin: Origin) -> (Expr, Ty) {
        let (function, arguments) = term.spine();
        if let (Form::Lambda(rules), [(argument, _)]) = (&function.form, arguments.as_slice()) {
            let ty = self.unifier.fresh();
            let value = self.expression(argument, ty, Reason::Use);
            let rules = self.rules(function, rules, ty, expected, Reason::Use);
            return (self.matched(term, rules, value, origin), expected);
        }
        let name = function.head_name();
        let (head, mut result) = match name {
            Some(name) => self.name(name, (!arguments.is_empty()).then_some(function)),
            None => {
                let ty = self.unifier.fresh();
                (Head::Other(self.expression(function, ty, Reason::Use)), ty)
            }
        };
        let mut types = Vec::with_capacity(arguments.len());
        let mut surplus = None;
        for (given, (argument, _)) in arguments.iter().enumerate() {
            let ends = self.unifier.as_function(result).unwrap_or_else(|| {
                surplus = surplus.or(Some((result, given, *argument)));
                (self.unifier.fresh(), self.unifier.fresh())
            });
            types.push(ends.0);
            result = ends.1;
        }
        // What is known of the result tells what the arguments should be.
        if !arguments.is_empty() && self.unifier.unify(result, expected).is_ok() {
            result = expected;
        }
        let reason = name.map_or(Reason::Use, |name| Reason::Argument(name.text));
        let mut lowered = Vec::with_capacity(arguments.len());
        for ((argument, application), ty) in std::iter::zip(arguments, types) {
            let at = if std::ptr::eq(application, term) {
                origin
            } else {
                self.origin(application)
            };
            let mut argument = self.expression(argument, ty, reason);
            if matches!(application.form, Form::Infix(..)) {
                argument.origin = Origin::default();
            }
            lowered.push((argument, at));
        }
        if let Some((ty, given, argument)) = surplus {
            self.not_a_function(function, ty, given, argument);
        }
        (self.applied(head, lowered, origin), result)
    }

    /// The user's own `if_then_else`, if one hides that of Standard.
    pub(super) fn own_conditional(&self) -> Option<&'a Value> {
        let value = self.meanings()?.get(&*IF_THEN_ELSE)?.value.as_deref()?;
        (value.entity().global()?.module != Global::STANDARD).then_some(value)
    }

    pub(super) fn conditional_call(
        &mut self,
        function: &Value,
        whole: &Term,
        parts: &[Term; 3],
        origin: Origin,
    ) -> (Expr, Ty) {
        let (mut ends, result) = (Vec::new(), self.unifier.fresh());
        let needed = parts.iter().rfold(result, |rest, _| {
            let argument = self.unifier.fresh();
            ends.insert(0, argument);
            self.unifier.function(argument, rest)
        });
        let keyword = Name {
            text: *IF_THEN_ELSE,
            token: whole.span.start,
        };
        let declared = self.type_of(keyword, function);
        // The keyword is no name, for renaming or colouring.
        self.checked.mentions.pop();
        if self.unifier.unify(declared, needed).is_err() {
            let message = "`if` calls the `if_then_else` that is declared above, which does not take three arguments";
            self.report(keyword.span(), Fault::Type, message);
        }
        let reason = Reason::Argument(keyword.text);
        let arguments = std::iter::zip(parts, ends)
            .map(|(part, ty)| (self.expression(part, ty, reason), origin))
            .collect();
        (
            saturate(function, arguments, origin, &mut self.supply),
            result,
        )
    }

    /// The operand is computed once, outside the function.
    pub(super) fn section(
        &mut self,
        operator: Name,
        operand: &Term,
        is_operand_first: bool,
        origin: Origin,
    ) -> (Expr, Ty) {
        let (head, ty) = self.name(operator, None);
        let [left, right, result] = [(); 3].map(|()| self.unifier.fresh());
        let both = self.unifier.pair(left, right);
        let binary = self.unifier.function(both, result);
        if self.unifier.unify(ty, binary).is_err() {
            self.report(
                operator.span(),
                Fault::Type,
                format!(
                    "`{}` does not take a pair, so it has no sections",
                    operator.text
                ),
            );
        }
        let (given, missing) = if is_operand_first {
            (left, right)
        } else {
            (right, left)
        };
        let mut outside = Vec::new();
        let operand = self.expression(operand, given, Reason::Argument(operator.text));
        let operand = shared(operand, &mut outside, &mut self.supply);
        let var = self.supply.unnamed();
        let pair = if is_operand_first {
            Expr::pair(operand, var.into())
        } else {
            Expr::pair(var.into(), operand)
        };
        let function = Expr::lambda(var, self.applied(head, vec![(pair, origin)], origin));
        (
            wrap(outside, function),
            self.unifier.function(missing, result),
        )
    }

    pub(super) fn global(&self, name: Name) -> Option<&'a Value> {
        self.meanings()?.get(&name.text)?.value.as_deref()
    }

    /// A function whose `dec` has an error fails when it is called, so any type will do for it.
    pub(super) fn type_of(&mut self, name: Name, value: &Value) -> Ty {
        self.mention(name, value.entity(), false);
        match &value.ty {
            Some(ty) => self.unifier.instantiate(ty),
            None => {
                self.is_sound &= matches!(value.target, Target::Function(_));
                self.unifier.fresh()
            }
        }
    }

    /// `term` is the name where it is applied, which gives a variable an origin of its own.
    fn name(&mut self, name: Name, term: Option<&Term>) -> (Head<'a>, Ty) {
        let innermost = self.innermost.get(&name.text);
        if let Some(binding) = innermost.and_then(|index| self.bindings.get_mut(*index)) {
            binding.is_used = true;
            let (var, ty, binder) = (binding.var, binding.ty, binding.name.token);
            self.mention(name, Entity::Local(binder), false);
            let written = term.filter(|term| matches!(term.form, Form::Name(_)));
            return (
                Head::Other(
                    Expr::from(var).at(written.map(|term| self.origin(term)).unwrap_or_default()),
                ),
                ty,
            );
        }
        if let Some((_, ty)) = self.undeclared.filter(|(own, _)| *own == name.text) {
            self.mention(name, self.source.value.entity(), false);
            return (Head::Other(Expr::default()), ty);
        }
        if let Some(value) = self.global(name) {
            return (Head::Global(value), self.type_of(name, value));
        }
        let ty = self.unifier.fresh();
        if self.binds_unknown_names {
            return (Head::Other(self.bind(name, ty, 0).into()), ty);
        }
        self.report(
            name.span(),
            Fault::UnknownValue(name.text),
            format!("`{}` is not declared", name.text),
        );
        (Head::Other(Expr::default()), ty)
    }

    fn applied(&mut self, head: Head, arguments: Vec<(Expr, Origin)>, origin: Origin) -> Expr {
        match head {
            Head::Global(value) => saturate(value, arguments, origin, &mut self.supply),
            Head::Other(function) => apply_all(function, arguments),
        }
    }
}

/// `value` applied to curried arguments: see [`calls::saturate`].
pub(crate) fn saturate(
    value: &Value,
    arguments: Vec<(Expr, Origin)>,
    whole: Origin,
    supply: &mut Supply,
) -> Expr {
    let call = |flat| match &value.target {
        Target::Function(id) => Expr::call(*id, flat),
        Target::Constructor(con) => Expr::con(con.clone(), flat),
        Target::Primitive(primitive) => Expr::primitive(*primitive, flat),
    };
    calls::saturate(&value.shapes, call, arguments, whole, supply)
}
