//! The state of one fusion: the functions that it has made, its fresh names, and its derivation.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{
    Distinct, Expr, Function, Global, Kind, Origin, Role, Shape, Supply, Symbol, Type, Var,
};

use super::annotation::{Annotation, Definition, Facts};
use super::budget::Budget;
use super::derivation::Derivation;
use super::graph::{self, Group};
use super::lint::Linter;
use super::shape::{
    as_call, at_path_mut, is_failure, map_tails, mark_sources, result_of, variables,
};
use super::sharing::{COPY, renamed};

/// What the name of a made function can be made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// A function whose work it does.
    Stage(Global),
    /// The same, for a local function.
    Local(Symbol),
    /// A function that one of its stages applies to each element.
    Applied(Global),
    /// How it differs from its stage: `onto`.
    Manner(&'static str),
}

/// The variables of source functions are numbered below this.
const FIRST_FRESH_VARIABLE: u32 = 1 << 28;

#[derive(Clone)]
pub struct Workspace<'a> {
    pub facts: &'a dyn Facts,
    pub supply: Supply,
    pub budget: Budget,
    /// Whether a lambda may be copied to a place where it is not applied.
    pub copies_lambdas: bool,
    /// Whether a number that is always passed may be written into the function. Not a workload's.
    pub takes_in_numbers: bool,
    pub linter: Option<Rc<Linter>>,
    /// For a function that gives a pair and one of its halves, the function that gives that half.
    pub halves: FxHashMap<(Global, usize), Global>,
    /// The made functions that are still wanted, oldest first.
    pub made: Vec<Global>,
    /// The data type of each cell that has been taken apart where it was built.
    pub removed: Vec<Global>,
    /// The functions whose bodies have been used.
    pub unfolded: Vec<Global>,
    /// Those that higher-order removal has used. They are no reason to write more.
    pub combinators: Vec<Global>,
    /// The laws that have been used, as indices into those of the request.
    pub laws_used: Vec<usize>,
    /// Whether the budget on size has kept something from being fused.
    pub is_cut_short: bool,
    /// Whether all that is asked is if a method applies, so that its result need not be tidy.
    pub is_probe: bool,
    pub derivation: Derivation,
    /// Names for unnamed variables, taken from the named ones that were bound to them.
    pub names: FxHashMap<u32, Symbol>,
    definitions: FxHashMap<Global, Arc<Definition>>,
    annotations: RefCell<FxHashMap<Global, Option<Arc<Annotation>>>>,
    /// For each made function, the source functions that it does the work of, outermost first.
    stages: FxHashMap<Global, Vec<Word>>,
}

impl<'a> Workspace<'a> {
    pub fn new(facts: &'a dyn Facts) -> Workspace<'a> {
        Workspace {
            facts,
            supply: Supply::starting_at(FIRST_FRESH_VARIABLE),
            budget: Budget::default(),
            copies_lambdas: true,
            takes_in_numbers: true,
            linter: None,
            halves: FxHashMap::default(),
            made: Vec::new(),
            removed: Vec::new(),
            unfolded: Vec::new(),
            combinators: Vec::new(),
            laws_used: Vec::new(),
            is_cut_short: false,
            is_probe: false,
            derivation: Derivation::default(),
            names: FxHashMap::default(),
            definitions: FxHashMap::default(),
            annotations: RefCell::default(),
            stages: FxHashMap::default(),
        }
    }

    pub fn definition(&self, id: Global) -> Option<Arc<Definition>> {
        match self.definitions.get(&id) {
            Some(definition) => Some(Arc::clone(definition)),
            None if id.is_made() => None,
            None => self.facts.definition(id),
        }
    }

    /// `None` for a function that cannot be unfolded, or is not finished yet.
    pub fn annotation(&self, id: Global) -> Option<Arc<Annotation>> {
        if let Some(known) = self.annotations.borrow().get(&id) {
            return known.clone();
        }
        let found = (!id.is_made()).then(|| self.facts.annotation(id)).flatten();
        self.annotations.borrow_mut().insert(id, found.clone());
        found
    }

    /// The annotation of what `expr` calls, if it gives all the arguments that the definition takes.
    pub fn callee<'e>(&self, expr: &'e Expr) -> Option<(Arc<Annotation>, &'e [Expr])> {
        let (id, arguments) = as_call(expr)?;
        let annotation = self.annotation(id)?;
        (annotation.parameters.len() == arguments.len()).then_some((annotation, arguments))
    }

    /// Whether `expr` calls a function with fewer arguments than uncurrying has given it.
    pub fn is_partial(&self, expr: &Expr) -> bool {
        as_call(expr).is_some_and(|(id, arguments)| {
            self.annotation(id)
                .is_some_and(|annotation| arguments.len() < annotation.parameters.len())
        })
    }

    /// How many curried arguments a value of this type takes, up to `most`.
    pub fn arrows(&self, ty: &Type, most: usize) -> usize {
        let result = |ty: &Type| {
            ty.expand(self.facts)
                .as_function()
                .map(|(_, result)| result.clone())
        };
        std::iter::successors(result(ty), result).take(most).count()
    }

    /// Whether a workspace has made `var`.
    pub fn is_fresh(&self, var: Var) -> bool {
        var.number >= FIRST_FRESH_VARIABLE
    }

    pub fn set_annotation(&mut self, id: Global, annotation: Option<Arc<Annotation>>) {
        self.annotations.get_mut().insert(id, annotation);
    }

    pub fn set_definition(&mut self, id: Global, definition: Definition) {
        self.definitions.insert(id, Arc::new(definition));
    }

    /// A name for a function that does the work of the calls in `term`.
    pub fn declare(&mut self, term: &Expr) -> Global {
        let mut stages = Vec::new();
        self.collect_stages(term, &mut stages);
        self.declare_stages(stages)
    }

    pub fn declare_stages(&mut self, stages: Vec<Word>) -> Global {
        let number = self.stages.len() as u32 + 1;
        let id = Global::unwritten(Role::Made(number), &format!("new{number}"));
        self.stages.insert(id, stages);
        self.made.push(id);
        id
    }

    /// A name for `id`, done in another manner.
    pub fn declare_variant(&mut self, id: Global, manner: &'static str) -> Global {
        self.declare_stages([self.stages(id), vec![Word::Manner(manner)]].concat())
    }

    fn collect_stages(&self, term: &Expr, stages: &mut Vec<Word>) {
        match &term.kind {
            Kind::Call(id, arguments) => {
                stages.extend(self.stages(*id));
                arguments
                    .iter()
                    .for_each(|argument| self.collect_stages(argument, stages));
            }
            Kind::Case(scrutinee, _) | Kind::Split(_, scrutinee, _) => {
                // The rest is what is left of a consumer, which shows where it calls itself.
                let calls = term.children().skip(1).flat_map(Expr::callees);
                let mut recursive =
                    calls.filter(|id| self.annotation(*id).is_some_and(|a| a.is_recursive()));
                stages.extend(recursive.next().into_iter().flat_map(|id| self.stages(id)));
                self.collect_stages(scrutinee, stages);
            }
            Kind::Lambda(..) => {
                let callees = result_of(term).callees().into_iter();
                stages.extend(callees.filter(|id| !id.is_made()).map(Word::Applied));
            }
            _ => term.for_each_child(|child| self.collect_stages(child, stages)),
        }
    }

    pub fn stages(&self, id: Global) -> Vec<Word> {
        let own = self.stages.get(&id).cloned();
        own.unwrap_or_else(|| vec![Word::Stage(id.owner())])
    }

    pub fn define(&mut self, id: Global, parameters: Vec<Var>, body: Expr) {
        self.set_definition(
            id,
            Definition {
                parameters,
                raised: Vec::new(),
                body,
            },
        );
    }

    /// Gives the body of each made function to `change`, and keeps what that returns.
    pub fn map_made(&mut self, mut change: impl FnMut(&mut Workspace<'a>, Global, Expr) -> Expr) {
        for id in self.made.clone() {
            if let Some(definition) = self.definition(id) {
                let body = change(self, id, definition.body.clone());
                self.define(id, definition.parameters.clone(), body);
            }
        }
    }

    pub fn callees(&self, id: Global) -> Vec<Global> {
        self.definition(id)
            .map(|definition| definition.body.callees())
            .unwrap_or_default()
    }

    pub fn groups(&self, functions: &[Global]) -> Vec<Group> {
        graph::groups(functions, |id| self.callees(id))
    }

    /// The made functions that `root` can reach, oldest first.
    pub fn reachable(&self, root: &Expr) -> Vec<Global> {
        let mut seen = Distinct::default();
        let mut pending = Vec::new();
        let mut search = |body: &Expr, pending: &mut Vec<Global>| {
            body.visit(&mut |expr| match expr.kind {
                Kind::Call(id, _) if id.is_made() && seen.insert(id) => pending.push(id),
                _ => {}
            })
        };
        search(root, &mut pending);
        while let Some(id) = pending.pop() {
            self.definitions
                .get(&id)
                .inspect(|found| search(&found.body, &mut pending));
        }
        self.made
            .iter()
            .copied()
            .filter(|id| seen.contains(*id))
            .collect()
    }

    /// The body of `id`, with its parameters bound to `arguments` by `let`, so that nothing is
    /// duplicated. Parameters for which there is no argument become lambdas.
    pub fn unfold(&mut self, id: Global, arguments: Vec<Expr>) -> Option<Expr> {
        self.unfold_at(id, arguments, Origin::default())
    }

    /// The same, for the call at `origin`. What goes on building its result gets that origin, which
    /// tells later what is left of a producer.
    pub fn unfold_at(&mut self, id: Global, arguments: Vec<Expr>, origin: Origin) -> Option<Expr> {
        self.facts.unwind_if_cancelled();
        let definition = self.definition(id)?;
        if !self.unfolded.contains(&id) {
            self.unfolded.push(id);
            if !id.is_made() {
                self.budget.credit(id, &definition.body);
            }
        }
        let given = arguments.len();
        let narrowed = definition.for_constructor(&arguments);
        let (parameters, mut body) = self.fresh_body(narrowed.as_ref().unwrap_or(&definition));
        body.visit_mut(&mut |expr| match expr.kind {
            Kind::Call(callee, _) if callee == id && origin.0.is_some() => expr.origin = origin,
            _ if id.is_made() || expr.origin == COPY => {}
            _ => expr.origin = Origin::default(),
        });
        if origin.0.is_some() {
            mark_sources(&mut body, origin);
        }
        if given < parameters.len() {
            let mut missing = parameters.iter().skip(given).copied().collect();
            body = self.abstract_over(definition.raised_after(given), &mut missing, body);
        }
        Some(
            std::iter::zip(parameters, arguments).rfold(body, |body, (parameter, argument)| {
                Expr::bind(parameter, argument, body)
            }),
        )
    }

    /// The parameters and body of `definition`, with fresh variables.
    pub fn fresh_body(&mut self, definition: &Definition) -> (Vec<Var>, Expr) {
        let fresh = self.fresh_like(&definition.parameters);
        let names = definition
            .parameters
            .iter()
            .copied()
            .zip(fresh.iter().copied());
        let body = renamed(&definition.body, names, &mut self.supply);
        (fresh, body)
    }

    pub fn fresh_like(&mut self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.supply.like(*var)).collect()
    }

    /// The bodies of the made functions that `root` can reach.
    pub fn reachable_definitions(&self, root: &Expr) -> Vec<Arc<Definition>> {
        let made = self.reachable(root).into_iter();
        made.filter_map(|id| self.definition(id)).collect()
    }

    /// The top-level source functions that have been used. One may come twice.
    pub fn source_ids(&self) -> impl Iterator<Item = Global> {
        let read = self.unfolded.iter().chain(&self.combinators);
        read.filter(|id| !id.is_made()).map(|id| id.owner())
    }

    /// The same, as they are written. Their definitions would not tell what they cost: the
    /// simplifier writes out what may have waited in a thunk.
    pub fn sources(&self) -> impl Iterator<Item = Arc<Function>> {
        self.source_ids().filter_map(|id| self.facts.function(id))
    }

    /// Changes each call of a made function, in `term` and in all that are made.
    pub fn change_calls(
        &mut self,
        term: &mut Expr,
        mut change: impl FnMut(&mut Global, &mut Vec<Expr>),
    ) {
        let mut visit = |part: &mut Expr| match &mut part.kind {
            Kind::Call(id, arguments) if id.is_made() => change(id, arguments),
            _ => {}
        };
        term.visit_mut(&mut visit);
        self.map_made(|_, _, mut body| {
            body.visit_mut(&mut visit);
            body
        });
    }

    /// Spreads `argument` over flat `arguments`. What is not written as a tuple needs `splits`.
    pub fn spread(
        &mut self,
        shape: &Shape,
        argument: Expr,
        arguments: &mut Vec<Expr>,
        splits: &mut Vec<([Var; 2], Expr)>,
    ) {
        let Shape::Pair(left, right) = shape else {
            return arguments.push(argument);
        };
        let halves = match argument.kind {
            Kind::Con(_, halves) => halves,
            _ => {
                let vars = [self.supply.unnamed(), self.supply.unnamed()];
                splits.push((vars, argument));
                variables(&vars)
            }
        };
        for (shape, half) in std::iter::zip([left, right], halves) {
            self.spread(shape, half, arguments, splits);
        }
    }

    /// One lambda for each of `shapes`, over the last of `parameters`.
    fn abstract_over(
        &mut self,
        shapes: &[Shape],
        parameters: &mut Vec<Var>,
        mut body: Expr,
    ) -> Expr {
        for shape in shapes.iter().rev() {
            let whole = self.bind_shape(shape, parameters, &mut body);
            body = Expr::lambda(whole, body);
        }
        body
    }

    fn bind_shape(&mut self, shape: &Shape, parameters: &mut Vec<Var>, body: &mut Expr) -> Var {
        let Shape::Pair(left, right) = shape else {
            return parameters.pop().unwrap_or_else(|| self.supply.unnamed());
        };
        let second = self.bind_shape(right, parameters, body);
        let first = self.bind_shape(left, parameters, body);
        let whole = self.supply.unnamed();
        *body = Expr::split([first, second], whole.into(), std::mem::take(body));
        whole
    }

    /// A copy of `context`, with fresh binders, that has `filler` at `path`.
    pub fn plug(&mut self, context: &Expr, path: &[usize], filler: Expr) -> Expr {
        let mut copy = context.fresh_copy(&mut self.supply);
        if let Some(hole) = at_path_mut(&mut copy, path) {
            *hole = filler;
        }
        copy
    }

    /// Moves all of `term` into the branches of the case or binding at `path`. For a case, `term`
    /// must be strict in it.
    pub fn distribute(&mut self, mut term: Expr, path: &[usize]) -> Expr {
        let branching = at_path_mut(&mut term, path)
            .map(std::mem::take)
            .unwrap_or_default();
        map_tails(branching, &mut |tail| {
            if is_failure(&tail) {
                tail
            } else {
                self.plug(&term, path, tail)
            }
        })
    }
}
