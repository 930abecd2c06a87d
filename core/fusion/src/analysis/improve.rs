//! Rewrites a function whose text makes it look less safe than it is (Chin, 7, 8.2 and 8.3).
//!
//! ```text
//! triple xs <= if is_empty xs then [] else 3 * first xs :: triple(rest xs);
//! ```
//!
//! Here `xs` is used three times and `rest xs` accumulates, until the three helpers are unfolded.
//! Unfolded helpers read worse, so a rewriting is kept only if the annotation gains by it.

use std::cmp::Reverse;
use std::sync::Arc;

use treeless_ir::{Expr, Global, Kind, Primitive};

use super::annotate::{Member, carries_structure};
use super::{Annotation, Definition, Improvement};
use crate::terms::graph::Group;
use crate::terms::shape::{as_call, is_failure, is_structure, map_tails, tails, truth};
use crate::terms::simplify::{Aim, is_test_of_structure};
use crate::terms::workspace::Workspace;

const MOST_SELECTOR_NODES: usize = 24;
const MOST_HELPER_NODES: usize = 60;
const MOST_MEMBERS_TO_MERGE: usize = 8;
const MOST_LAYERS_OF_WRAPPERS: usize = 4;

type Rewriting = fn(&mut Workspace, &Group, Global, Expr) -> Expr;

const REWRITINGS: [(Improvement, Rewriting); 3] = [
    (Improvement::Wrappers, unfold_wrappers),
    (Improvement::StrictSelectors, unfold_strict_selectors),
    (Improvement::MutualRecursion, unfold_helpers),
];

pub fn group(workspace: &mut Workspace, group: &Group) {
    let mut fewest = count_hazards(workspace, group);
    if fewest == 0 {
        return;
    }
    let mut best = snapshot(workspace, group);
    let mut used = Vec::new();
    for (improvement, rewriting) in REWRITINGS {
        if fewest == 0 || !rewrite(workspace, group, rewriting) {
            continue;
        }
        used.push(improvement);
        workspace.annotate(&group.members);
        let hazards = count_hazards(workspace, group);
        if hazards < fewest {
            (fewest, best) = (hazards, snapshot(workspace, group));
            best.iter_mut()
                .for_each(|(_, annotation)| Arc::make_mut(annotation).improvements.extend(&used));
        }
    }
    let written_group = group
        .members
        .first()
        .copied()
        .filter(|_| group.is_recursive);
    for ((id, definition), mut annotation) in best.into_iter().filter(|_| !used.is_empty()) {
        Arc::make_mut(&mut annotation).written_group = written_group;
        workspace.set_definition(id, Arc::unwrap_or_clone(definition));
        workspace.set_annotation(id, Some(annotation));
    }
}

fn snapshot(workspace: &Workspace, group: &Group) -> Vec<(Member, Arc<Annotation>)> {
    let member = |id: &Global| {
        Some((
            (*id, workspace.definition(*id)?),
            workspace.annotation(*id)?,
        ))
    };
    group.members.iter().filter_map(member).collect()
}

fn count_hazards(workspace: &Workspace, group: &Group) -> usize {
    let count = |annotation: Arc<Annotation>| {
        let unsafe_parameters = (annotation.parameters.iter())
            .filter(|parameter| carries_structure(parameter) && parameter.own_hazard().is_some());
        unsafe_parameters.count()
            + usize::from(annotation.is_recursive() && annotation.obstructed_by.is_some())
    };
    group
        .members
        .iter()
        .filter_map(|id| workspace.annotation(*id))
        .map(count)
        .sum()
}

/// Rewrites each member in turn, and tells whether any has changed. The largest goes first: a draft
/// must get the verdicts that its text will, and has neither its names nor its order yet.
fn rewrite(workspace: &mut Workspace, group: &Group, rewriting: Rewriting) -> bool {
    let (mut members, mut has_changed) = (group.members.clone(), false);
    let size = |id: &Global| workspace.definition(*id).map(|found| found.body.size());
    members.sort_by_cached_key(|id| Reverse(size(id)));
    for id in &members {
        let Some(definition) = workspace.definition(*id) else {
            continue;
        };
        let body = rewriting(workspace, group, *id, definition.body.clone());
        if body != definition.body {
            let body = workspace.simplify(body, Aim::Fuse);
            workspace.set_definition(
                *id,
                Definition {
                    body,
                    ..Arc::unwrap_or_clone(definition)
                },
            );
            has_changed = true;
        }
    }
    has_changed
}

/// Section 7.
fn unfold_wrappers(workspace: &mut Workspace, _: &Group, _: Global, body: Expr) -> Expr {
    without_wrappers(workspace, body, MOST_LAYERS_OF_WRAPPERS)
}

fn without_wrappers(workspace: &mut Workspace, expr: Expr, layers: usize) -> Expr {
    let expr = expr.map_children(|child| without_wrappers(workspace, child, layers));
    if layers > 0
        && let Some((id, arguments)) =
            as_call(&expr).filter(|_| is_wrapper(workspace, &expr, layers))
        && let Some(body) = workspace.unfold(id, arguments.to_vec())
    {
        let body = without_wrappers(workspace, body, layers - 1);
        return workspace.simplify(body, Aim::Fuse);
    }
    test_as_case(&expr).unwrap_or(expr)
}

/// Whether `call` only selects or tests: `id`, `head`, `is_empty`, or such a function of another.
fn is_wrapper(workspace: &Workspace, call: &Expr, layers: usize) -> bool {
    let is_unfoldable = workspace
        .callee(call)
        .is_some_and(|(annotation, _)| !annotation.is_recursive());
    let definition = as_call(call)
        .filter(|_| is_unfoldable && layers > 0)
        .and_then(|(id, _)| workspace.definition(id));
    let only_selects = |tail: &Expr| {
        tail.is_atom()
            || is_failure(tail)
            || test_as_case(tail).is_some()
            || is_wrapper(workspace, tail, layers - 1)
    };
    definition.is_some_and(|found| {
        !found.parameters.is_empty()
            && found.body.size() <= MOST_SELECTOR_NODES
            && tails(&found.body).into_iter().all(only_selects)
    })
}

fn test_as_case(expr: &Expr) -> Option<Expr> {
    let Kind::Primitive(primitive, operands) = &expr.kind else {
        return None;
    };
    let [left, right] = operands.as_slice() else {
        return None;
    };
    let has_test = operands
        .iter()
        .any(|operand| operand.any(is_test_of_structure));
    match (primitive, &left.kind, &right.kind) {
        (Primitive::And, ..) if has_test => {
            Some(Expr::conditional(left.clone(), right.clone(), truth(false)))
        }
        (Primitive::Or, ..) if has_test => {
            Some(Expr::conditional(left.clone(), truth(true), right.clone()))
        }
        (Primitive::Equal | Primitive::NotEqual, Kind::Var(var), Kind::Con(con, fields))
        | (Primitive::Equal | Primitive::NotEqual, Kind::Con(con, fields), Kind::Var(var))
            if fields.is_empty() && is_structure(con) =>
        {
            Some(super::comparisons::is_constructor(
                (*var).into(),
                con,
                *primitive == Primitive::Equal,
            ))
        }
        _ => None,
    }
}

/// 8.2: a recursive call that is sure to force a selection may as well come after it.
fn unfold_strict_selectors(
    workspace: &mut Workspace,
    group: &Group,
    _: Global,
    body: Expr,
) -> Expr {
    select_first(workspace, group, body)
}

fn select_first(workspace: &mut Workspace, group: &Group, expr: Expr) -> Expr {
    let expr = expr.map_children(|child| select_first(workspace, group, child));
    let is_recursive = as_call(&expr).is_some_and(|(callee, _)| group.members.contains(&callee));
    let selection =
        workspace
            .callee(&expr)
            .filter(|_| is_recursive)
            .and_then(|(annotation, arguments)| {
                std::iter::zip(&annotation.parameters, arguments).position(
                    |(parameter, argument)| parameter.is_strict && is_test_of_structure(argument),
                )
            });
    let Some(index) = selection else { return expr };
    let selected = workspace.distribute(expr, &[index]);
    map_tails(selected, &mut |call| select_first(workspace, group, call))
}

/// 8.3: a member that does not call itself can be unfolded into those that call it.
fn unfold_helpers(workspace: &mut Workspace, group: &Group, id: Global, expr: Expr) -> Expr {
    if !(2..=MOST_MEMBERS_TO_MERGE).contains(&group.members.len()) {
        return expr;
    }
    let expr = expr.map_children(|child| unfold_helpers(workspace, group, id, child));
    let is_helper = |callee: Global| {
        let is_plain = |found: Arc<Definition>| {
            found.body.size() <= MOST_HELPER_NODES && !found.body.callees().contains(&callee)
        };
        callee != id
            && group.members.contains(&callee)
            && workspace.definition(callee).is_some_and(is_plain)
    };
    let call =
        as_call(&expr).filter(|(callee, _)| is_helper(*callee) && !workspace.is_partial(&expr));
    call.and_then(|(callee, arguments)| workspace.unfold(callee, arguments.to_vec()))
        .unwrap_or(expr)
}
