//! From what a method leaves to functions that a person would have written.

mod constants;
mod enclosing;
mod hidden;
mod rewrite;
mod selections;
mod twins;
mod wording;

use treeless_ir::{Expr, Global, Kind, Type, Var, equations_of};

pub use crate::engines::tidy::MOST_PARAMETERS;
pub use rewrite::{Change, NewFunction, Request, Rewrite, Surroundings};

use crate::analysis::Link;
use crate::analysis::elements::builds_elements_at_once;
use crate::analysis::space::{builds_at_once, delays_a_loop, joins_constants, row};
use crate::engines::Declined;
use crate::engines::tidy::{has_too_many_parameters, patterns, tidy};
use crate::methods::{Method, Wrapper};
use crate::terms::occurrence::Occurrences;
use crate::terms::shape::{as_call, redirected, shapes_of_made};
use crate::terms::sharing::put_atom;
use crate::terms::simplify::Aim;
use crate::terms::typing;
use crate::terms::workspace::Workspace;
use wording::{as_source, blank_unused, name_by_type, named};

pub(crate) fn finish(
    workspace: &mut Workspace,
    term: Expr,
    request: &Request,
    methods: Vec<Method>,
) -> Result<Rewrite, Declined> {
    let mut term = clean(workspace, term, request)?;
    if request.is_expression && !prints_the_same_type(workspace, &term, request) {
        return Err(Declined::TypeChanges);
    }
    // Only written-out cells make the strictness of the new functions matter.
    let holds_cells = |term: &Expr| term.any(|part| row(part, &|_| 0) > 1);
    let (made, holes) = (workspace.reachable_definitions(&term), &request.site.holes);
    if holds_cells(&term)
        || made.iter().any(|found| holds_cells(&found.body))
        || holes.iter().any(|(_, hole)| row(hole, &|_| 0) > 1)
    {
        workspace.annotate_since(0);
    }
    if builds_at_once(workspace, request.function, request.site, &term)
        || joins_constants(workspace, request.site, &term)
    {
        return Err(Declined::BuildsAtOnce);
    }
    if delays_a_loop(workspace, request.function, request.site, &term) {
        return Err(Declined::ChainOfThunks(request.function.id));
    }
    let links = request.site.links.iter().enumerate();
    let gone: Vec<usize> = links
        .filter(|(_, link)| is_gone(workspace, &term, link))
        .map(|(index, _)| index)
        .collect();
    let saves_a_list = request.site.idiom.is_none() && !gone.is_empty();
    if builds_elements_at_once(workspace, request.site, &term, saves_a_list) {
        return Err(Declined::BuildsElements);
    }
    let mut merged = workspace.clone();
    let change = match enclosing::merge(&mut merged, &term, request) {
        Some(equations) => {
            *workspace = merged;
            Change::Equations(vec![(request.function.id, equations)])
        }
        None => {
            bind_holes(workspace, &mut term, request);
            Change::Site(term)
        }
    };
    conclude(workspace, change, request, methods, gone)
}

pub(crate) fn finish_wrappers(
    workspace: &mut Workspace,
    wrappers: Vec<Wrapper>,
    request: &Request,
) -> Result<Rewrite, Declined> {
    // Tidying takes one term, so the calls stand side by side in a tuple meanwhile.
    let calls = wrappers.iter().rfold(Expr::default(), |rest, wrapper| {
        Expr::pair(wrapper.body.clone(), rest)
    });
    let linter = workspace.linter.take();
    let calls = tidy(workspace, calls);
    let calls = clean(workspace, calls, request)?;
    workspace.linter = linter;
    if builds_elements_at_once(workspace, request.site, &calls, true) {
        return Err(Declined::BuildsElements);
    }
    let rests = std::iter::successors(Some(&calls), |pair| pair.children().nth(1));
    let equations = |(wrapper, pair): (&Wrapper, &Expr)| {
        let function = workspace.facts.function(wrapper.id)?;
        let (mut parameters, mut call) =
            (wrapper.parameters.clone(), pair.children().next()?.clone());
        if function.shapes.len() == 1 {
            name_by_type(&mut parameters, &mut call, &function.ty);
        }
        Some((
            wrapper.id,
            equations_of(&function.shapes, &parameters, &call),
        ))
    };
    let changed = wrappers
        .iter()
        .zip(rests)
        .map(equations)
        .collect::<Option<_>>();
    let is_own = |link: &Link| {
        wrappers
            .iter()
            .any(|wrapper| link.producer.function == Some(wrapper.id))
    };
    let gone = request
        .site
        .links
        .iter()
        .enumerate()
        .filter(|(_, link)| is_own(link))
        .map(|(index, _)| index)
        .collect();
    conclude(
        workspace,
        Change::Equations(changed.ok_or(Declined::NoType)?),
        request,
        vec![Method::Accumulate],
        gone,
    )
}

fn clean(workspace: &mut Workspace, mut term: Expr, request: &Request) -> Result<Expr, Declined> {
    if selections::reduce(workspace, &mut term) {
        workspace.lint("reducing selections", &term);
        term = tidy(workspace, term);
    }
    if hidden::copy(workspace, &mut term, request)? {
        workspace.lint("copying hidden functions", &term);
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
    if has_too_many_parameters(workspace, &term) {
        return Err(Declined::TooManyParameters);
    }
    term = workspace.simplify(term, Aim::Read);
    workspace.made = workspace.reachable(&term);
    patterns::order_parameters(workspace, &mut term);
    constants::name_again(workspace, &mut term, request);
    workspace.lint("ordering parameters", &term);
    Ok(term)
}

fn conclude(
    workspace: &mut Workspace,
    mut change: Change,
    request: &Request,
    methods: Vec<Method>,
    gone: Vec<usize>,
) -> Result<Rewrite, Declined> {
    let mut types = typing::infer(workspace).ok_or(Declined::NoType)?;
    let twins = twins::existing(workspace, &types, request);
    for &(made, existing) in &twins {
        workspace.made.retain(|id| *id != made);
        workspace.map_made(|_, _, body| redirected(body, made, existing));
        change.for_each_body(|body| *body = redirected(std::mem::take(body), made, existing));
    }
    change.for_each_body(|body| as_source(workspace, body));
    let made = workspace
        .groups(&workspace.made)
        .into_iter()
        .flat_map(|group| group.members);
    let functions = made.map(|id| new_function(workspace, id, types.remove(&id)?));
    let rewrite = Rewrite {
        functions: functions.collect::<Option<_>>().ok_or(Declined::NoType)?,
        methods,
        change,
        gone,
        removed: distinct(workspace.removed.iter().copied()),
        unfolded: distinct(workspace.source_ids()),
        borrowed: distinct(
            (twins.iter().map(|(_, existing)| *existing))
                .filter(|id| !workspace.unfolded.contains(id)),
        ),
        laws: distinct(workspace.laws_used.iter().copied()),
        is_cut_short: workspace.is_cut_short,
    };
    // The source's own lambdas may stay. No other may stand in for equations.
    let is_new = |has_it: fn(&Expr) -> bool| {
        let mut sources = workspace.sources();
        rewrite.bodies().any(has_it)
            && !has_it(&request.site.term)
            && !sources.any(|source| source.equations.iter().any(|one| has_it(&one.body)))
    };
    if is_new(patterns::has_choice) || is_new(patterns::applies_choice) {
        return Err(Declined::NoEquations);
    }
    Ok(rewrite)
}

/// Whether no call is left that builds the structure of `link`.
fn is_gone(workspace: &Workspace, term: &Expr, link: &Link) -> bool {
    let producer = &link.producer;
    let is_left = |part: &Expr| match (&part.kind, producer.term.origin.0) {
        (Kind::Call(..), Some(_)) => part.origin == producer.term.origin,
        (Kind::Call(id, _), None) => Some(*id) == producer.function,
        _ => false,
    };
    let definitions = workspace.reachable_definitions(term);
    let mut bodies = definitions.iter().map(|found| &found.body).chain([term]);
    // A function that gives one half of a tuple stands where the call stood.
    let is_tuple = link.structure.is_standard("#") || link.structure.is_standard("->");
    workspace.removed.contains(&link.structure)
        && (is_tuple || !bodies.any(|body| body.any(is_left)))
}

/// A top-level expression has no `dec`, and prints with the type that is inferred for it.
fn prints_the_same_type(workspace: &Workspace, term: &Expr, request: &Request) -> bool {
    fn is_plain(workspace: &Workspace, ty: &Type) -> bool {
        matches!(ty, Type::Named(_, arguments) if ty.expand(workspace.facts) == *ty && arguments.iter().all(|inner| is_plain(workspace, inner)))
    }
    let body = request.site.in_equation(request.function, term);
    let found = body.and_then(|body| typing::of_term(workspace, &[], &body));
    is_plain(workspace, &request.function.ty)
        && found.is_some_and(|(_, ty)| ty == request.function.ty)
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
    name_by_type(&mut parameters, &mut body, &ty);
    let mut equations = equations_of(&shapes_of_made(parameters.len()), &parameters, &body);
    equations.iter_mut().for_each(blank_unused);
    Some(NewFunction {
        id,
        words: workspace.stages(id),
        arity: parameters.len(),
        ty,
        equations,
    })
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
            put_atom(term, *hole, &var.into());
            *term = Expr::bind(var, (*hole).into(), std::mem::take(term));
        }
    }
}

fn distinct<T: PartialEq>(all: impl Iterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for item in all {
        if !found.contains(&item) {
            found.push(item);
        }
    }
    found
}
