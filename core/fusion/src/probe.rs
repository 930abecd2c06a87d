//! Whether a method applies at a site, which a diagnostic asks of every pipeline in a file.

use treeless_ir::{Con, Expr, Function, Global, Kind, Law};

use crate::analysis::elements::builds_elements_at_once;
use crate::analysis::{Link, Site, Verdict};
use crate::engines::Scope;
use crate::engines::laws::Laws;
use crate::engines::tidy::MOST_PARAMETERS;
use crate::methods::{Method, Place};
use crate::request::Start;
use crate::terms::annotation::Facts;
use crate::terms::budget::Budget;
use crate::terms::shape::{as_call, count_calls, is_lambda, tails};
use crate::terms::workspace::Workspace;

/// Two functions of this many nodes fuse well within the budget on size.
const MOST_PLAIN_NODES: usize = 32;

/// The first method that can remove something from a site. It is quicker than a [`crate::Fusion`].
pub fn first_that_applies(
    facts: &dyn Facts,
    function: &Function,
    site: &Site,
    laws: &[Law],
) -> Option<Method> {
    let is_plain = |link| is_plain(facts, function.id, link);
    if site.idiom.is_none() && site.links.len() <= 2 && site.links.iter().any(is_plain) {
        debug_assert_eq!(
            by_trial(facts, function, site, laws),
            Some(Method::Deforest)
        );
        return Some(Method::Deforest);
    }
    by_trial(facts, function, site, laws)
}

/// Whether Chin's theorem settles it with no trial: a safe producer lies directly in a safe consumer,
/// and each is a small first-order loop. The consumer takes one cell at a time, to the end.
fn is_plain(facts: &dyn Facts, host: Global, link: &Link) -> bool {
    let as_loop = |call: &Expr| {
        let (id, _) = as_call(call).filter(|(id, _)| id.is_declared() && *id != host)?;
        let (annotation, definition) = facts.annotation(id).zip(facts.definition(id))?;
        let is_first_order =
            !annotation.gives_function && annotation.parameters.iter().all(|one| !one.is_applied);
        (annotation.calls_itself && is_first_order && definition.body.size() <= MOST_PLAIN_NODES)
            .then_some((id, annotation, definition))
    };
    let given = link.consumer.term.children().nth(link.parameter);
    link.verdict == Verdict::Safe
        && given == Some(&link.producer.term)
        && !link.consumer.term.any(is_lambda)
        && count_calls(&link.producer.term) == 1
        && (as_loop(&link.consumer.term).zip(as_loop(&link.producer.term))).is_some_and(
            |((own, consumer, walk), (id, producer, definition))| {
                consumer.matches == Some(link.parameter)
                    && consumer.obstructed_by.is_none()
                    && is_walk(own, &walk.body)
                    && is_stream(id, &definition.body)
                    && consumer.parameters.len() + producer.parameters.len() <= MOST_PARAMETERS
            },
        )
}

/// Whether `body` matches one cell, and hands the rest of the list to `id`.
fn is_walk(id: Global, body: &Expr) -> bool {
    let Kind::Case(_, arms) = &body.kind else {
        return false;
    };
    arms.iter().all(|arm| {
        arm.test.binders().last().is_none_or(|rest| {
            let is_rest = |expr: &Expr| expr.as_var() == Some(*rest);
            let takes_rest = |expr: &Expr| expr.children().any(is_rest);
            let recurs = |expr: &Expr| as_call(expr).is_some_and(|(callee, _)| callee == id);
            arm.body.any(takes_rest) && !arm.body.any(|expr| takes_rest(expr) != recurs(expr))
        })
    })
}

/// Whether each way through `body` ends the list, or goes round again with at most one cell.
fn is_stream(id: Global, body: &Expr) -> bool {
    let recurs = |expr: &Expr| as_call(expr).is_some_and(|(callee, _)| callee == id);
    let gives_a_cell = |tail: &Expr| matches!(&tail.kind, Kind::Con(con, fields) if *con == Con::cons() && fields.last().is_some_and(recurs));
    let (tails, mut calls) = (tails(body), 0);
    body.visit(&mut |expr| calls += usize::from(recurs(expr)));
    let rounds = tails
        .iter()
        .filter(|tail| !matches!(&tail.kind, Kind::Con(_, fields) if fields.is_empty()));
    rounds.clone().count() == calls
        && rounds.clone().any(|tail| gives_a_cell(tail))
        && rounds
            .clone()
            .all(|tail| recurs(tail) || gives_a_cell(tail))
}

fn by_trial(facts: &dyn Facts, function: &Function, site: &Site, laws: &[Law]) -> Option<Method> {
    let mut workspace = Workspace::new(facts);
    workspace.is_probe = true;
    let mut start = Start::new(workspace, function, site, laws);
    let own = Scope::Only(
        site.links
            .iter()
            .map(|link| link.producer.term.origin)
            .collect(),
    );
    let others = Method::FOLLOWERS
        .into_iter()
        .chain([Method::Promote])
        .map(|method| (method, &Scope::Everything));
    let mut ways = [(Method::Deforest, &own)].into_iter().chain(others);
    let found = ways.find(|(method, scope)| {
        start.workspace.budget = Budget::for_site(&start.term);
        let place = Place {
            function,
            site,
            idiom: site.idiom,
            scope,
            laws: Laws(&start.laws),
        };
        // A pipeline can still be fused with its lambda as a parameter. An idiom has no other way.
        let fused = method.apply(&mut start.workspace, &start.term, &place);
        fused.is_ok_and(|fused| {
            site.idiom.is_none() || !builds_elements_at_once(&start.workspace, site, &fused, false)
        })
    });
    found.map(|(method, _)| method)
}
