//! Removes the parameters of made functions that are doubled, constant or unused.
//!
//! Renaming apart gives `dot(double xs, xs)` two parameters, and generalising gives `app(xs, [0])`
//! one that is always `[0]`. Each question is asked of all the functions at once, since they pass
//! their parameters to one another.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_ir::{Expr, Global, Kind, Substitution, Test, Var};

use crate::terms::annotation::Definition;
use crate::terms::occurrence::Occurrences;
use crate::terms::shape::{as_call, is_constant};
use crate::terms::sharing::Value;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

type Made = FxHashMap<Global, Arc<Definition>>;

pub fn tidy(workspace: &mut Workspace, term: &mut Expr) {
    let made = definitions(workspace);
    let calls = calls(&made, term);
    let mut known = constants(&made, &calls);
    known.retain(|_, value| workspace.takes_in_numbers || !matches!(value.kind, Kind::Num(_)));
    let doubles = doubles(&made, term, &calls);
    if !doubles.iter().any(|double| hides_a_pattern(&made, *double)) {
        for (var, same) in doubles {
            known.entry(var).or_insert_with(|| same.into());
        }
    }
    if !known.is_empty() {
        workspace.map_made(|workspace, id, body| {
            let parameters = made
                .get(&id)
                .into_iter()
                .flat_map(|found| &found.parameters);
            let body = parameters.fold(body, |body, var| match known.get(var) {
                Some(value) => workspace.substitute(*var, Value::of(value.clone()), body),
                None => body,
            });
            workspace.simplify(body, Aim::Read)
        });
    }
    drop_unused(workspace, term);
}

/// An equation cannot both match a parameter and name it, so such a pair of parameters stays two.
fn hides_a_pattern(made: &Made, (var, same): (Var, Var)) -> bool {
    let needs_other = |expr: &Expr| match &expr.kind {
        Kind::Case(whole, arms) => {
            [(var, same), (same, var)]
                .into_iter()
                .any(|(matched, other)| {
                    let is_named = |arm: &treeless_ir::Arm| {
                        !arm.test.binders().is_empty() && {
                            let uses = Occurrences::of(other, &arm.body);
                            uses.written > uses.taken_apart
                        }
                    };
                    whole.as_var() == Some(matched) && arms.iter().any(is_named)
                })
        }
        _ => false,
    };
    made.values()
        .any(|found| found.parameters.contains(&var) && found.body.any(needs_other))
}

fn definitions(workspace: &Workspace) -> Made {
    workspace
        .made
        .iter()
        .filter_map(|id| Some((*id, workspace.definition(*id)?)))
        .collect()
}

/// Each call of a made function: its definition, and the arguments.
fn calls<'e>(made: &'e Made, term: &'e Expr) -> Vec<(&'e Definition, &'e [Expr])> {
    let mut calls = Vec::new();
    for body in made
        .values()
        .map(|definition| &definition.body)
        .chain([term])
    {
        body.visit(&mut |expr| {
            calls.extend(
                as_call(expr).and_then(|(id, arguments)| Some((&**made.get(&id)?, arguments))),
            )
        });
    }
    calls
}

/// The parameters that always get the same literal.
fn constants(made: &Made, calls: &[(&Definition, &[Expr])]) -> Substitution {
    let is_parameter: FxHashSet<Var> = made
        .values()
        .flat_map(|definition| definition.parameters.iter().copied())
        .collect();
    // A parameter that is not in here has had no argument yet; with `None`, it has had several.
    let mut values: FxHashMap<Var, Option<Expr>> = FxHashMap::default();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (callee, arguments) in calls {
            for (parameter, argument) in std::iter::zip(&callee.parameters, *arguments) {
                let given = match argument.as_var() {
                    Some(var) if is_parameter.contains(&var) => values.get(&var).cloned(),
                    _ => Some(is_constant(argument).then(|| argument.canonical(&[]))),
                };
                let Some(given) = given else { continue };
                // Data in the place of a parameter is built at each use, so there may be only one.
                let is_free = |value: &Expr| {
                    value.is_atom() || Occurrences::of(*parameter, &callee.body).is_linear()
                };
                let value = given.filter(|given| {
                    is_free(given)
                        && values
                            .get(parameter)
                            .is_none_or(|old| old.as_ref() == Some(given))
                });
                has_changed |= values.insert(*parameter, value.clone()) != Some(value);
            }
        }
    }
    values
        .into_iter()
        .filter_map(|(var, value)| Some((var, value?)))
        .collect()
}

/// The parameters that always get the same value as an earlier one, each with that one.
fn doubles(made: &Made, term: &Expr, calls: &[(&Definition, &[Expr])]) -> Vec<(Var, Var)> {
    let mut parts: FxHashMap<Var, (Var, u32, usize)> = FxHashMap::default();
    for body in made
        .values()
        .map(|definition| &definition.body)
        .chain([term])
    {
        body.visit(&mut |expr| {
            let Kind::Case(scrutinee, arms) = &expr.kind else {
                return;
            };
            for (whole, arm) in arms
                .iter()
                .filter_map(|arm| Some((scrutinee.as_var()?, arm)))
            {
                if let Test::Con(con, fields) = &arm.test {
                    parts.extend(
                        fields
                            .iter()
                            .enumerate()
                            .map(|(index, field)| (*field, (whole, con.tag(), index))),
                    );
                }
            }
        });
    }
    let all_alike = made.values().flat_map(|found| {
        found
            .parameters
            .iter()
            .filter_map(|var| Some((*var, *found.parameters.first()?)))
    });
    let mut first_alike: FxHashMap<Var, Var> = all_alike.collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (callee, arguments) in calls {
            let given: Vec<(Var, Option<Var>, &Expr)> =
                std::iter::zip(&callee.parameters, *arguments)
                    .map(|(var, argument)| (*var, first_alike.get(var).copied(), argument))
                    .collect();
            let are_equal = |a: &Expr, b: &Expr| match (&a.kind, &b.kind) {
                (Kind::Var(a), Kind::Var(b)) => is_same(*a, *b, &first_alike, &parts),
                // Not `[]`, which may stand at two types.
                (Kind::Num(_) | Kind::Char(_), _) => a.kind == b.kind,
                _ => false,
            };
            let refined: Vec<(Var, Var)> = (given.iter())
                .map(|(parameter, class, argument)| {
                    let is_alike = |(_, other_class, other): &&(Var, Option<Var>, &Expr)| {
                        class == other_class && are_equal(argument, other)
                    };
                    (
                        *parameter,
                        given
                            .iter()
                            .find(is_alike)
                            .map_or(*parameter, |(first, ..)| *first),
                    )
                })
                .collect();
            for (parameter, first) in refined {
                has_changed |= first_alike.insert(parameter, first) != Some(first);
            }
        }
    }
    first_alike
        .into_iter()
        .filter(|(var, first)| var != first)
        .collect()
}

fn is_same(
    a: Var,
    b: Var,
    first_alike: &FxHashMap<Var, Var>,
    parts: &FxHashMap<Var, (Var, u32, usize)>,
) -> bool {
    match (parts.get(&a), parts.get(&b)) {
        _ if a == b => true,
        (Some((a, a_tag, a_index)), Some((b, b_tag, b_index))) => {
            (a_tag, a_index) == (b_tag, b_index) && is_same(*a, *b, first_alike, parts)
        }
        _ => first_alike
            .get(&a)
            .is_some_and(|first| first_alike.get(&b) == Some(first)),
    }
}

fn drop_unused(workspace: &mut Workspace, term: &mut Expr) {
    let made = definitions(workspace);
    let mut used = FxHashSet::default();
    loop {
        let before = used.len();
        made.values()
            .for_each(|definition| note_uses(&definition.body, &made, &mut used));
        if used.len() == before {
            break;
        }
    }
    if made
        .values()
        .all(|definition| definition.parameters.iter().all(|var| used.contains(var)))
    {
        return;
    }
    for (id, definition) in &made {
        let parameters = definition
            .parameters
            .iter()
            .copied()
            .filter(|var| used.contains(var))
            .collect();
        workspace.define(*id, parameters, definition.body.clone());
    }
    workspace.change_calls(term, |id, arguments| {
        let mut parameters = made
            .get(id)
            .into_iter()
            .flat_map(|definition| &definition.parameters);
        arguments.retain(|_| parameters.next().is_none_or(|var| used.contains(var)));
    });
    workspace.map_made(|workspace, _, body| workspace.simplify(body, Aim::Read));
    *term = workspace.simplify(std::mem::take(term), Aim::Read);
}

/// An argument counts as a use only if its parameter is used.
fn note_uses(expr: &Expr, made: &Made, used: &mut FxHashSet<Var>) {
    match &expr.kind {
        Kind::Var(var) => {
            used.insert(*var);
        }
        Kind::Call(id, arguments) if id.is_made() => {
            for (parameter, argument) in made
                .get(id)
                .into_iter()
                .flat_map(|found| &found.parameters)
                .zip(arguments)
            {
                if used.contains(parameter) {
                    note_uses(argument, made, used);
                }
            }
        }
        _ => expr.for_each_child(|child| note_uses(child, made, used)),
    }
}
