//! Reads a type. Chin's notation is read too: `(A, B)`, `int`, and one capital as a variable.

use std::sync::Arc;

use treeless_ir::unify::MAX_TYPE_SIZE;
use treeless_ir::{Symbol, Type};

use crate::problem::arguments as count;
use crate::terms::{Form, Name, Term, lacks_operand};
use crate::{Entity, Fault, Mention, Problem, Scope};

pub(crate) struct TypeReader<'a> {
    scope: Scope<'a>,
    item: u32,
    bound: Vec<Symbol>,
    /// Whether any type variable may occur, as in a `dec`.
    is_open: bool,
    size: usize,
    pub problems: Vec<Problem>,
    pub mentions: Vec<Mention>,
}

impl<'a> TypeReader<'a> {
    pub fn new(scope: Scope<'a>, item: u32, parameters: Option<&[Symbol]>) -> TypeReader<'a> {
        let bound = parameters.unwrap_or_default().to_vec();
        TypeReader {
            scope,
            item,
            bound,
            is_open: parameters.is_none(),
            size: 0,
            problems: Vec::new(),
            mentions: Vec::new(),
        }
    }

    /// `None` if it has an error, or names a type that has one.
    pub fn read(&mut self, term: &Term) -> Option<Type> {
        self.size += 1;
        if self.size == MAX_TYPE_SIZE {
            return self.fail(
                term,
                Fault::Limit,
                format!("this type is over the limit of {MAX_TYPE_SIZE} parts"),
            );
        }
        match &term.form {
            _ if self.size > MAX_TYPE_SIZE => None,
            Form::Pair(left, right) => {
                let (left, right) = (self.read(left), self.read(right));
                Some(Type::pair(left?, right?))
            }
            Form::Mu(variable, body) => {
                let name = variable.head_name()?;
                self.mention(name, Entity::TypeVariable(name.text));
                self.bound.push(name.text);
                let body = self.read(body);
                self.bound.pop();
                Some(Type::Mu(name.text, Arc::new(body?)))
            }
            Form::Missing(operator) => {
                self.problems
                    .extend(operator.map(|operator| lacks_operand(self.item, operator)));
                None
            }
            _ => match term.as_call() {
                Some((name, arguments)) => self.applied(term, name, arguments),
                None => self.fail(term, Fault::Syntax, "expected a type".to_owned()),
            },
        }
    }

    fn applied(&mut self, term: &Term, name: Name, mut arguments: Vec<&Term>) -> Option<Type> {
        let text = name.text;
        let info = self.scope.ty(text).or_else(|| {
            (text == "int")
                .then(|| self.scope.ty("num".into()))
                .flatten()
        });
        let is_capital = info.is_none()
            && text.trim_end_matches('\'').len() == 1
            && text.starts_with(|c: char| c.is_ascii_uppercase());
        let is_variable =
            is_capital || ((self.is_open || info.is_none()) && self.scope.is_type_variable(text));
        if self.bound.contains(&text) || is_variable {
            self.mention(name, Entity::TypeVariable(text));
            return match arguments.is_empty() {
                false => self.fail(
                    term,
                    Fault::Type,
                    format!("the type variable `{text}` takes no arguments"),
                ),
                true if self.is_open || self.bound.contains(&text) => Some(Type::Var(text)),
                true => self.fail(
                    term,
                    Fault::Type,
                    format!("`{text}` is not a parameter of the type that is being defined"),
                ),
            };
        }
        let arity = info.map_or(arguments.len(), |info| info.parameters.len());
        if let [tuple] = arguments.as_slice() {
            arguments = tuple.parts(arity);
        }
        let types: Vec<Option<Type>> = arguments
            .iter()
            .map(|argument| self.read(argument))
            .collect();
        let Some(info) = info else {
            self.problems.push(Problem::new(
                self.item,
                name.span(),
                Fault::UnknownType(text),
                format!("there is no type `{text}`"),
            ));
            return None;
        };
        self.mention(name, Entity::Type(info.id));
        if types.len() != arity {
            return self.fail(
                term,
                Fault::Type,
                format!(
                    "the type `{text}` takes {}, but has {} here",
                    count(arity),
                    count(types.len())
                ),
            );
        }
        let types = types
            .into_iter()
            .collect::<Option<_>>()
            .filter(|_| !info.is_faulty)?;
        Some(Type::Named(info.id, types))
    }

    fn mention(&mut self, name: Name, entity: Entity) {
        self.mentions.push(Mention {
            item: self.item,
            token: name.token,
            entity,
            is_definition: false,
        });
    }

    fn fail(&mut self, term: &Term, fault: Fault, message: String) -> Option<Type> {
        self.problems
            .push(Problem::new(self.item, term.span, fault, message));
        None
    }
}
