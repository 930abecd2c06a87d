//! Types, as declarations state them.

use std::sync::Arc;

use crate::{DataType, Global, Program, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Var(Symbol),
    /// A type constructor with all of its arguments. `->` and `#` are those of Standard.
    Named(Global, Arc<[Type]>),
    /// `mu s => alpha # s`.
    Mu(Symbol, Arc<Type>),
}

/// What a type constructor stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeDefinition {
    Data(Arc<DataType>),
    /// The body may mention the synonym itself.
    Synonym {
        parameters: Arc<[Symbol]>,
        body: Type,
    },
    /// A built-in type, or one whose definition is hidden from where the program is seen.
    Abstract,
}

/// Synonyms that lead to no type constructor within this many steps are taken to be circular.
const MAX_EXPANSIONS: usize = 256;

impl Type {
    pub fn standard<const N: usize>(name: &str, arguments: [Type; N]) -> Type {
        Type::Named(Global::standard(name), arguments.into())
    }

    pub fn num() -> Type {
        Type::standard("num", [])
    }

    pub fn char() -> Type {
        Type::standard("char", [])
    }

    pub fn bool() -> Type {
        Type::standard("bool", [])
    }

    pub fn list(element: Type) -> Type {
        Type::standard("list", [element])
    }

    pub fn pair(left: Type, right: Type) -> Type {
        Type::standard("#", [left, right])
    }

    pub fn function(argument: Type, result: Type) -> Type {
        Type::standard("->", [argument, result])
    }

    /// The arguments of this type, if it is written with Standard's type constructor `name`.
    pub fn arguments_of(&self, name: &str) -> Option<&[Type]> {
        match self {
            Type::Named(global, arguments) if global.is_standard(name) => Some(arguments),
            _ => None,
        }
    }

    pub fn as_pair(&self) -> Option<(&Type, &Type)> {
        match self.arguments_of("#")? {
            [left, right] => Some((left, right)),
            _ => None,
        }
    }

    pub fn as_function(&self) -> Option<(&Type, &Type)> {
        match self.arguments_of("->")? {
            [argument, result] => Some((argument, result)),
            _ => None,
        }
    }

    /// Replaces each of `parameters` by the argument in the same place.
    pub fn substitute(&self, parameters: &[Symbol], arguments: &[Type]) -> Type {
        match self {
            Type::Var(name) => std::iter::zip(parameters, arguments)
                .find(|(parameter, _)| *parameter == name)
                .map_or(self, |(_, argument)| argument)
                .clone(),
            Type::Named(global, inner) => Type::Named(
                *global,
                inner
                    .iter()
                    .map(|ty| ty.substitute(parameters, arguments))
                    .collect(),
            ),
            Type::Mu(bound, body) => {
                let mut fresh = *bound;
                while arguments
                    .iter()
                    .any(|argument| argument.variables().contains(&fresh))
                    || (fresh != *bound && body.variables().contains(&fresh))
                {
                    fresh = format!("{fresh}'").into();
                }
                let parameters = [&[*bound], parameters].concat();
                let arguments = [&[Type::Var(fresh)], arguments].concat();
                Type::Mu(fresh, Arc::new(body.substitute(&parameters, &arguments)))
            }
        }
    }

    /// The free type variables, in order of first appearance.
    pub fn variables(&self) -> Vec<Symbol> {
        let mut found = Vec::new();
        self.collect_variables(&mut Vec::new(), &mut found);
        found
    }

    fn collect_variables(&self, bound: &mut Vec<Symbol>, found: &mut Vec<Symbol>) {
        match self {
            Type::Var(name) if bound.contains(name) || found.contains(name) => {}
            Type::Var(name) => found.push(*name),
            Type::Named(_, arguments) => {
                arguments
                    .iter()
                    .for_each(|argument| argument.collect_variables(bound, found));
            }
            Type::Mu(name, body) => {
                bound.push(*name);
                body.collect_variables(bound, found);
                bound.pop();
            }
        }
    }

    /// Expands synonyms and `mu` until a variable, a data type or an abstract type is outermost.
    pub fn expand(&self, program: &dyn Program) -> Type {
        let mut current = self.clone();
        for _ in 0..MAX_EXPANSIONS {
            current = match &current {
                Type::Var(_) => break,
                Type::Mu(name, body) => body.substitute(&[*name], std::slice::from_ref(&current)),
                Type::Named(global, arguments) => match program.type_definition(*global) {
                    TypeDefinition::Synonym { parameters, body } => {
                        body.substitute(&parameters, arguments)
                    }
                    TypeDefinition::Data(_) | TypeDefinition::Abstract => break,
                },
            };
        }
        current
    }
}
