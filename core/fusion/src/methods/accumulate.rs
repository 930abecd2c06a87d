//! Gives an accumulator to a producer that recurses under an append.
//!
//! ```text
//! --- backwards(x :: xs) <= backwards xs <> [x];
//! --- backwards_onto(x :: xs, rest) <= backwards_onto(xs, x :: rest);
//! ```
//!
//! `f_onto(x, rest)` is `f x <> rest`. That rests only on append being associative, with `[]` on
//! either side of it, which is exact for partial and infinite lists and reorders no arithmetic. The
//! new function is a builda, so [`super::shortcut`] can fuse any fold with it.

use treeless_ir::{Con, Expr, Global, Kind, Test};

use super::{Declined, shortcut};
use crate::shared::simplify::Aim;
use crate::shared::term::{as_call, has_tails, is_bulky, is_failure, map_tails, variables};
use crate::shared::workspace::Workspace;

pub(super) fn fuse(workspace: &mut Workspace, term: &Expr) -> Result<Expr, Declined> {
    // With no append to take its place, the accumulator may copy the last piece of the list once
    // more. That copy goes if a fold is then fused.
    let mut trial = workspace.clone();
    if let Ok(fused) =
        give_accumulators(&mut trial, term, true).and_then(|term| shortcut::fuse(&mut trial, &term))
    {
        let is_left = |id: &Global| {
            trial
                .annotation(*id)
                .is_some_and(|left| left.accumulates && !workspace.made.contains(id))
        };
        let consumes_one = |part: &Expr| {
            as_call(part).is_some()
                && part
                    .children()
                    .any(|argument| as_call(argument).is_some_and(|(id, _)| is_left(&id)))
        };
        if !fused.any(consumes_one) {
            *workspace = trial;
            return Ok(fused);
        }
    }
    give_accumulators(workspace, term, false)
}

fn give_accumulators(
    workspace: &mut Workspace,
    term: &Expr,
    is_for_a_fold: bool,
) -> Result<Expr, Declined> {
    let mut accumulators = Accumulators {
        table: Vec::new(),
        is_for_a_fold,
    };
    let rewritten = accumulators.rewrite(workspace, term.clone());
    let made: Vec<Global> = accumulators.table.iter().map(|(_, made)| *made).collect();
    workspace.annotate(&made);
    let stays_unsafe = |id: &Global| {
        let calls_old = workspace
            .callees(*id)
            .iter()
            .any(|callee| accumulators.table.iter().any(|(old, _)| old == callee));
        calls_old
            || workspace
                .annotation(*id)
                .is_none_or(|new| new.obstructed_by.is_some())
    };
    if made.is_empty() || made.iter().any(stays_unsafe) {
        return Err(Declined::NoAppend);
    }
    workspace.removed.push(Con::cons().data().id);
    Ok(workspace.simplify(rewritten, Aim::Read))
}

struct Accumulators {
    table: Vec<(Global, Global)>,
    is_for_a_fold: bool,
}

impl Accumulators {
    fn rewrite(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        let Some((annotation, _)) = workspace.callee(&term) else {
            return term.map_children(|child| self.rewrite(workspace, child));
        };
        if let Some((append, front, rest)) =
            as_append(workspace, &term).filter(|(_, front, _)| is_obstructed(workspace, front))
        {
            let rest = self.rewrite(workspace, rest.clone());
            return self.onto(workspace, front.clone(), rest, append);
        }
        let mut parameters = annotation.parameters.iter();
        term.map_children(|argument| {
            let is_consumed = parameters
                .next()
                .is_some_and(|parameter| parameter.is_inspected);
            match its_append(workspace, &argument).filter(|_| is_consumed && self.is_for_a_fold) {
                Some(append) => {
                    self.onto(workspace, argument, Expr::list(std::iter::empty()), append)
                }
                None => self.rewrite(workspace, argument),
            }
        })
    }

    /// `front <> rest`, with the append moved as far into `front` as it will go.
    fn onto(&mut self, workspace: &mut Workspace, front: Expr, rest: Expr, append: Global) -> Expr {
        if let Some((_, first, second)) = as_append(workspace, &front) {
            let rest = self.onto(workspace, second.clone(), rest, append);
            return self.onto(workspace, first.clone(), rest, append);
        }
        match &front.kind {
            _ if is_failure(&front) => front,
            _ if has_tails(&front) => {
                let var = workspace.supply.named("rest".into());
                Expr::bind(
                    var,
                    rest,
                    map_tails(front, &mut |tail| {
                        self.onto(workspace, tail, var.into(), append)
                    }),
                )
            }
            Kind::Con(con, fields) if !is_bulky(&front) => match fields.as_slice() {
                [head, tail] => Expr::con(
                    con.clone(),
                    vec![
                        head.clone(),
                        self.onto(workspace, tail.clone(), rest, append),
                    ],
                ),
                _ => rest,
            },
            Kind::Call(id, arguments) if is_obstructed(workspace, &front) => {
                let function = self.function(workspace, *id, arguments.len(), append);
                Expr::call(function, arguments.iter().cloned().chain([rest]).collect())
            }
            _ => Expr::call(append, vec![front, rest]),
        }
    }

    fn function(
        &mut self,
        workspace: &mut Workspace,
        id: Global,
        arity: usize,
        append: Global,
    ) -> Global {
        if let Some((_, made)) = self.table.iter().find(|(old, _)| *old == id) {
            return *made;
        }
        let made = workspace.declare_stages([workspace.stages(id), vec!["onto".into()]].concat());
        self.table.push((id, made));
        let old = workspace
            .definition(id)
            .map(|definition| definition.parameters.clone())
            .unwrap_or_default();
        let mut parameters: Vec<_> = old
            .iter()
            .take(arity)
            .map(|var| workspace.supply.like(*var))
            .collect();
        let (call, rest) = (
            Expr::call(id, variables(&parameters)),
            workspace.supply.named("rest".into()),
        );
        let body = workspace
            .unfold(id, variables(&parameters))
            .unwrap_or_default();
        let body = workspace.simplify(body, Aim::Fuse);
        parameters.push(rest);
        let head = Expr::call(made, variables(&parameters));
        workspace.derivation.record(
            "accumulator",
            "define",
            &head,
            &Expr::call(append, vec![call, rest.into()]),
        );
        let body = self.onto(workspace, body, rest.into(), append);
        let body = workspace.simplify(body, Aim::Read);
        workspace
            .derivation
            .record("accumulator", "reassociate", &head, &body);
        workspace.define(made, parameters, body);
        made
    }
}

fn is_obstructed(workspace: &Workspace, call: &Expr) -> bool {
    its_append(workspace, call).is_some()
}

/// The append that makes `call` an unsafe producer.
fn its_append(workspace: &Workspace, call: &Expr) -> Option<Global> {
    let (callee, _) = workspace
        .callee(call)
        .filter(|(callee, _)| callee.builds == Some(Con::cons().data().id))?;
    workspace
        .callees(callee.obstructed_by?)
        .into_iter()
        .find(|id| is_append(workspace, *id))
}

fn as_append<'e>(workspace: &Workspace, term: &'e Expr) -> Option<(Global, &'e Expr, &'e Expr)> {
    match as_call(term)? {
        (id, [front, rest]) if is_append(workspace, id) => Some((id, front, rest)),
        _ => None,
    }
}

/// Whether `id` has the two equations of append, under whatever name.
fn is_append(workspace: &Workspace, id: Global) -> bool {
    let is_recursive = workspace
        .annotation(id)
        .is_some_and(|annotation| annotation.calls_itself);
    let Some(definition) = workspace.definition(id).filter(|_| is_recursive) else {
        return false;
    };
    let ([front, rest], Kind::Case(scrutinee, arms)) =
        (definition.parameters.as_slice(), &definition.body.kind)
    else {
        return false;
    };
    let has_its_body = |arm: &treeless_ir::Arm| {
        let wanted = match &arm.test {
            Test::Con(con, _) if con.is_nil() => Expr::from(*rest),
            Test::Con(con, fields) if con.is_cons() => match fields.as_slice() {
                [head, tail] => Expr::con(
                    con.clone(),
                    vec![(*head).into(), Expr::call(id, variables(&[*tail, *rest]))],
                ),
                _ => return false,
            },
            _ => return false,
        };
        arm.body.canonical(&[]) == wanted.canonical(&[])
    };
    scrutinee.as_var() == Some(*front) && arms.len() == 2 && arms.iter().all(has_its_body)
}
