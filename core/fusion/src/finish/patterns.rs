//! How much of a body can be written as patterns, and the order of parameters that lets it.
//!
//! Equations force their arguments left to right. A function that has to look at its second
//! parameter first gets them the other way round.

use rustc_hash::FxHashMap;
use treeless_ir::{Equation, Expr, Kind, Shape, Var, equations_of};

use super::change_calls;
use crate::shared::workspace::Workspace;

/// Whether `body` has a case that is no `if`.
pub fn has_patterns(body: &Expr) -> bool {
    body.any(is_pattern)
}

/// How many cases are left in the right sides of `equations`, to be written as lambdas.
pub fn cases_left(equations: &[Equation]) -> usize {
    let mut count = 0;
    equations.iter().for_each(|equation| {
        equation
            .body
            .visit(&mut |expr| count += usize::from(is_pattern(expr)))
    });
    count
}

/// How many cases cannot become patterns, in the best order of `parameters`.
pub fn loose_cases(parameters: &[Var], body: &Expr) -> usize {
    best_order(parameters, body).1
}

pub fn order_parameters(workspace: &mut Workspace, term: &mut Expr) {
    let mut orders = FxHashMap::default();
    for id in workspace.made.clone() {
        let Some(definition) = workspace.definition(id) else {
            continue;
        };
        let (order, _) = best_order(&definition.parameters, &definition.body);
        if order != definition.parameters {
            let places = order
                .iter()
                .filter_map(|var| definition.parameters.iter().position(|old| old == var));
            orders.insert(id, places.collect::<Vec<usize>>());
            workspace.define(id, order, definition.body.clone());
        }
    }
    if !orders.is_empty() {
        change_calls(workspace, term, |id, arguments| {
            if let Some(places) = orders.get(id) {
                *arguments = places
                    .iter()
                    .filter_map(|place| arguments.get_mut(*place).map(std::mem::take))
                    .collect();
            }
        });
    }
}

fn is_pattern(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Case(..)) && !expr.is_no_match() && expr.as_conditional().is_none()
}

fn best_order(parameters: &[Var], body: &Expr) -> (Vec<Var>, usize) {
    let loose =
        |order: &[Var]| cases_left(&equations_of(&vec![Shape::One; order.len()], order, body));
    let as_given = if has_patterns(body) {
        loose(parameters)
    } else {
        0
    };
    if as_given == 0 {
        return (parameters.to_vec(), 0);
    }
    let mut forced = Vec::new();
    body.visit(&mut |expr| match &expr.kind {
        Kind::Case(head, _) | Kind::Split(_, head, _) => {
            forced.extend(
                head.as_var()
                    .filter(|var| parameters.contains(var) && !forced.contains(var)),
            );
        }
        _ => {}
    });
    // The parameters that are matched trade places. The others stay where they are.
    let mut in_order = forced.iter().copied();
    let order: Vec<Var> = parameters
        .iter()
        .map(|var| {
            if forced.contains(var) {
                in_order.next().unwrap_or(*var)
            } else {
                *var
            }
        })
        .collect();
    match (order != parameters).then(|| loose(&order)) {
        Some(fewer) if fewer < as_given => (order, fewer),
        _ => (parameters.to_vec(), as_given),
    }
}
