//! The state of one fusion: the functions that it has made, its fresh names, and its derivation.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind, Origin, Shape, Substitution, Supply, Symbol, Type, Var};

use super::derivation::Derivation;
use super::graph::{self, Group};
use super::term::{MADE, as_call, at_path_mut, is_failure, map_tails};
use crate::analysis::annotate;
use crate::{Annotation, Definition, Facts};

/// The variables of source functions are numbered below this.
const FIRST_FRESH_VARIABLE: u32 = 1 << 28;

#[derive(Clone)]
pub struct Workspace<'a> {
    pub facts: &'a dyn Facts,
    pub supply: Supply,
    /// The made functions that are still wanted, oldest first.
    pub made: Vec<Global>,
    /// The data type of each cell that has been taken apart where it was built.
    pub removed: Vec<Global>,
    /// The functions whose bodies have been used.
    pub unfolded: Vec<Global>,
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
    stages: FxHashMap<Global, Vec<Symbol>>,
}

impl<'a> Workspace<'a> {
    pub fn new(facts: &'a dyn Facts) -> Workspace<'a> {
        Workspace {
            facts,
            supply: Supply::starting_at(FIRST_FRESH_VARIABLE),
            made: Vec::new(),
            removed: Vec::new(),
            unfolded: Vec::new(),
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
            None if id.module == MADE => None,
            None => self.facts.definition(id),
        }
    }

    /// `None` for a function that cannot be unfolded, or is not finished yet.
    pub fn annotation(&self, id: Global) -> Option<Arc<Annotation>> {
        if let Some(known) = self.annotations.borrow().get(&id) {
            return known.clone();
        }
        let found = (id.module != MADE)
            .then(|| self.facts.annotation(id))
            .flatten();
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

    pub fn declare_stages(&mut self, stages: Vec<Symbol>) -> Global {
        let id = Global::new(MADE, &format!("new{}", self.stages.len() + 1));
        self.stages.insert(id, stages);
        self.made.push(id);
        id
    }

    fn collect_stages(&self, term: &Expr, stages: &mut Vec<Symbol>) {
        match &term.kind {
            Kind::Call(id, arguments) => {
                stages.extend(self.stages(*id));
                arguments
                    .iter()
                    .for_each(|argument| self.collect_stages(argument, stages));
            }
            Kind::Case(scrutinee, arms) => {
                // The arms are what is left of a consumer, which shows where it calls itself.
                let calls = arms.iter().flat_map(|arm| arm.body.callees());
                let mut recursive =
                    calls.filter(|id| self.annotation(*id).is_some_and(|a| a.is_recursive()));
                stages.extend(recursive.next().into_iter().flat_map(|id| self.stages(id)));
                self.collect_stages(scrutinee, stages);
            }
            Kind::Lambda(..) => {}
            _ => term
                .children()
                .for_each(|child| self.collect_stages(child, stages)),
        }
    }

    pub fn stages(&self, id: Global) -> Vec<Symbol> {
        self.stages
            .get(&id)
            .cloned()
            .unwrap_or_else(|| vec![crate::owner(id).name])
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

    /// Annotates `functions`, which must be finished, so that they can be fused in their turn.
    pub fn annotate(&mut self, functions: &[Global]) {
        for group in self.groups(functions) {
            annotate::group(self, &group);
        }
    }

    /// The made functions that `root` can reach, oldest first.
    pub fn reachable(&self, root: &Expr) -> Vec<Global> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = root.callees();
        while let Some(id) = pending.pop() {
            if id.module == MADE && seen.insert(id) {
                pending.extend(self.callees(id));
            }
        }
        self.made
            .iter()
            .copied()
            .filter(|id| seen.contains(id))
            .collect()
    }

    /// The body of `id`, with its parameters bound to `arguments` by `let`, so that nothing is
    /// duplicated. Parameters for which there is no argument become lambdas.
    pub fn unfold(&mut self, id: Global, arguments: Vec<Expr>) -> Option<Expr> {
        let definition = self.definition(id)?;
        Some(self.unfold_definition(id, &definition, arguments))
    }

    pub fn unfold_definition(
        &mut self,
        id: Global,
        definition: &Definition,
        arguments: Vec<Expr>,
    ) -> Expr {
        self.facts.unwind_if_cancelled();
        if !self.unfolded.contains(&id) {
            self.unfolded.push(id);
        }
        let given = arguments.len();
        let (parameters, mut body) = self.fresh_body(definition);
        body.visit_mut(&mut |expr| expr.origin = Origin::default());
        if given < parameters.len() {
            let mut missing = parameters.iter().skip(given).copied().collect();
            body = self.abstract_over(definition.raised_after(given), &mut missing, body);
        }
        std::iter::zip(parameters, arguments).rfold(body, |body, (parameter, argument)| {
            Expr::bind(parameter, argument, body)
        })
    }

    /// The parameters and body of `definition`, with fresh variables.
    pub fn fresh_body(&mut self, definition: &Definition) -> (Vec<Var>, Expr) {
        let fresh: Vec<Var> = definition
            .parameters
            .iter()
            .map(|var| self.supply.like(*var))
            .collect();
        let renaming: Substitution = std::iter::zip(&definition.parameters, &fresh)
            .map(|(old, new)| (*old, (*new).into()))
            .collect();
        (
            fresh,
            definition.body.instantiate(&renaming, &mut self.supply),
        )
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
