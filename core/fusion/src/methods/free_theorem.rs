//! Writes out a producer's skeleton and its free theorem (Fegaras, sections 3 and 4), for the
//! derivation. [`super::skeleton`] solves the premises of that theorem.

use treeless_ir::{Expr, Global, Kind, Symbol, Var};

use super::skeleton::is_accumulator;
use crate::shared::pairs::{Pair, calls_group_of};
use crate::shared::term::{MADE, map_tails, recursive_fields, variables};
use crate::shared::workspace::Workspace;

/// Records the skeleton of the producer, and its free theorem. For each parameter of the skeleton
/// the theorem has a premise, which follows from where that parameter's type has the result.
pub(super) fn show_theorem(
    workspace: &mut Workspace,
    pair: Pair,
    consumer: &Expr,
    parameters: &[Var],
    body: &Expr,
) {
    let mut abstracted: Vec<(Symbol, Var, Vec<bool>)> = Vec::new();
    let skeleton = abstract_result(workspace, body.clone(), pair.producer, &mut abstracted);
    let with = |operations: Vec<Var>| {
        let head = Expr::call(Global::new(MADE, "skeleton"), variables(&operations));
        parameters
            .iter()
            .fold(head, |head, var| Expr::apply(head, (*var).into()))
    };
    let old: Vec<Var> = abstracted.iter().map(|(_, var, _)| *var).collect();
    let new: Vec<Var> = old
        .iter()
        .map(|var| workspace.supply.named(format!("{}'", var.name).into()))
        .collect();
    workspace
        .derivation
        .record("skeleton", "extract", &with(old.clone()), &skeleton);
    for ((_, operation, fields), primed) in abstracted.iter().zip(&new) {
        let mut letters = "abcdefgh".chars().cycle();
        let vars: Vec<Var> = fields
            .iter()
            .zip(&mut letters)
            .map(|(_, letter)| workspace.supply.named(letter.to_string().into()))
            .collect();
        let left = workspace.plug(
            consumer,
            &[pair.index],
            applied(*operation, variables(&vars)),
        );
        let moved = std::iter::zip(&vars, fields).map(|(var, is_result)| match is_result {
            true => workspace.plug(consumer, &[pair.index], (*var).into()),
            false => (*var).into(),
        });
        let right = applied(*primed, moved.collect());
        workspace
            .derivation
            .record("free theorem", "if", &left, &right);
    }
    let left = workspace.plug(consumer, &[pair.index], with(old));
    workspace
        .derivation
        .record("free theorem", "then", &left, &with(new));
}

/// Replaces the constructors of the result and the recursive calls by variables. `abstracted` gets
/// each of those, and for each of its arguments whether that has the type of the result.
fn abstract_result(
    workspace: &mut Workspace,
    body: Expr,
    producer: Global,
    abstracted: &mut Vec<(Symbol, Var, Vec<bool>)>,
) -> Expr {
    map_tails(body, &mut |tail| {
        let (name, stem, results): (Symbol, String, Vec<bool>) =
            match (&tail.kind, workspace.callee(&tail)) {
                (Kind::Con(con, _), _) => {
                    let stem = if con.is_cons() {
                        "cons".to_owned()
                    } else {
                        con.name().to_lowercase()
                    };
                    (
                        con.name(),
                        format!("on_{stem}"),
                        recursive_fields(con).collect(),
                    )
                }
                (Kind::Call(id, _), Some((callee, _)))
                    if calls_group_of(workspace, &tail, producer) =>
                {
                    (
                        id.name,
                        "again".to_owned(),
                        callee.parameters.iter().map(is_accumulator).collect(),
                    )
                }
                _ => {
                    return tail.map_children(|child| {
                        match child.any(|part| calls_group_of(workspace, part, producer)) {
                            true => abstract_result(workspace, child, producer, abstracted),
                            false => child,
                        }
                    });
                }
            };
        let known = abstracted
            .iter()
            .find(|(other, ..)| *other == name)
            .map(|(_, var, _)| *var);
        let function = known.unwrap_or_else(|| workspace.supply.named(stem.into()));
        abstracted.extend(known.is_none().then(|| (name, function, results.clone())));
        let arguments = tail
            .children()
            .cloned()
            .zip(results)
            .map(|(argument, is_result)| {
                match is_result || argument.any(|part| calls_group_of(workspace, part, producer)) {
                    true => abstract_result(workspace, argument, producer, abstracted),
                    false => argument,
                }
            });
        applied(function, arguments.collect())
    })
}

fn applied(function: Var, arguments: Vec<Expr>) -> Expr {
    let tuple = arguments
        .into_iter()
        .rev()
        .reduce(|rest, argument| Expr::pair(argument, rest));
    tuple.into_iter().fold(function.into(), Expr::apply)
}
