//! Infers the types of one unit and lowers it to ir, in one pass.
//!
//! Types are pushed inwards from the `dec`, so that an error lies on the smallest term that is
//! wrong. An item reports all of its unknown names, but only its first type error.

mod calls;
mod expressions;
mod messages;
mod operators;
mod patterns;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::matching::{self, MAX_GROWTH, TooLarge};
use treeless_ir::unify::{MAX_TYPE_SIZE, Names, Ty, Unifier};
use treeless_ir::{DataType, Equation, Function, Law, Origin, Supply, Symbol, Type, Var};
use treeless_syntax::{Element, ItemTree, Span};

pub(crate) use calls::saturate;
use messages::Reason;
pub use operators::Respelling;

use crate::coverage::{Gap, gaps, may_have_gaps};
use crate::problem::arguments;
use crate::terms::{Name, Term};
use crate::units::{Environment, Meanings, Source};
use crate::{Entity, Fault, Mention, Problem, Target, Tightness, UnitKind, View, maps};

/// Items are counted among the unit's own, from zero.
#[derive(Debug, Default, PartialEq)]
pub struct Checked {
    /// `None` if the unit has an error, or is a law.
    pub function: Option<Arc<Function>>,
    pub law: Option<Law>,
    /// The type of a function that has no `dec`, if its equations agree on one.
    pub inferred: Option<Type>,
    pub problems: Vec<Problem>,
    pub gaps: Vec<Gap>,
    pub mentions: Vec<Mention>,
    places: Vec<Place>,
    odd_variables: Vec<OddVariable>,
    respellings: Vec<Respelling>,
    pub(crate) locals: Vec<Local>,
}

/// A source expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub item: u32,
    /// Without the brackets that only group it.
    pub span: Span,
    pub tightness: Tightness,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Symbol,
    pub item: u32,
    /// The token that binds it.
    pub token: u32,
    /// The construct that binds it.
    pub scope: Span,
    pub ty: Option<Type>,
}

/// A variable that is never used, or is capitalised as a constructor would be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OddVariable {
    pub name: Symbol,
    pub item: u32,
    /// The token that binds it.
    pub token: u32,
    pub is_used: bool,
    /// Its type, if that has constructors.
    pub data: Option<Arc<DataType>>,
}

impl Checked {
    /// In the order of their items. An item with a syntax error has none.
    pub fn odd_variables(&self) -> &[OddVariable] {
        &self.odd_variables
    }

    pub fn respellings(&self) -> &[Respelling] {
        &self.respellings
    }

    pub fn place(&self, origin: Origin) -> Option<Place> {
        self.places.get(origin.0? as usize).copied()
    }
}

/// A variable in scope.
struct Binding {
    name: Name,
    var: Var,
    ty: Ty,
    is_used: bool,
    /// The binding that had its name before.
    hidden: Option<usize>,
}

struct Checker<'a> {
    view: &'a View<'a>,
    source: &'a Source,
    environment: &'a Environment,
    unifier: Unifier<'a>,
    supply: Supply,
    item: u32,
    bindings: Vec<Binding>,
    /// For each name, the innermost of `bindings` that has it.
    innermost: FxHashMap<Symbol, usize>,
    /// Each variable that has left scope, if they are wanted.
    retired: Option<Vec<(Local, Ty)>>,
    /// The name and the type of a function that has no `dec`, for its own recursive calls.
    undeclared: Option<(Symbol, Ty)>,
    /// In the left side of a law, an unknown name is a variable.
    binds_unknown_names: bool,
    /// The parser has reported an item with a syntax error, and all else about it would be an echo.
    is_quiet: bool,
    has_type_error: bool,
    is_sound: bool,
    checked: Checked,
}

pub(crate) fn check(
    view: &View,
    source: &Source,
    environment: &Environment,
    keeps_locals: bool,
) -> Checked {
    let mut checker = Checker {
        view,
        source,
        environment,
        unifier: Unifier::new(view),
        supply: Supply::default(),
        item: 0,
        bindings: Vec::new(),
        innermost: FxHashMap::default(),
        retired: keeps_locals.then(Vec::new),
        undeclared: None,
        binds_unknown_names: false,
        is_quiet: false,
        has_type_error: false,
        is_sound: true,
        checked: Checked::default(),
    };
    let tokens = source
        .items
        .iter()
        .map(|code| code.0.root().span.end)
        .sum::<u32>() as usize;
    checker.checked.places.reserve_exact(tokens);
    checker.checked.mentions.reserve_exact(tokens);
    match (source.kind, source.items.first()) {
        (UnitKind::Map(name), None) => {
            let info = view.type_info(treeless_ir::Global { name, ..source.id });
            let derived = info
                .zip(source.value.ty.clone())
                .and_then(|(info, ty)| maps::derive(view, info, source.id, ty));
            checker.checked.function = derived.map(Arc::new);
        }
        (UnitKind::Expression | UnitKind::Write, Some(item)) => checker.top_expression(&item.0),
        (UnitKind::Law, Some(item)) => checker.law(&item.0),
        _ => checker.equations(),
    }
    checker.finish()
}

impl<'a> Checker<'a> {
    fn equations(&mut self) {
        let source = self.source;
        let whole = match &source.value.ty {
            Some(ty) => self.unifier.instantiate_rigid(ty),
            None => self.unifier.fresh(),
        };
        let (mut equations, mut heads) = (Vec::new(), Vec::new());
        for (item, code) in (0..).zip(&source.items) {
            self.enter(item, &code.0);
            let [left, right] = self.sides(code.0.root());
            heads.push((item, left.span));
            equations.extend(self.equation(&left, &right, whole, code.0.root().span));
        }
        if !source.is_declared {
            let is_consistent = self
                .checked
                .problems
                .iter()
                .all(|problem| problem.fault == Fault::MissingDec);
            let is_whole = source.items.iter().all(|code| !code.0.has_errors());
            self.checked.inferred = self
                .unifier
                .read(whole, &mut self.names())
                .filter(|_| is_consistent && is_whole);
        }
        if let Some(ty) = source.value.ty.clone().filter(|_| self.is_sound) {
            self.lower(
                ty,
                equations,
                heads.first().map(|(_, span)| *span).unwrap_or_default(),
            );
            if let Some(function) = self.checked.function.clone().filter(|it| may_have_gaps(it)) {
                self.find_gaps(&function.equations, &heads, false);
            }
        }
    }

    fn equation(&mut self, left: &Term, right: &Term, whole: Ty, span: Span) -> Option<Equation> {
        let Some((name, patterns)) = left.as_call() else {
            self.report(
                left.span,
                Fault::Syntax,
                "the left side of an equation starts with the name of a function",
            );
            return None;
        };
        self.mention(name, self.source.value.entity(), true);
        if !self.source.is_declared {
            self.undeclared = Some((name.text, whole));
            self.missing_dec(name);
        }
        let arity = self.source.value.shapes.len();
        if patterns.len() != arity {
            let message = format!(
                "the first equation of `{}` has {}, but this one has {}",
                name.text,
                arguments(arity),
                arguments(patterns.len())
            );
            self.type_error(Problem::new(self.item, left.span, Fault::Type, message));
        }
        let mut result = whole;
        let mut lowered = Vec::new();
        for (given, pattern) in patterns.into_iter().enumerate() {
            let argument;
            (argument, result) = self.unifier.as_function(result).unwrap_or_else(|| {
                let message = format!(
                    "`{}` is declared to take {}, so this pattern is one too many",
                    name.text,
                    arguments(given)
                );
                let help = (given == 1).then(|| {
                    format!(
                        "the parts of a tuple go in one pair of brackets: `{}(x, y)`",
                        name.text
                    )
                });
                self.type_error(Problem {
                    help,
                    ..Problem::new(self.item, pattern.span, Fault::Type, message)
                });
                (self.unifier.fresh(), self.unifier.fresh())
            });
            lowered.push(self.pattern(pattern, argument, Reason::Parameter(name.text), 0));
        }
        let body = self.expression(right, result, Reason::Result(name.text));
        self.leave(0, span, &mut lowered);
        Some(Equation {
            patterns: lowered,
            body,
        })
    }

    fn missing_dec(&mut self, name: Name) {
        let text = name.text;
        let meaning = self
            .meanings()
            .and_then(|meanings| meanings.get(&text)?.value.as_ref());
        let message = match meaning.map(|value| &value.target) {
            _ if self.item > 0 => return,
            Some(Target::Constructor(_)) => {
                format!("`{text}` is a constructor, and cannot have equations")
            }
            Some(_) => format!(
                "`{text}` belongs to another module: to define it anew, give it a `dec` first"
            ),
            None => format!("`{text}` needs a `dec` above its first equation"),
        };
        self.report(name.span(), Fault::MissingDec, message);
    }

    fn top_expression(&mut self, tree: &ItemTree) {
        self.enter(0, tree);
        let [term, _] = self.sides(tree.root());
        let (mut ty, mut reason) = (self.unifier.fresh(), Reason::Use);
        if self.source.kind == UnitKind::Write {
            (ty, reason) = (self.unifier.list(ty), Reason::Write);
        }
        let body = self.expression(&term, ty, reason);
        if let Some(ty) = self
            .read(ty, &mut self.names(), term.span)
            .filter(|_| self.is_sound)
        {
            self.lower(
                ty,
                vec![Equation {
                    patterns: Vec::new(),
                    body,
                }],
                term.span,
            );
        }
    }

    fn law(&mut self, tree: &ItemTree) {
        self.enter(0, tree);
        let [left, right] = self.sides(tree.root());
        let ty = self.unifier.fresh();
        self.binds_unknown_names = true;
        let left_side = self.expression(&left, ty, Reason::Use);
        self.binds_unknown_names = false;
        let right_side = self.expression(&right, ty, Reason::Law);
        let (mut names, bound) = (
            self.names(),
            self.bindings
                .iter()
                .map(|binding| (binding.var, binding.ty))
                .collect::<Vec<_>>(),
        );
        let variables = bound
            .into_iter()
            .map(|(var, ty)| Some((var, self.read(ty, &mut names, left.span)?)));
        let variables = variables
            .collect::<Option<Vec<_>>>()
            .filter(|_| self.is_sound);
        self.checked.law = variables.map(|variables| Law {
            variables,
            left: left_side,
            right: right_side,
        });
        self.leave(0, tree.root().span, &mut []);
    }

    fn lower(&mut self, ty: Type, equations: Vec<Equation>, span: Span) {
        self.item = 0;
        if self.unifier.has_overflowed() {
            return self.type_is_too_large(span);
        }
        let function = matching::function(
            self.source.id,
            ty,
            equations,
            Origin::default(),
            &mut self.supply,
            &|| self.view.db.unwind_if_cancelled(),
        );
        self.checked.function = self.unless_too_large(function, span).map(Arc::new);
    }

    fn finish(mut self) -> Checked {
        if let Some(retired) = self.retired.take() {
            let mut names = self.names();
            for (local, ty) in retired {
                let ty = self.unifier.read(ty, &mut names);
                self.checked.locals.push(Local { ty, ..local });
            }
        }
        self.checked.places.shrink_to_fit();
        self.checked.mentions.shrink_to_fit();
        self.checked
    }

    fn enter(&mut self, item: u32, tree: &ItemTree) {
        self.view.db.unwind_if_cancelled();
        (self.item, self.is_quiet, self.has_type_error) = (item, tree.has_errors(), false);
        self.is_sound &= !self.is_quiet;
    }

    fn sides(&self, root: Element) -> [Term; 2] {
        let meanings = self.meanings();
        let fixity = |name: Symbol| meanings?.get(&name)?.fixity;
        let mut nodes = root.nodes();
        [(); 2].map(|()| {
            nodes
                .next()
                .map_or(Term::missing(root.span), |node| Term::read(node, &fixity))
        })
    }

    fn meanings(&self) -> Option<&'a Meanings> {
        self.environment.items.get(self.item as usize)
    }

    fn names(&self) -> Names {
        match self.environment.type_variables.as_slice() {
            [] => Names::new(&["alpha", "beta", "gamma"].map(Symbol::from)),
            declared => Names::new(declared),
        }
    }

    fn read(&mut self, ty: Ty, names: &mut Names, span: Span) -> Option<Type> {
        self.unifier.read(ty, names).or_else(|| {
            self.type_is_too_large(span);
            None
        })
    }

    fn type_is_too_large(&mut self, span: Span) {
        self.report(
            span,
            Fault::Limit,
            format!("a type here is over the limit of {MAX_TYPE_SIZE} parts"),
        );
    }

    fn unless_too_large<T>(&mut self, compiled: Result<T, TooLarge>, span: Span) -> Option<T> {
        if compiled.is_err() {
            self.report(span, Fault::Limit, format!("these patterns need a tree of cases that is over the limit of {MAX_GROWTH} parts"));
        }
        compiled.ok()
    }

    /// `heads` has the item and the span of each rule's left side.
    fn find_gaps(&mut self, rules: &[Equation], heads: &[(u32, Span)], is_in_lambda: bool) {
        for (rule, kind) in gaps(rules, &|| self.view.db.unwind_if_cancelled()) {
            let gap = heads.get(rule).map(|&(item, span)| Gap {
                item,
                span,
                kind,
                is_in_lambda,
            });
            self.checked.gaps.extend(gap);
        }
    }

    fn origin(&mut self, term: &Term) -> Origin {
        self.view.db.unwind_if_cancelled();
        self.checked.places.push(Place {
            item: self.item,
            span: term.span,
            tightness: term.tightness(),
        });
        Origin(Some(self.checked.places.len() as u32 - 1))
    }

    fn mention(&mut self, name: Name, entity: Entity, is_definition: bool) {
        self.checked.mentions.push(Mention {
            item: self.item,
            token: name.token,
            entity,
            is_definition,
        });
    }

    fn report(&mut self, span: Span, fault: Fault, message: impl Into<String>) {
        self.add(Problem::new(self.item, span, fault, message));
    }

    fn type_error(&mut self, problem: Problem) {
        if !std::mem::replace(&mut self.has_type_error, true) {
            self.add(problem);
        }
    }

    fn add(&mut self, problem: Problem) {
        const MOST_PROBLEMS: usize = 100;
        self.is_sound = false;
        if !self.is_quiet && self.checked.problems.len() < MOST_PROBLEMS {
            self.checked.problems.push(problem);
        }
    }
}
