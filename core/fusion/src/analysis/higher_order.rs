//! Higher-order removal (Chin, section 6): uncurrying, combinators, and local functions.
//!
//! ```text
//! (sum o map f) xs   becomes   sum(map f xs)
//! ```
//!
//! Specialising on a function argument waits until a method wants it: see `engines::specialise` and
//! `engines::drive`. Nothing here moves work under a lambda.

use treeless_ir::{Expr, Global, Kind, Shape, Var};

use crate::terms::annotation::Definition;
use crate::terms::shape::{as_call, is_failure, is_lambda, variables};
use crate::terms::simplify::Aim;
use crate::terms::workspace::{Word, Workspace};

/// Combinators may be applied to combinators. This many layers are removed.
const MOST_ROUNDS: usize = 24;
/// A partial application of a function of up to this many nodes is replaced by its body.
const MOST_UNFOLDED_NODES: usize = 40;

/// Where a lifted local function goes.
pub trait Lifter {
    fn name(&mut self, workspace: &mut Workspace, local: Var) -> Option<Global>;
}

/// Lifts to made functions.
pub struct ToMade;

impl Lifter for ToMade {
    fn name(&mut self, workspace: &mut Workspace, local: Var) -> Option<Global> {
        Some(workspace.declare_stages(vec![Word::Local(local.name)]))
    }
}

impl Workspace<'_> {
    /// Brings `expr` as near to first order as it can come without a new recursive function.
    pub fn remove_higher_order(&mut self, mut expr: Expr, lifter: &mut dyn Lifter) -> Expr {
        let limit = 200 + 8 * expr.size();
        expr = self.simplify(expr, Aim::Read);
        for _ in 0..MOST_ROUNDS {
            let mut changed = false;
            expr = self.unfold_combinators(expr, &mut changed);
            if !changed {
                break;
            }
            expr = self.simplify(expr, Aim::Read);
            if expr.size() > limit {
                break;
            }
        }
        match expr.any(|part| matches!(part.kind, Kind::LetRec(..))) {
            true => self.lift_local_functions(expr, lifter),
            false => expr,
        }
    }

    /// The first-order form of a pipeline, in which a comparison is a consumer like any other.
    pub fn prepare(&mut self, term: Expr) -> Expr {
        let term = self.remove_higher_order(term, &mut ToMade);
        self.annotate(&self.made.clone());
        let term = self.simplify(term, Aim::Fuse);
        self.comparisons_as_consumers(term)
    }

    pub fn unfold_combinators(&mut self, expr: Expr, changed: &mut bool) -> Expr {
        let expr = expr.map_children(|child| self.unfold_combinators(child, changed));
        let Some((id, arguments)) = as_call(&expr) else {
            return expr;
        };
        let Some(annotation) = self
            .annotation(id)
            .filter(|annotation| !annotation.is_recursive())
        else {
            return expr;
        };
        let is_partial = arguments.len() < annotation.parameters.len();
        let is_small = || {
            self.definition(id)
                .is_some_and(|found| found.body.size() <= MOST_UNFOLDED_NODES)
        };
        let is_identity = || {
            self.definition(id)
                .is_some_and(|found| found.parameters.len() == 1 && found.body.as_var().is_some())
        };
        let is_wanted = is_identity()
            || annotation.is_combinator
            || (is_partial && annotation.matches.is_none() && is_small());
        match is_wanted
            .then(|| self.unfold(id, arguments.to_vec()))
            .flatten()
        {
            Some(body) => {
                *changed = true;
                body
            }
            None => expr,
        }
    }

    /// Lambda-lifts each `letrec` that binds a function which is only ever called. One that ties a
    /// knot in data is left alone, unless [`super::knots`] can make a loop of it.
    fn lift_local_functions(&mut self, expr: Expr, lifter: &mut dyn Lifter) -> Expr {
        let lifted = match &expr.kind {
            Kind::LetRec(var, value, body) if is_lambda(value) => {
                self.lift(*var, value, body, lifter)
            }
            Kind::LetRec(var, value, body) => self.untie(*var, value, lifter).map(|value| {
                let untied = self.simplify(Expr::bind(*var, value, Expr::clone(body)), Aim::Read);
                self.lift_local_functions(untied, lifter)
            }),
            _ => None,
        };
        lifted
            .unwrap_or_else(|| expr.map_children(|child| self.lift_local_functions(child, lifter)))
    }

    fn lift(
        &mut self,
        local: Var,
        value: &Expr,
        body: &Expr,
        lifter: &mut dyn Lifter,
    ) -> Option<Expr> {
        let (shapes, own, inside) = peel_lambdas(value.clone(), usize::MAX);
        let is_always_called =
            |expr: &Expr| count_uses(expr, local, shapes.len()) == count_uses(expr, local, 0);
        if !is_always_called(&inside) || !is_always_called(body) {
            return None;
        }
        let mut free = value.free_variables();
        free.retain(|var| *var != local);
        let id = lifter.name(self, local)?;
        let lifted = LiftedCall {
            local,
            id,
            free: &free,
            shapes: &shapes,
        };
        let inside = lifted.rewrite(self, inside);
        let inside = self.lift_local_functions(inside, lifter);
        let definition = Definition {
            parameters: [free.clone(), own].concat(),
            raised: Vec::new(),
            body: inside,
        };
        let (parameters, inside) = self.fresh_body(&definition);
        self.define(id, parameters, inside);
        let body = lifted.rewrite(self, body.clone());
        Some(self.lift_local_functions(body, lifter))
    }

    /// Uncurries a function whose body is at once a lambda, perhaps in each arm of a case on a
    /// variable: no work is done between one argument and the next, so none can be lost to sharing.
    pub fn raise_arity(&mut self, definition: &mut Definition, most: usize) {
        while definition.raised.len() < most && is_manifest_function(&definition.body) {
            let body = std::mem::take(&mut definition.body);
            let (shapes, parameters, body) = if is_lambda(&body) {
                peel_lambdas(body, 1)
            } else {
                let var = self.supply.unnamed();
                (
                    vec![Shape::One],
                    vec![var],
                    self.simplify(Expr::apply(body, var.into()), Aim::Read),
                )
            };
            definition.raised.extend(shapes);
            definition.parameters.extend(parameters);
            definition.body = body;
        }
    }

    /// Turns calls with a raised arity back into applications, as the source has them.
    pub fn lower_arity(&self, expr: &mut Expr) {
        expr.for_each_child_mut(|child| self.lower_arity(child));
        let Some((annotation, _)) = self.callee(expr) else {
            return;
        };
        let Kind::Call(_, arguments) = &mut expr.kind else {
            return;
        };
        let width: usize = annotation.raised.iter().map(Shape::width).sum();
        let mut extra = arguments
            .split_off(arguments.len().saturating_sub(width))
            .into_iter();
        for argument in annotation
            .raised
            .iter()
            .filter_map(|shape| shape.gather(&mut extra, &mut Expr::pair))
        {
            *expr = Expr::apply(std::mem::take(expr), argument);
        }
    }
}

/// Takes up to `most` lambdas off `expr`: their shapes, their flat parameters, and what is left.
pub fn peel_lambdas(mut expr: Expr, most: usize) -> (Vec<Shape>, Vec<Var>, Expr) {
    let (mut shapes, mut parameters) = (Vec::new(), Vec::new());
    while shapes.len() < most {
        let Kind::Lambda(var, body) = expr.kind else {
            break;
        };
        expr = *body;
        shapes.push(peel_splits(var, &mut expr, &mut parameters));
    }
    (shapes, parameters, expr)
}

fn peel_splits(var: Var, body: &mut Expr, parameters: &mut Vec<Var>) -> Shape {
    match &mut body.kind {
        Kind::Split([first, second], pair, inside)
            if pair.as_var() == Some(var) && !inside.mentions(var) =>
        {
            let (first, second) = (*first, *second);
            *body = std::mem::take(inside);
            let left = peel_splits(first, body, parameters);
            Shape::pair(left, peel_splits(second, body, parameters))
        }
        _ => {
            parameters.push(var);
            Shape::One
        }
    }
}

fn is_manifest_function(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Lambda(..) | Kind::Var(_) => true,
        Kind::Case(head, _) | Kind::Split(_, head, _) if head.as_var().is_some() => {
            expr.children().skip(1).all(is_manifest_function)
        }
        _ => is_failure(expr),
    }
}

/// How many uses of `local` have at least `arity` arguments.
fn count_uses(expr: &Expr, local: Var, arity: usize) -> usize {
    let mut count = 0;
    expr.visit(&mut |part| count += usize::from(arguments_of(part, local, arity).is_some()));
    count
}

fn arguments_of(expr: &Expr, local: Var, arity: usize) -> Option<Vec<&Expr>> {
    match &expr.kind {
        Kind::Var(var) if arity == 0 && *var == local => Some(Vec::new()),
        Kind::Apply(function, argument) if arity > 0 => {
            let mut arguments = arguments_of(function, local, arity - 1)?;
            arguments.push(argument);
            Some(arguments)
        }
        _ => None,
    }
}

struct LiftedCall<'a> {
    local: Var,
    id: Global,
    free: &'a [Var],
    shapes: &'a [Shape],
}

impl LiftedCall<'_> {
    fn rewrite(&self, workspace: &mut Workspace, expr: Expr) -> Expr {
        let Some(given) = arguments_of(&expr, self.local, self.shapes.len()) else {
            return expr.map_children(|child| self.rewrite(workspace, child));
        };
        let (mut arguments, mut splits) = (variables(self.free), Vec::new());
        for (shape, argument) in std::iter::zip(self.shapes, given) {
            let argument = self.rewrite(workspace, argument.clone());
            workspace.spread(shape, argument, &mut arguments, &mut splits);
        }
        let call = Expr::call(self.id, arguments).at(expr.origin);
        splits
            .into_iter()
            .rfold(call, |body, (vars, pair)| Expr::split(vars, pair, body))
    }
}
