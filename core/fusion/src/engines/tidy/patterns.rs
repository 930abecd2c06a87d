//! How much of a body can be written as patterns, and the order of parameters that lets it.
//!
//! Equations force their arguments left to right. A function that has to look at its second
//! parameter first gets them the other way round.

use rustc_hash::FxHashMap;
use treeless_ir::{Arm, Equation, Expr, Kind, Shape, Test, Var, equations_of};

use crate::terms::workspace::Workspace;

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
        workspace.change_calls(term, |id, arguments| {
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

/// A quick test for most bodies: they look at `pending` from left to right, each part once, and list
/// all the constructors.
fn is_plainly_patterns(pending: &[Var], body: &Expr) -> bool {
    let whole = body.children().next().and_then(Expr::as_var);
    let later =
        whole.and_then(|whole| pending.get(pending.iter().position(|var| *var == whole)? + 1..));
    let inside = |parts: &[Var], later: &[Var], body: &Expr| {
        !whole.is_some_and(|whole| body.mentions(whole))
            && is_plainly_patterns(&[parts, later].concat(), body)
    };
    match (&body.kind, later) {
        (Kind::Split(halves, _, body), Some(later)) => inside(halves, later, body),
        (Kind::Case(_, arms), Some(later)) => arms.iter().all(|arm| {
            matches!(arm.test, Test::Con(..)) && inside(arm.test.binders(), later, &arm.body)
        }),
        _ => !has_patterns(body),
    }
}

fn is_choice(expr: &Expr) -> bool {
    let is_rule = |arm: &&Arm| !arm.body.is_no_match();
    is_pattern(expr)
        && matches!(&expr.kind, Kind::Case(_, arms) if arms.iter().filter(is_rule).count() > 1)
}

/// Whether `body` is written with a lambda of several rules.
pub fn has_choice(body: &Expr) -> bool {
    body.any(is_choice)
}

/// Whether it applies such a lambda on the spot.
pub fn applies_choice(body: &Expr) -> bool {
    fn within(expr: &Expr, is_in_rules: bool) -> bool {
        let takes_apart = is_pattern(expr) || matches!(expr.kind, Kind::Split(..));
        let of_variable = expr.children().next().and_then(Expr::as_var).is_some();
        let is_in_rules =
            matches!(expr.kind, Kind::Lambda(..)) || (is_in_rules && takes_apart && of_variable);
        (is_choice(expr) && !is_in_rules) || expr.children().any(|part| within(part, is_in_rules))
    }
    within(body, false)
}

fn best_order(parameters: &[Var], body: &Expr) -> (Vec<Var>, usize) {
    let loose = |order: &[Var]| match is_plainly_patterns(order, body) {
        true => 0,
        false => cases_left(&equations_of(&vec![Shape::One; order.len()], order, body)),
    };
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
