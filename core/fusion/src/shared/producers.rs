//! Tells which terms build a structure, and which of those a consumer can be unfolded into.

use treeless_ir::{Expr, Global, Kind};

use super::term::{is_bulky, is_cell, is_structure, recursive_fields, tails};
use super::workspace::Workspace;
use crate::analysis::Flow;

impl Workspace<'_> {
    /// Whether unfolding `term` may bring a constructor to its top.
    pub fn is_producer(&self, term: &Expr) -> bool {
        tails(term)
            .into_iter()
            .any(|tail| match (&tail.kind, self.callee(tail)) {
                (Kind::Con(con, _), _) => is_structure(con) && !is_bulky(tail),
                (_, Some((annotation, arguments))) => {
                    annotation.yields
                        || std::iter::zip(&annotation.parameters, arguments).any(
                            |(parameter, argument)| match &argument.kind {
                                Kind::Lambda(..) => {
                                    parameter.result_flow != Flow::No
                                        && self.is_producer(result_of(argument))
                                }
                                _ => {
                                    parameter.flow != Flow::No
                                        && parameter.is_open()
                                        && self.is_producer(argument)
                                }
                            },
                        )
                }
                _ => false,
            })
    }

    /// The data type that the call `term` builds, itself or through what it is given.
    pub fn builds(&self, term: &Expr) -> Option<Global> {
        let (annotation, arguments) = self.callee(term)?;
        let given = |(parameter, argument): (&crate::Parameter, &Expr)| match &argument.kind {
            Kind::Lambda(..) if parameter.result_flow == Flow::Whole => tails(result_of(argument))
                .into_iter()
                .find_map(|tail| match &tail.kind {
                    Kind::Con(con, _) => is_cell(con).then(|| con.data().id),
                    _ => self.builds(tail),
                }),
            _ if parameter.flow == Flow::Whole => sources(argument)
                .into_iter()
                .find_map(|source| self.builds(source)),
            _ => None,
        };
        annotation
            .builds
            .or_else(|| std::iter::zip(&annotation.parameters, arguments).find_map(given))
    }
}

/// What a function gives once it has all of its arguments.
pub fn result_of(function: &Expr) -> &Expr {
    match &function.kind {
        Kind::Lambda(_, body) => result_of(body),
        _ => function,
    }
}

/// The parts of `term` that its spine comes from: its tails, and theirs inside the cells among them.
pub fn sources(term: &Expr) -> Vec<&Expr> {
    let mut found = Vec::new();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        for tail in tails(term) {
            found.push(tail);
            if let Kind::Con(con, fields) = &tail.kind {
                pending.extend(
                    fields
                        .iter()
                        .zip(recursive_fields(con))
                        .filter_map(|(field, is_spine)| is_spine.then_some(field)),
                );
            }
        }
    }
    found
}
