//! Clean-up: from what a method leaves to functions that a person would have written.

mod duplicates;
mod enclosing;
mod hidden;
mod inline;
mod parameters;
mod patterns;
mod projections;
mod types;

use treeless_ir::{
    Equation, Expr, Global, Kind, Primitive, Shape, Symbol, Type, Var, equations_of,
};

use crate::shared::occurrence::Occurrences;
use crate::shared::simplify::{Aim, replace};
use crate::shared::term::{MADE, as_call};
use crate::shared::workspace::Workspace;
use crate::{Declined, Link, Method, Request};

/// A fused pipeline, ready to be printed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fusion {
    /// The method that began it, and those that followed.
    pub methods: Vec<Method>,
    pub replacement: Replacement,
    /// Callees first. Those of a mutually recursive group stand together.
    pub functions: Vec<Vec<NewFunction>>,
    /// The data types of which it builds fewer cells.
    pub removed: Vec<Global>,
    /// The laws of the request that it rests on.
    pub laws: Vec<usize>,
    /// Whether the budget on size kept it from fusing the whole pipeline at once.
    pub is_cut_short: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Replacement {
    /// For the site. It may use the site's free variables, and each of its holes once.
    Expression(Expr),
    /// For the only equation of the enclosing function, which may now take more arguments.
    Equations(Vec<Equation>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewFunction {
    /// What the other parts of the fusion call it. It has yet to get a name.
    pub id: Global,
    /// The names of the functions whose work it does, outermost first.
    pub stages: Vec<Symbol>,
    pub ty: Type,
    /// It takes all of its parameters as one tuple.
    pub equations: Vec<Equation>,
}

/// Removes forwarding and doubled functions, and unused, doubled and constant parameters.
pub(crate) fn tidy(workspace: &mut Workspace, mut term: Expr) -> Expr {
    const MOST_ROUNDS: usize = 8;
    for _ in 0..MOST_ROUNDS {
        workspace.made = workspace.reachable(&term);
        let mut has_changed = inline::inline(workspace, &mut term);
        workspace.made = workspace.reachable(&term);
        has_changed |= parameters::tidy(workspace, &mut term);
        has_changed |= duplicates::merge(workspace, &mut term);
        if !has_changed {
            break;
        }
    }
    workspace.made = workspace.reachable(&term);
    term
}

pub(crate) fn finish(
    workspace: &mut Workspace,
    mut term: Expr,
    request: &Request,
    methods: Vec<Method>,
) -> Result<Fusion, Declined> {
    if projections::reduce(workspace, &mut term) {
        term = tidy(workspace, term);
    }
    if hidden::copy(workspace, &mut term, request)? {
        term = tidy(workspace, term);
    }
    let only_loops = |id: &Global| {
        workspace
            .definition(*id)
            .is_some_and(|found| as_call(&found.body).is_some_and(|(callee, _)| callee == *id))
    };
    if workspace.made.iter().any(only_loops) {
        return Err(Declined::OnlyLoops);
    }
    term = workspace.simplify(term, Aim::Read);
    patterns::order_parameters(workspace, &mut term);
    let mut merged = workspace.clone();
    let replacement = match enclosing::merge(&mut merged, &term, request) {
        Some(equations) => {
            *workspace = merged;
            Replacement::Equations(equations)
        }
        None => Replacement::Expression(term),
    };
    let mut fusion = Fusion {
        methods,
        replacement,
        functions: Vec::new(),
        removed: distinct(&workspace.removed),
        laws: distinct(&workspace.laws_used),
        is_cut_short: workspace.is_cut_short,
    };
    let mut types = types::infer(workspace).ok_or(Declined::NoType)?;
    for (made, existing) in duplicates::existing(workspace, &types, request) {
        workspace.made.retain(|id| *id != made);
        workspace.map_made(|_, _, body| renamed(body, made, existing));
        fusion
            .replacement
            .for_each_body(|body| *body = renamed(std::mem::take(body), made, existing));
    }
    if let Replacement::Expression(term) = &mut fusion.replacement {
        bind_holes(workspace, term, request);
    }
    fusion
        .replacement
        .for_each_body(|body| as_source(workspace, body));
    for group in workspace.groups(&workspace.made) {
        let functions = group
            .members
            .iter()
            .map(|id| new_function(workspace, *id, types.remove(id)?));
        fusion
            .functions
            .push(functions.collect::<Option<_>>().ok_or(Declined::NoType)?);
    }
    Ok(fusion)
}

impl Fusion {
    /// Whether the result still starts the producer of `link`.
    pub fn keeps(&self, link: &Link) -> bool {
        let calls = |body: &Expr| {
            link.producer
                .function
                .is_some_and(|id| body.callees().contains(&id))
        };
        match &self.replacement {
            Replacement::Expression(term) => calls(term),
            Replacement::Equations(_) => false,
        }
    }
}

impl Replacement {
    fn for_each_body(&mut self, mut change: impl FnMut(&mut Expr)) {
        match self {
            Replacement::Expression(term) => change(term),
            Replacement::Equations(equations) => equations
                .iter_mut()
                .for_each(|equation| change(&mut equation.body)),
        }
    }
}

fn new_function(workspace: &Workspace, id: Global, ty: Type) -> Option<NewFunction> {
    let definition = workspace.definition(id)?;
    let mut parameters: Vec<Var> = definition
        .parameters
        .iter()
        .map(|var| named(workspace, *var))
        .collect();
    let mut body = definition.body.clone();
    as_source(workspace, &mut body);
    rename_accumulators(&mut parameters, &mut body, &ty);
    let equations = equations_of(&shapes_of_made(parameters.len()), &parameters, &body);
    Some(NewFunction {
        id,
        stages: workspace.stages(id),
        ty,
        equations,
    })
}

fn shapes_of_made(arity: usize) -> Vec<Shape> {
    (arity > 0)
        .then(|| Shape::tuple(arity))
        .into_iter()
        .collect()
}

fn as_source(workspace: &Workspace, expr: &mut Expr) {
    workspace.lower_arity(expr);
    add_literals(expr);
    expr.visit_mut(&mut |part| {
        part.origin = Default::default();
        part.for_each_binder_mut(|var| *var = named(workspace, *var));
        if let Kind::Var(var) = &mut part.kind {
            *var = named(workspace, *var);
        }
    });
}

/// Writes `1 + 0` as `1`. The sum of two whole literals is the very double that a run would compute.
fn add_literals(expr: &mut Expr) {
    expr.children_mut().for_each(add_literals);
    if let Kind::Primitive(Primitive::Add, operands) = &expr.kind
        && let [Kind::Num(left), Kind::Num(right)] = operands
            .iter()
            .map(|operand| &operand.kind)
            .collect::<Vec<_>>()[..]
        && left.0.fract() == 0.0
        && right.0.fract() == 0.0
    {
        *expr = Expr::num(left.0 + right.0);
    }
}

/// A list that has become a number should not go on being called `xs`.
fn rename_accumulators(parameters: &mut [Var], body: &mut Expr, ty: &Type) {
    let mut rest = ty.as_function().map(|(argument, _)| argument);
    let count = parameters.len();
    for (index, var) in parameters.iter_mut().enumerate() {
        let halves = rest.and_then(Type::as_pair).filter(|_| index + 1 < count);
        let own = halves.map(|(first, _)| first).or(rest);
        rest = halves.map(|(_, others)| others);
        let names_list = var.name == "rest"
            || var
                .name
                .get(1..)
                .is_some_and(|ending| ending.trim_end_matches('\'') == "s");
        if names_list && own.is_some_and(|own| *own == Type::num() || *own == Type::bool()) {
            let renamed = Var {
                name: "acc".into(),
                ..*var
            };
            replace(body, std::mem::replace(var, renamed), &mut || {
                renamed.into()
            });
        }
    }
}

/// Only variables that fusion has made get a name here. Those of the site are known by their text.
fn named(workspace: &Workspace, var: Var) -> Var {
    let name = workspace
        .names
        .get(&var.number)
        .filter(|_| var.name.is_empty() && workspace.is_fresh(var));
    Var {
        name: name.copied().unwrap_or(var.name),
        ..var
    }
}

/// A hole is source text that was set aside. One that is needed more than once gets a `let`.
fn bind_holes(workspace: &mut Workspace, term: &mut Expr, request: &Request) {
    for (hole, _) in request.site.holes.iter().rev() {
        let uses = Occurrences::of(*hole, term);
        if uses.written > 1 || !uses.is_linear() {
            let var = workspace.supply.named(
                workspace
                    .names
                    .get(&hole.number)
                    .copied()
                    .unwrap_or_default(),
            );
            replace(term, *hole, &mut || var.into());
            *term = Expr::bind(var, (*hole).into(), std::mem::take(term));
        }
    }
}

fn renamed(mut expr: Expr, old: Global, new: Global) -> Expr {
    expr.visit_mut(&mut |part| match &mut part.kind {
        Kind::Call(id, _) if *id == old => *id = new,
        _ => {}
    });
    expr
}

/// Changes the arguments of each call of a made function, in `term` and in all that are made.
fn change_calls(
    workspace: &mut Workspace,
    term: &mut Expr,
    mut change: impl FnMut(&mut Global, &mut Vec<Expr>),
) {
    let mut visit = |part: &mut Expr| match &mut part.kind {
        Kind::Call(id, arguments) if id.module == MADE => change(id, arguments),
        _ => {}
    };
    term.visit_mut(&mut visit);
    workspace.map_made(|_, _, mut body| {
        body.visit_mut(&mut visit);
        body
    });
}

fn distinct<T: Copy + PartialEq>(all: &[T]) -> Vec<T> {
    let mut found = Vec::new();
    for item in all {
        if !found.contains(item) {
            found.push(*item);
        }
    }
    found
}
