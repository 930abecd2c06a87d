//! Consumes written-out data in place: Chin's rule 3, with no function to fold into.
//!
//! ```text
//! sum [a, b, c]     becomes     a + (b + (c + 0))
//! ```
//!
//! It ends because the data is finite, and only its own cells are matched. A consumer must use it
//! once, so no element is copied. Nothing is unrolled on a number, and no arithmetic is done.
//!
//! Cells that are written out are built at once, where a call would have waited. So no row of them
//! in the result may be longer than the data.

use treeless_ir::{Expr, Kind, Origin};

use super::Place;
use crate::analysis::space::{SHORT_ROW, row};
use crate::engines::Declined;
use crate::terms::shape::{as_call, is_structure, try_map_children};
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

/// A `let` or an `if` for each element soon reads worse than the loop did.
const MOST_NESTING: usize = 4;

pub(super) fn fuse(
    workspace: &mut Workspace,
    term: &Expr,
    place: &Place,
) -> Result<Expr, Declined> {
    let link = place.site.links.first().ok_or(Declined::NoPair)?;
    let origin = link.producer.term.origin;
    let mut term = term.clone();
    term.visit_mut(&mut |part| {
        if let Some((id, [])) = as_call(part).filter(|_| part.origin == origin) {
            *part = workspace
                .unfold(id, Vec::new())
                .unwrap_or(part.clone())
                .at(origin);
        }
        if part.origin == origin && matches!(part.kind, Kind::Con(..)) {
            part.children_mut()
                .filter(|field| matches!(&field.kind, Kind::Con(con, _) if is_structure(con)))
                .for_each(|field| field.origin = origin);
        }
    });
    let (removed, of_data, deepest) = (
        workspace.removed.len(),
        longest_row(&term),
        nesting(&term) + MOST_NESTING,
    );
    let consumed = consume(workspace, term, origin)?;
    if workspace.removed.len() == removed {
        return Err(link
            .consumer
            .function
            .map_or(Declined::NoPair, Declined::NotTakenApart));
    }
    let consumed = workspace.simplify(consumed, Aim::Read);
    if longest_row(&consumed) > of_data.max(SHORT_ROW) {
        return Err(Declined::BuildsAtOnce);
    }
    (!workspace.is_too_large(&consumed) && nesting(&consumed) <= deepest)
        .then_some(consumed)
        .ok_or(Declined::TooLarge)
}

fn consume(workspace: &mut Workspace, mut term: Expr, data: Origin) -> Result<Expr, Declined> {
    while meets_data(workspace, &term, data) {
        let body = workspace.unfold_on_lambdas(&term.clone().at(Origin::default()));
        let body = workspace.simplify(body, Aim::Fuse);
        workspace
            .derivation
            .record("written-out data", "unfold", &term, &body);
        if !workspace.budget.spend(&body) {
            return Err(Declined::TooLarge);
        }
        term = body;
    }
    try_map_children(term, |child| consume(workspace, child, data))
}

fn meets_data(workspace: &Workspace, call: &Expr, data: Origin) -> bool {
    workspace.callee(call).is_some_and(|(callee, arguments)| {
        std::iter::zip(&callee.parameters, arguments)
            .enumerate()
            .any(|(index, (parameter, argument))| {
                let is_reached = callee.matches == Some(index) || !callee.is_recursive();
                matches!(argument.kind, Kind::Con(..))
                    && argument.origin == data
                    && is_reached
                    && parameter.is_inspected
                    && !parameter.is_repeated
            })
    })
}

fn longest_row(term: &Expr) -> usize {
    term.children()
        .map(longest_row)
        .fold(row(term, &|_| 0), usize::max)
}

/// How deep the bindings and branches of `term` lie within one another.
fn nesting(term: &Expr) -> usize {
    let nests = matches!(term.kind, Kind::Case(..) | Kind::Let(..));
    usize::from(nests) + term.children().map(nesting).max().unwrap_or(0)
}
