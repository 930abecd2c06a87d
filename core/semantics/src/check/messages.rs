//! Says why two types had to agree.

use treeless_ir::unify::Ty;
use treeless_ir::{Symbol, Type};

use super::Checker;
use crate::terms::{Form, Term};
use crate::{Fault, Problem};

/// Where the expected type comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    Argument(Symbol),
    Parameter(Symbol),
    Result(Symbol),
    Condition,
    Branch,
    Element,
    Rule,
    /// A pattern, and the value that it is matched against.
    Match,
    Law,
    Write,
    Use,
}

impl Checker<'_> {
    pub(super) fn expect(&mut self, term: &Term, actual: Ty, expected: Ty, reason: Reason) {
        if self.unifier.unify(actual, expected).is_ok() || self.has_type_error {
            return;
        }
        let mut names = self.names();
        let (Some(expected), Some(actual)) = (
            self.read(expected, &mut names, term.span),
            self.read(actual, &mut names, term.span),
        ) else {
            self.has_type_error = true;
            return;
        };
        let (wanted, mut found) = (
            self.view.write_type(&expected),
            format!("`{}`", self.view.write_type(&actual)),
        );
        if found.trim_matches('`') == wanted {
            found = "another type of the same name".to_owned();
        }
        let declared = if self.source.is_declared {
            "is declared to"
        } else {
            "has to"
        };
        let demand = match reason {
            Reason::Argument(name) => format!("`{name}` takes `{wanted}` here"),
            Reason::Parameter(name) => format!("`{name}` {declared} take `{wanted}` here"),
            Reason::Result(name) => format!("`{name}` {declared} give `{wanted}` here"),
            Reason::Condition => format!("the condition of an `if` must be `{wanted}`"),
            Reason::Branch => format!("the `then` branch makes the type here `{wanted}`"),
            Reason::Element => {
                format!("the first element of this list makes the type here `{wanted}`")
            }
            Reason::Rule => format!("the first rule of this lambda makes the type here `{wanted}`"),
            Reason::Match => format!("the value that is matched here is `{wanted}`"),
            Reason::Law => format!("the left side of the law makes the type here `{wanted}`"),
            Reason::Write => "`write` takes a list".to_owned(),
            Reason::Use => format!("`{wanted}` is needed here"),
        };
        let problem = Problem::new(
            self.item,
            term.span,
            Fault::Type,
            format!("{demand}, but this is {found}"),
        );
        let help = self.help(term, &actual, &expected, reason);
        self.type_error(Problem { help, ..problem });
    }

    /// `function` has the type `ty`, and has had `given` arguments.
    pub(super) fn not_a_function(
        &mut self,
        function: &Term,
        ty: Ty,
        given: usize,
        argument: &Term,
    ) {
        if self.has_type_error {
            return;
        }
        let Some(ty) = self.read(ty, &mut self.names(), function.span) else {
            return;
        };
        let ty = self.view.write_type(&ty);
        let (span, message) = match function.head_name() {
            Some(name) if given > 0 => (
                argument.span,
                format!(
                    "`{}` takes {}, so this one is too many",
                    name.text,
                    crate::problem::arguments(given)
                ),
            ),
            Some(name) => (
                function.span,
                format!(
                    "`{}` is `{ty}`, not a function, so it takes no argument",
                    name.text
                ),
            ),
            None => (
                function.span,
                format!("this gives `{ty}`, not a function, so it takes no further argument"),
            ),
        };
        let problem = Problem::new(self.item, span, Fault::Type, message);
        self.type_error(
            problem.with_help("a comma, an operator or a pair of brackets may be missing"),
        );
    }

    fn help(&self, term: &Term, actual: &Type, expected: &Type, reason: Reason) -> Option<String> {
        let promised = self
            .source
            .value
            .ty
            .as_ref()
            .map(Type::variables)
            .unwrap_or_default();
        let rigid = [expected, actual].into_iter().find_map(|ty| match ty {
            Type::Var(name) if promised.contains(name) => Some(name),
            _ => None,
        });
        Some(match (&term.form, reason) {
            (Form::Infix(inner, ..), Reason::Argument(outer))
                if inner.text == "::" && matches!(outer.as_str(), "+" | "-") =>
            {
                format!("`::` binds tighter than `{outer}`: write `(x {outer} y) :: rest`")
            }
            (
                Form::Section {
                    operator,
                    is_operand_first: false,
                    ..
                },
                _,
            ) if operator.text == "-" => {
                "Hope has no unary minus, so `(-1)` is a function: write `(0 - 1)`".to_owned()
            }
            (Form::String(text), _) if *expected == Type::char() && text.chars().count() == 1 => {
                "a character is written in single quotes, as `'a'`; double quotes make a list"
                    .to_owned()
            }
            (Form::Char(_), _) if *expected == Type::list(Type::char()) => {
                "a string is written in double quotes, as `\"a\"`; single quotes make a character"
                    .to_owned()
            }
            _ if *actual == Type::num() && *expected == Type::list(Type::char()) => {
                "`num2str` turns a number into text".to_owned()
            }
            _ if *actual == Type::num() && *expected == Type::bool() => {
                "a number is no truth value: compare it, as in `n /= 0`".to_owned()
            }
            _ if rigid.is_some() => format!(
                "in the `dec`, `{}` stands for any type that a caller may choose",
                rigid?
            ),
            _ if actual.as_function().is_some() && expected.as_function().is_none() => {
                "this is a function: an argument may be missing".to_owned()
            }
            (_, Reason::Argument(name))
                if expected.as_pair().is_some() && actual.as_pair().is_none() =>
            {
                format!("the parts of a tuple go in one pair of brackets: `{name}(x, y)`")
            }
            (Form::Pair(..), Reason::Argument(name)) if expected.as_pair().is_none() => {
                format!("a comma makes a tuple; curried arguments stand side by side: `{name} x y`")
            }
            _ => return None,
        })
    }
}
