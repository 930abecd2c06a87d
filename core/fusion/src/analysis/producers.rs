//! Tells which terms build a structure, and which of those a consumer can be unfolded into.

use treeless_ir::{Expr, Global, Kind, Test, Var};

use crate::terms::annotation::Flow;
use crate::terms::shape::{is_bulky, is_cell, is_structure, result_of, sources, tails, variables};
use crate::terms::workspace::Workspace;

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

    /// Whether `id` has the two equations of append, under whatever name.
    pub fn is_append(&self, id: Global) -> bool {
        self.has_equations(
            id,
            0,
            |rest| rest.into(),
            |rest, head, tail| [head.into(), Expr::call(id, variables(&[tail, rest]))],
        )
    }

    /// Whether `id` has those of `map`.
    pub fn is_map(&self, id: Global) -> bool {
        self.has_equations(
            id,
            1,
            |_| Expr::list(std::iter::empty()),
            |f, head, tail| {
                [
                    Expr::apply(f.into(), head.into()),
                    Expr::call(id, variables(&[f, tail])),
                ]
            },
        )
    }

    /// For a function of a list and one other parameter: what it gives for `[]`, and for a cell.
    fn has_equations(
        &self,
        id: Global,
        list: usize,
        empty: impl Fn(Var) -> Expr,
        cell: impl Fn(Var, Var, Var) -> [Expr; 2],
    ) -> bool {
        let may_be = self.annotation(id).is_some_and(|found| {
            found.calls_itself && found.matches == Some(list) && found.parameters.len() == 2
        });
        let definition = may_be.then(|| self.definition(id)).flatten();
        let Some((Kind::Case(_, arms), Some(other))) = definition
            .as_ref()
            .map(|found| (&found.body.kind, found.parameters.get(1 - list)))
        else {
            return false;
        };
        let has_its_body = |arm: &treeless_ir::Arm| {
            let wanted = match (&arm.test, arm.test.binders()) {
                (Test::Con(con, _), []) if con.is_nil() => empty(*other),
                (Test::Con(con, _), [head, tail]) if con.is_cons() => {
                    Expr::con(con.clone(), cell(*other, *head, *tail).into())
                }
                _ => return false,
            };
            arm.body.canonical(&[]) == wanted.canonical(&[])
        };
        arms.len() == 2 && arms.iter().all(has_its_body)
    }

    /// The data type that the call `term` builds, itself or through what it is given.
    pub fn builds(&self, term: &Expr) -> Option<Global> {
        let (annotation, arguments) = self.callee(term)?;
        let given =
            |(parameter, argument): (&crate::terms::annotation::Parameter, &Expr)| match &argument
                .kind
            {
                Kind::Lambda(..) if parameter.result_flow == Flow::Whole => {
                    tails(result_of(argument))
                        .into_iter()
                        .find_map(|tail| match &tail.kind {
                            Kind::Con(con, _) => is_cell(con).then(|| con.data().id),
                            _ => self.builds(tail),
                        })
                }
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
