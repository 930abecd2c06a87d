//! Finds what is built in vain although no producer meets a consumer.

use treeless_ir::{Expr, Global, Kind, Var};

use super::links::{Link, Verdict, stage};
use super::tuples::{gives_tuple, needs_a_half, selected};
use crate::terms::annotation::Parameter;
use crate::terms::shape::{
    as_call, has_tails, is_bulky, is_cell, is_lambda, is_tuple, recursive_fields, spine, tails,
};
use crate::terms::workspace::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Idiom {
    /// `let (q, r) == quot_rem(n, 7) in q + r`
    Tuple,
    /// `sum [a, b, c]`
    WrittenOut,
    /// `greatest(y :: rest)`
    CallPattern,
    /// `foldl(0, lambda (h, c) => c + 31 * h) xs`
    KnownFunction,
    /// `walk t []`, where `walk t` gives a function
    Closure,
}

/// Whether `body` takes `var` apart itself.
pub fn looks_into(body: &Expr, var: Var) -> bool {
    body.any(|expr| matches!(&expr.kind, Kind::Case(whole, _) | Kind::Split(_, whole, _) if whole.as_var() == Some(var)))
}

/// Each with a link from what is built to what takes it.
pub(super) fn search(workspace: &Workspace, term: &Expr, found: &mut Vec<(Idiom, Vec<Link>)>) {
    term.visit(&mut |consumer| {
        let mut note = |idiom, parameter, producer: &Expr, structure| {
            let link = Link {
                consumer: stage(workspace, consumer),
                parameter,
                producer: stage(workspace, producer),
                structure,
                verdict: Verdict::Safe,
                is_consumer_safe: true,
                is_inspected: true,
            };
            found.push((idiom, vec![link]));
        };
        match &consumer.kind {
            Kind::Split(halves, pair, body)
                if is_avoidable_tuple(workspace, *halves, pair, body) =>
            {
                note(Idiom::Tuple, 0, pair, Global::standard("#"));
            }
            Kind::Apply(function, _) if gives_closure(workspace, function) => {
                note(Idiom::Closure, 0, function, Global::standard("->"));
            }
            Kind::Call(..) => {
                let Some((callee, arguments)) = workspace.callee(consumer) else {
                    return;
                };
                // A closed computation is never evaluated into the text.
                let is_closed = || consumer.free_variables().is_empty();
                let given = std::iter::zip(&callee.parameters, arguments).enumerate();
                let mut has_pattern = false;
                for (index, (parameter, argument)) in given {
                    let is_reached = callee.matches == Some(index) || !callee.is_recursive();
                    if let Some(data) = written_out(workspace, argument)
                        && is_reached
                        && parameter.is_inspected
                        && !parameter.is_repeated
                        && !is_closed()
                        && !is_text(argument)
                    {
                        note(Idiom::WrittenOut, index, argument, data);
                    } else if !has_pattern
                        && let Some((idiom, data)) = pattern(workspace, consumer, index, *parameter)
                        && (idiom != Idiom::CallPattern || !is_closed())
                    {
                        has_pattern = true;
                        note(idiom, index, argument, data);
                    }
                }
            }
            _ => {}
        }
    });
}

/// Nobody wants a string spelt out, as `'a' :: 'n' :: 'd' :: rest`.
fn is_text(term: &Expr) -> bool {
    is_bulky(term)
        && term
            .children()
            .next()
            .is_some_and(|head| matches!(head.kind, Kind::Char(_)))
}

fn is_avoidable_tuple(workspace: &Workspace, halves: [Var; 2], pair: &Expr, body: &Expr) -> bool {
    let has_one_tail = || {
        let definition = as_call(pair).and_then(|(id, _)| workspace.definition(id));
        definition.is_some_and(|found| tails(&found.body).len() == 1)
    };
    (as_call(pair).is_some() || has_tails(pair))
        && gives_tuple(workspace, pair)
        && (!halves.iter().all(|half| body.mentions(*half))
            || selected(workspace, body).is_some()
            || needs_a_half(workspace, halves, body)
            || has_one_tail())
}

/// Whether `function` is a call that builds a function value.
fn gives_closure(workspace: &Workspace, function: &Expr) -> bool {
    let (call, given) = spine(function);
    given.is_empty()
        && workspace
            .callee(call)
            .is_some_and(|(callee, _)| callee.gives_function)
}

/// The type of `term`, if it is cells down to the end of its spine, or a constant that is.
pub(crate) fn written_out(workspace: &Workspace, term: &Expr) -> Option<Global> {
    fn is_whole(term: &Expr) -> bool {
        matches!(&term.kind, Kind::Con(con, fields)
            if std::iter::zip(fields, recursive_fields(con)).all(|(field, is_spine)| !is_spine || is_whole(field)))
    }
    match &term.kind {
        Kind::Con(con, _) => (is_cell(con) && is_whole(term)).then(|| con.data().id),
        Kind::Call(id, arguments) if arguments.is_empty() => {
            let definition = workspace
                .annotation(*id)?
                .builds
                .and_then(|_| workspace.definition(*id))?;
            as_call(&definition.body)
                .is_none()
                .then(|| written_out(workspace, &definition.body))?
        }
        _ => None,
    }
}

fn pattern(
    workspace: &Workspace,
    call: &Expr,
    index: usize,
    parameter: Parameter,
) -> Option<(Idiom, Global)> {
    let (id, arguments) = as_call(call)?;
    let argument = arguments.get(index)?;
    match &argument.kind {
        _ if is_lambda(argument) => (parameter.is_applied && !parameter.is_accumulating)
            .then(|| (Idiom::KnownFunction, Global::standard("->"))),
        Kind::Con(con, _) if is_tuple(argument) && parameter.is_split => {
            Some((Idiom::CallPattern, con.data().id))
        }
        // To peel a constant, one cell at a time, would be to evaluate it into the text.
        Kind::Con(con, _) if is_cell(con) && parameter.is_inspected && !is_bulky(argument) => {
            let definition = workspace.definition(id)?;
            looks_into(&definition.body, *definition.parameters.get(index)?)
                .then(|| (Idiom::CallPattern, con.data().id))
        }
        _ => None,
    }
}
