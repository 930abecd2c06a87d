//! Where the enclosing function is the composition, makes it the recursive function itself.
//!
//! ```text
//! --- result xs <= new1 xs;      becomes      --- result [] <= 0;
//! --- new1(x :: xs) <= 2 * x + new1 xs;       --- result(x :: xs) <= 2 * x + result xs;
//! ```

use treeless_ir::{Equation, Expr, Global, Kind, Pattern, Shape, Var, equations_of};

use super::Request;
use super::wording::named;
use crate::analysis::higher_order::peel_lambdas;
use crate::engines::tidy::patterns::{cases_left, has_patterns, loose_cases};
use crate::terms::shape::as_call;
use crate::terms::sharing::renamed;
use crate::terms::typing;
use crate::terms::workspace::Workspace;

/// The new equations of the enclosing function, if they read better than a new right side.
pub fn merge(workspace: &mut Workspace, term: &Expr, request: &Request) -> Option<Vec<Equation>> {
    let (function, site) = (request.function, request.site);
    let equation = function
        .equations
        .first()
        .filter(|_| site.is_whole_function && !request.is_expression)?;
    if site.holes.iter().any(|(hole, _)| term.mentions(*hole)) {
        return None;
    }
    let mut written = Vec::new();
    equation
        .patterns
        .iter()
        .try_for_each(|pattern| flatten(workspace, pattern, &mut written))?;
    let (raised, extra, body) = peel_lambdas(term.clone(), usize::MAX);
    let head = Head {
        id: function.id,
        written: written.len(),
        raised: &raised,
    };
    let (shapes, parameters) = (
        [function.shapes.as_slice(), &raised].concat(),
        [written, extra].concat(),
    );

    let mut merged = workspace.clone();
    let absorbed = absorb(&mut merged, &body, &parameters, &head)
        .filter(|(body, loose)| cases_left(&equations_of(&shapes, &parameters, body)) <= *loose)
        .filter(|(body, _)| typing::fits(&merged, function, &shapes, &parameters, body));
    let mut body = match absorbed {
        Some((body, _)) => {
            *workspace = merged;
            body
        }
        None if !raised.is_empty() || has_patterns(&body) => body,
        None => return None,
    };
    super::wording::as_source(workspace, &mut body);
    let parameters: Vec<Var> = parameters
        .iter()
        .map(|var| named(workspace, *var))
        .collect();
    let mut equations = equations_of(&shapes, &parameters, &body);
    equations.iter_mut().for_each(super::wording::blank_unused);
    Some(equations)
}

/// How the enclosing function is called, once it takes `raised` arguments more than it was written with.
struct Head<'a> {
    id: Global,
    written: usize,
    raised: &'a [Shape],
}

impl Head<'_> {
    fn call(&self, arguments: Vec<Expr>) -> Expr {
        let mut arguments = arguments.into_iter();
        let call = Expr::call(self.id, arguments.by_ref().take(self.written).collect());
        self.raised
            .iter()
            .filter_map(|shape| shape.gather(&mut arguments, &mut Expr::pair))
            .fold(call, Expr::apply)
    }
}

fn flatten(workspace: &mut Workspace, pattern: &Pattern, parameters: &mut Vec<Var>) -> Option<()> {
    match pattern {
        Pattern::Var(var) => parameters.push(*var),
        Pattern::Wildcard => parameters.push(workspace.supply.unnamed()),
        Pattern::Pair(left, right) => [left, right]
            .into_iter()
            .try_for_each(|half| flatten(workspace, half, parameters))?,
        _ => return None,
    }
    Some(())
}

/// If `call` only hands `parameters` to a made function: the body of that, and its loose cases. The
/// enclosing function takes its place everywhere.
fn absorb(
    workspace: &mut Workspace,
    call: &Expr,
    parameters: &[Var],
    head: &Head,
) -> Option<(Expr, usize)> {
    let (id, arguments) = as_call(call).filter(|(id, _)| id.is_made())?;
    let definition = workspace.definition(id)?;
    let given: Vec<Var> = arguments.iter().map(Expr::as_var).collect::<Option<_>>()?;
    let places: Vec<Option<usize>> = parameters
        .iter()
        .map(|var| given.iter().position(|other| other == var))
        .collect();
    workspace.made.retain(|other| *other != id);
    // A parameter that the loop does not use would be passed round it, and keep its value alive.
    if places.iter().flatten().count() != given.len() || places.contains(&None) {
        return None;
    }
    let redirect = |expr: Expr| {
        fn go(expr: Expr, id: Global, call: &impl Fn(&[Expr]) -> Expr) -> Expr {
            let expr = expr.map_children(|child| go(child, id, call));
            match &expr.kind {
                Kind::Call(callee, arguments) if *callee == id => call(arguments),
                _ => expr,
            }
        }
        go(expr, id, &|arguments| {
            head.call(
                places
                    .iter()
                    .filter_map(|place| arguments.get((*place)?).cloned())
                    .collect(),
            )
        })
    };
    workspace.map_made(|_, _, body| redirect(body));
    for (var, parameter) in std::iter::zip(&given, &definition.parameters) {
        let name = named(workspace, *parameter).name;
        workspace.names.entry(var.number).or_insert(name);
    }
    let names = definition.parameters.iter().copied().zip(given);
    let body = redirect(renamed(&definition.body, names, &mut workspace.supply));
    Some((body, loose_cases(&definition.parameters, &definition.body)))
}
