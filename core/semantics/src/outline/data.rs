//! Reads `abstype`, `type` and `data`.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use treeless_ir::{Constructor, DataType, Symbol, Type, TypeDefinition};
use treeless_syntax::{Element, Span};

use super::builder::Builder;
use super::{Target, TypeInfo, UnitKind, Value};
use crate::maps::{self, Polarity};
use crate::terms::{Form, Name, Term};
use crate::{Entity, Fault};

/// A type whose name and parameters have been read.
struct Head {
    name: Name,
    info: TypeInfo,
    /// Whether an `abstype` has declared it.
    is_forward: bool,
}

impl Builder {
    pub(super) fn abstract_type(&mut self, head: Element) {
        if let Some(head) = self.head(head, false) {
            self.finish(head, true);
        }
    }

    pub(super) fn synonym(&mut self, root: Element) {
        let mut nodes = root.nodes();
        let Some(mut head) = nodes.next().and_then(|head| self.head(head, true)) else {
            return;
        };
        let parameters = Arc::clone(&head.info.parameters);
        let body = nodes
            .next()
            .and_then(|body| self.read_type(&self.term(body), Some(&parameters)));
        match body.filter(|body| self.is_regular(&head, body)) {
            Some(body) => head.info.definition = TypeDefinition::Synonym { parameters, body },
            None => head.info.is_faulty = true,
        }
        self.finish(head, false);
    }

    pub(super) fn data(&mut self, root: Element) {
        let mut nodes = root.nodes();
        let Some(mut head) = nodes.next().and_then(|head| self.head(head, true)) else {
            return;
        };
        let (id, parameters) = (head.info.id, head.info.parameters.to_vec());
        let mut is_sound = !self.is_quiet;
        let mut cases: Vec<(Name, Vec<Type>)> = Vec::new();
        let mut taken = FxHashSet::default();
        for node in nodes {
            let term = self.term(node);
            let Some((name, arguments)) = term.as_call() else {
                self.report(
                    term.span,
                    Fault::Syntax,
                    "expected the name of a constructor",
                );
                is_sound = false;
                continue;
            };
            self.define(name, Entity::Constructor(self.global(name.text)));
            let types: Vec<_> = arguments
                .iter()
                .map(|ty| self.read_type(ty, Some(&parameters)))
                .collect();
            is_sound &= types.iter().all(Option::is_some);
            if taken.contains(&name.text) {
                self.report(
                    name.span(),
                    Fault::Duplicate,
                    format!("`{}` is declared twice in this type", name.text),
                );
            } else if self.is_new_value(name) {
                taken.insert(name.text);
                cases.push((
                    name,
                    types
                        .into_iter()
                        .map(|ty| ty.unwrap_or_else(Type::num))
                        .collect(),
                ));
            }
        }
        let result = Type::Named(id, parameters.iter().copied().map(Type::Var).collect());
        let constructors = cases
            .iter()
            .map(|(name, arguments)| Constructor::new(name.text, arguments))
            .collect();
        let data = DataType::built_in(id).unwrap_or_else(|| {
            Arc::new(DataType {
                id,
                parameters,
                constructors,
            })
        });
        if is_sound {
            head.info.definition = TypeDefinition::Data(Arc::clone(&data));
        }
        self.finish(head, false);
        for (con, (name, arguments)) in data.cons().zip(cases) {
            let ty = arguments
                .into_iter()
                .rfold(result.clone(), |result, argument| {
                    Type::function(argument, result)
                });
            let shapes = con.declaration().shapes.clone();
            self.add_value(
                name,
                Arc::new(Value {
                    target: Target::Constructor(con),
                    ty: is_sound.then_some(ty),
                    shapes,
                }),
            );
        }
    }

    /// Declares the type as abstract, so that its definition can mention it.
    fn head(&mut self, element: Element, is_definition: bool) -> Option<Head> {
        let term = self.term(element);
        let Some((name, mut arguments)) = term.as_call() else {
            self.report(term.span, Fault::Syntax, "expected the name of a type");
            return None;
        };
        let is_tupled = matches!(
            arguments.as_slice(),
            [Term {
                form: Form::Pair(..),
                ..
            }]
        );
        if is_tupled {
            arguments = arguments.first()?.parts(usize::MAX);
        }
        let id = self.global(name.text);
        self.define(name, Entity::Type(id));
        let parameters = self.parameters(&arguments, is_definition)?;
        let forward = self
            .outline
            .type_named(name.text)
            .map(|earlier| (earlier.item, Arc::clone(&earlier.what)));
        if let Some((_, earlier)) = &forward {
            if !is_definition || earlier.definition != TypeDefinition::Abstract {
                self.report(
                    name.span(),
                    Fault::Duplicate,
                    format!("the type `{}` is declared twice in this file", name.text),
                );
                return None;
            }
            if earlier.parameters.len() != parameters.len() {
                let count = crate::problem::arguments(earlier.parameters.len());
                self.report(
                    term.span,
                    Fault::Type,
                    format!("the `abstype` of `{}` gives it {count}", name.text),
                );
                return None;
            }
        }
        let of_name = |name: &Symbol| {
            if is_definition {
                Polarity::default()
            } else {
                Polarity::of_name(name)
            }
        };
        let info = TypeInfo {
            id,
            polarities: forward.as_ref().map_or_else(
                || parameters.iter().map(of_name).collect(),
                |(_, earlier)| earlier.polarities.clone(),
            ),
            parameters: parameters.into(),
            is_tupled,
            fixity: self.scope().fixity(name.text),
            definition: TypeDefinition::Abstract,
            is_hidden: forward.as_ref().is_some_and(|(item, _)| {
                self.outline.is_public(*item) && !self.outline.is_public(self.item)
            }),
            is_faulty: false,
        };
        let declared = self.declared(name, Arc::new(info.clone()));
        self.outline
            .types
            .entry(name.text)
            .or_default()
            .push(declared);
        Some(Head {
            name,
            info,
            is_forward: forward.is_some(),
        })
    }

    fn parameters(&mut self, terms: &[&Term], must_differ: bool) -> Option<Vec<Symbol>> {
        let mut parameters = Vec::new();
        for term in terms {
            let Form::Name(name) = term.form else {
                self.report(term.span, Fault::Syntax, "expected a type variable");
                return None;
            };
            if must_differ && parameters.contains(&name.text) {
                self.report(
                    term.span,
                    Fault::Duplicate,
                    format!("the parameter `{}` is named twice", name.text),
                );
                return None;
            }
            self.define(name, Entity::TypeVariable(name.text));
            parameters.push(name.text);
        }
        Some(parameters)
    }

    /// Records the definition, and declares the map function.
    fn finish(
        &mut self,
        Head {
            name,
            mut info,
            is_forward,
        }: Head,
        is_abstract: bool,
    ) {
        if !is_forward && !is_abstract {
            info.polarities = maps::polarities(&info, self.scope());
        }
        let id = maps::map_of(info.id);
        let value = Value {
            target: Target::Function(id),
            ty: Some(maps::map_type(&info)),
            shapes: maps::map_shapes(&info),
        };
        let latest = self
            .outline
            .types
            .get_mut(&name.text)
            .and_then(|all| all.last_mut());
        latest
            .into_iter()
            .for_each(|declared| declared.what = Arc::new(info.clone()));
        if is_forward {
            let index = self.outline.unit_by_name.get(&id.name);
            self.definitions
                .extend(index.map(|index| (*index, self.item)));
            return;
        }
        let value = Arc::new(value);
        self.add_unit(
            id,
            UnitKind::Map(name.text),
            Some((self.item, name.token)),
            Arc::clone(&value),
        );
        if !self.outline.values.contains_key(&name.text) {
            self.add_value(name, value);
        }
    }

    /// Whether the synonym stands for a finite graph: it must lead to a type constructor, and may
    /// recur only on variables.
    fn is_regular(&mut self, head: &Head, body: &Type) -> bool {
        let (name, span) = (head.name.text, Span::token(head.name.token));
        let mut walk = Walk {
            builder: self,
            info: &head.info,
            steps_left: treeless_ir::unify::MAX_TYPE_SIZE,
            open: Vec::new(),
        };
        let message = match walk.fault(body, true) {
            None => return true,
            Some(Irregular::Circular) => format!("`{name}` stands for nothing but itself"),
            Some(Irregular::Growing) => {
                format!("inside its own definition, `{name}` can be applied only to type variables")
            }
        };
        self.report(span, Fault::Type, message);
        false
    }
}

enum Irregular {
    Circular,
    Growing,
}

/// Follows a synonym's body through the other synonyms of its module.
struct Walk<'a> {
    builder: &'a Builder,
    info: &'a TypeInfo,
    steps_left: usize,
    open: Vec<Symbol>,
}

impl Walk<'_> {
    fn fault(&mut self, ty: &Type, is_outermost: bool) -> Option<Irregular> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let (id, arguments) = match ty {
            Type::Var(_) => return None,
            Type::Mu(_, body) => return self.fault(body, is_outermost),
            Type::Named(id, arguments) => (*id, arguments),
        };
        if id == self.info.id {
            let is_growing = arguments
                .iter()
                .any(|argument| !matches!(argument, Type::Var(_)));
            return if is_outermost {
                Some(Irregular::Circular)
            } else {
                is_growing.then_some(Irregular::Growing)
            };
        }
        let own = self
            .builder
            .outline
            .type_named(id.name)
            .filter(|own| own.what.id == id && !self.open.contains(&id.name));
        if let Some(TypeDefinition::Synonym { parameters, body }) =
            own.map(|own| &own.what.definition)
        {
            self.open.push(id.name);
            let fault = self.fault(&body.substitute(parameters, arguments), is_outermost);
            self.open.pop();
            return fault;
        }
        arguments
            .iter()
            .find_map(|argument| self.fault(argument, false))
    }
}
