//! A producer's skeleton, its type, and the theorem of that type (Fegaras, sections 2 to 4 and 6).
//!
//! ```text
//! skeleton(on_nil, on_cons, again) xs : β       where   on_cons : num # β -> β
//! if     g(on_cons(a, b)) = on_cons'(a, g b)
//! then   g(skeleton(on_nil, on_cons, again) xs) = skeleton(on_nil', on_cons', again') xs
//! ```
//!
//! All that builds the result is made a parameter. If the result's type is then a variable β, each
//! argument whose type τ has β in it is mapped by the functor of τ, and the others stay as they are.

use treeless_ir::{Expr, Global, Kind, Role, Symbol, Type, Var};

use crate::engines::Declined;
use crate::engines::pairs::calls_group_of;
use crate::terms::annotation::{Flow, Parameter};
use crate::terms::shape::{is_failure, map_tails, recursive_fields, variables};
use crate::terms::typing::of_term;
use crate::terms::workspace::Workspace;

pub(super) struct Theorem {
    /// For each parameter of the producer, whether it has the type of the result.
    pub accumulators: Vec<bool>,
    skeleton: Expr,
    parameters: Vec<Var>,
    /// Each with the types of its arguments, and of its result.
    operations: Vec<(Var, Vec<Type>, Type)>,
    result: Symbol,
}

impl Theorem {
    pub fn of(workspace: &mut Workspace, producer: Global) -> Result<Theorem, Declined> {
        let both = workspace
            .definition(producer)
            .zip(workspace.annotation(producer));
        let (definition, annotation) = both.ok_or(Declined::NoPair)?;
        if annotation
            .parameters
            .iter()
            .any(|parameter| is_built_on(parameter) && parameter.is_inspected)
        {
            return Err(Declined::InspectsAccumulator(producer));
        }
        let (parameters, body) = workspace.fresh_body(&definition);
        let built_on = std::iter::zip(&parameters, &annotation.parameters)
            .filter(|(_, parameter)| is_built_on(parameter));
        let mut extraction = Extraction {
            producer,
            results: built_on.map(|(var, _)| *var).collect(),
            operations: Vec::new(),
            others: Vec::new(),
        };
        let skeleton = extraction.result(workspace, body);
        let vars: Vec<Var> = parameters
            .iter()
            .copied()
            .chain(extraction.operations.iter().map(|(_, var, _)| *var))
            .collect();
        // A constructor or a recursive call gives the result, wherever it stands.
        let typed = extraction
            .operations
            .iter()
            .filter(|(_, var, _)| !extraction.others.contains(var))
            .fold(skeleton.clone(), |typed, (_, var, arity)| {
                Expr::conditional(
                    Expr::error(""),
                    typed,
                    applied(*var, vec![Expr::error(""); *arity]),
                )
            });
        let Some((types, Type::Var(result))) = of_term(workspace, &vars, &typed) else {
            return Err(Declined::NotParametric(producer));
        };
        let (own, of_operations) = types.split_at(parameters.len());
        let operations = std::iter::zip(&extraction.operations, of_operations);
        Ok(Theorem {
            accumulators: own.iter().map(|ty| *ty == Type::Var(result)).collect(),
            operations: operations
                .map(|((_, var, arity), ty)| {
                    let gives = ty
                        .as_function()
                        .filter(|_| *arity > 0)
                        .map_or(ty, |(_, gives)| gives);
                    (*var, argument_types(ty, *arity), gives.clone())
                })
                .collect(),
            skeleton,
            parameters,
            result,
        })
    }

    /// Records it, for the `consumer` that takes the result as its argument `index`.
    pub fn show(&self, workspace: &mut Workspace, consumer: &Expr, index: usize) {
        let with = |operations: &[Var], arguments: Vec<Expr>| {
            let head = Expr::call(
                Global::unwritten(Role::Skeleton, "skeleton"),
                variables(operations),
            );
            arguments.into_iter().fold(head, Expr::apply)
        };
        let old: Vec<Var> = self.operations.iter().map(|(var, ..)| *var).collect();
        let new: Vec<Var> = old
            .iter()
            .map(|var| workspace.supply.named(format!("{}'", var.name).into()))
            .collect();
        let whole = with(&old, variables(&self.parameters));
        workspace
            .derivation
            .record("skeleton", "extract", &whole, &self.skeleton);
        let moved =
            |workspace: &mut Workspace, term: Expr| workspace.plug(consumer, &[index], term);
        for ((operation, types, gives), primed) in std::iter::zip(&self.operations, &new) {
            let letters = "abcdefgh".chars().cycle().take(types.len());
            let vars: Vec<Var> = letters
                .map(|letter| workspace.supply.named(letter.to_string().into()))
                .collect();
            let left = self.functor(
                workspace,
                gives,
                applied(*operation, variables(&vars)),
                &moved,
            );
            let mapped = std::iter::zip(&vars, types)
                .map(|(var, ty)| self.functor(workspace, ty, (*var).into(), &moved));
            let right = applied(*primed, mapped.collect());
            workspace
                .derivation
                .record("free theorem", "if", &left, &right);
        }
        let arguments = std::iter::zip(&self.parameters, &self.accumulators).map(
            |(var, is_one)| match is_one {
                true => moved(workspace, (*var).into()),
                false => (*var).into(),
            },
        );
        let right = with(&new, arguments.collect());
        let left = moved(workspace, whole);
        workspace
            .derivation
            .record("free theorem", "then", &left, &right);
    }

    /// Definition 1: the functor of `ty`, on the consumer and `term`. In Hope, a type names its map.
    fn functor(
        &self,
        workspace: &mut Workspace,
        ty: &Type,
        term: Expr,
        moved: &dyn Fn(&mut Workspace, Expr) -> Expr,
    ) -> Expr {
        match ty {
            _ if !ty.variables().contains(&self.result) => term,
            Type::Named(id, arguments) => {
                let mut map = |argument: &Type| {
                    let var = workspace.supply.named("y".into());
                    Expr::lambda(var, self.functor(workspace, argument, var.into(), moved))
                };
                let maps = arguments.iter().map(&mut map).collect();
                Expr::apply(
                    Expr::call(Global::unwritten(Role::Skeleton, &id.name), maps),
                    term,
                )
            }
            _ => moved(workspace, term),
        }
    }
}

/// Whether the producer grows its result on this parameter.
fn is_built_on(parameter: &Parameter) -> bool {
    parameter.is_accumulating && parameter.flow == Flow::Whole && !parameter.is_applied
}

struct Extraction {
    producer: Global,
    /// The variables that hold a part of the result.
    results: Vec<Var>,
    /// What each stands for, if it may stand for that again, and how many arguments it takes.
    operations: Vec<(Option<Symbol>, Var, usize)>,
    /// Those for other members of the producer's group, which may give another type.
    others: Vec<Var>,
}

impl Extraction {
    /// `term` is the result, or a part of it of the same type.
    fn result(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        let term = self.around_tails(workspace, term);
        map_tails(term, &mut |tail| {
            let (name, results): (Option<Symbol>, Vec<bool>) =
                match (&tail.kind, workspace.callee(&tail)) {
                    _ if is_failure(&tail)
                        || tail.as_var().is_some_and(|var| self.results.contains(&var)) =>
                    {
                        return tail;
                    }
                    (Kind::Con(con, _), _) => {
                        let name = if con.is_cons() {
                            "cons".to_owned()
                        } else {
                            con.name().to_lowercase()
                        };
                        (
                            Some(format!("on_{name}").into()),
                            recursive_fields(con).collect(),
                        )
                    }
                    (_, Some(_)) if calls_group_of(workspace, &tail, self.producer) => {
                        return self.inner(workspace, tail);
                    }
                    // Another function builds on the result, as `<>` does. A law may solve its premise (5.2).
                    (Kind::Call(id, arguments), Some((callee, _)))
                        if self.holds_result(workspace, &tail) =>
                    {
                        let name = if id.name.starts_with(char::is_alphabetic) {
                            &id.name
                        } else {
                            "operator"
                        };
                        let is_result = |(parameter, argument): (&Parameter, &Expr)| {
                            parameter.flow == Flow::Whole
                                || calls_group_of(workspace, argument, self.producer)
                        };
                        (
                            Some(format!("on_{name}").into()),
                            std::iter::zip(&callee.parameters, arguments)
                                .map(is_result)
                                .collect(),
                        )
                    }
                    _ if self.holds_result(workspace, &tail) => return self.inner(workspace, tail),
                    _ => return applied(self.operation(workspace, None, 1), vec![tail]),
                };
            let operation = self.operation(workspace, name, results.len());
            let arguments = self.arguments(workspace, &tail, results);
            applied(operation, arguments)
        })
    }

    /// The scrutinees and bindings on the way to the tails. A binding that is returned is a result.
    fn around_tails(&mut self, workspace: &mut Workspace, mut term: Expr) -> Expr {
        if let Kind::Let(var, value, _) = &term.kind
            && calls_group_of(workspace, value, self.producer)
        {
            self.results.push(*var);
        }
        if crate::terms::shape::has_tails(&term) {
            for (index, child) in term.children_mut().enumerate() {
                let part = std::mem::take(child);
                *child = if index == 0 {
                    self.inner(workspace, part)
                } else {
                    self.around_tails(workspace, part)
                };
            }
        }
        term
    }

    /// `term` is of another type, but may have recursive calls in it.
    fn inner(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        let (Kind::Call(id, _), Some((callee, _))) = (
            &term.kind,
            workspace
                .callee(&term)
                .filter(|_| calls_group_of(workspace, &term, self.producer)),
        ) else {
            return term.map_children(|child| self.inner(workspace, child));
        };
        let name = if *id == self.producer {
            "again".to_owned()
        } else {
            format!("again_{}", id.name)
        };
        let operation = self.operation(workspace, Some(name.into()), callee.parameters.len());
        self.others
            .extend((*id != self.producer).then_some(operation));
        let arguments = self.arguments(
            workspace,
            &term,
            callee.parameters.iter().map(is_built_on).collect(),
        );
        applied(operation, arguments)
    }

    fn arguments(
        &mut self,
        workspace: &mut Workspace,
        call: &Expr,
        results: Vec<bool>,
    ) -> Vec<Expr> {
        let argument = |(argument, is_result): (&Expr, bool)| match is_result {
            true => self.result(workspace, argument.clone()),
            false => self.inner(workspace, argument.clone()),
        };
        call.children().zip(results).map(argument).collect()
    }

    fn holds_result(&self, workspace: &Workspace, term: &Expr) -> bool {
        term.any(|part| {
            calls_group_of(workspace, part, self.producer)
                || part.as_var().is_some_and(|var| self.results.contains(&var))
        })
    }

    fn operation(&mut self, workspace: &mut Workspace, name: Option<Symbol>, arity: usize) -> Var {
        let known = self
            .operations
            .iter()
            .find(|(other, _, own)| name.is_some() && (*other, *own) == (name, arity));
        known.map(|(_, var, _)| *var).unwrap_or_else(|| {
            let var = workspace
                .supply
                .named(name.unwrap_or_else(|| "on_given".into()));
            self.operations.push((name, var, arity));
            var
        })
    }
}

/// Those of an operation that takes `arity` arguments as one tuple.
fn argument_types(operation: &Type, arity: usize) -> Vec<Type> {
    let mut rest = operation.as_function().map(|(argument, _)| argument);
    let next = |left: usize| {
        let halves = rest.and_then(Type::as_pair).filter(|_| left > 0);
        let own = halves.map(|(first, _)| first).or(rest).cloned();
        rest = halves.map(|(_, others)| others);
        own
    };
    (0..arity).rev().filter_map(next).collect()
}

fn applied(function: Var, arguments: Vec<Expr>) -> Expr {
    let tuple = arguments
        .into_iter()
        .rev()
        .reduce(|rest, argument| Expr::pair(argument, rest));
    tuple.into_iter().fold(function.into(), Expr::apply)
}
