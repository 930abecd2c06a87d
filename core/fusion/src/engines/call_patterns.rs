//! Specialises a function on the pattern of a call: the cells, tuples and lambdas that are written
//! in its arguments, and the further arguments that its result is applied to.
//!
//! ```text
//! greatest(y :: rest)     becomes     greatest_from(y, rest)
//! walk t rest             becomes     walk_onto(t, rest)
//! ```
//!
//! A cell is kept only as deep as the function's own patterns look, and a lambda only if its
//! parameter does not accumulate, so there are finitely many patterns. Where the function needs the
//! cell whole, it builds it: once, as its caller did.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind, Test, Var, no_name};

use super::configuration::Configuration;
use super::pairs::calls_group_of;
use super::{Declined, Scope};
use crate::analysis::looks_into;
use crate::terms::annotation::Parameter;
use crate::terms::shape::{as_call, is_lambda, is_tuple, spine, try_map_children};
use crate::terms::sharing::{COPY, Value};
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

/// Specialises the calls in `term` that `is_wanted`, and those that the new functions make in turn.
/// With a narrow `scope`, each function gets one pattern alone.
pub fn specialise(
    workspace: &mut Workspace,
    term: &Expr,
    is_wanted: &dyn Fn(&Expr) -> bool,
    scope: &Scope,
) -> Result<Expr, Declined> {
    let mut patterns = Patterns {
        workspace,
        is_narrow: *scope != Scope::Everything,
        table: FxHashMap::default(),
        functions: Vec::new(),
    };
    patterns.term(term.clone(), is_wanted)
}

struct Patterns<'w, 'a> {
    workspace: &'w mut Workspace<'a>,
    is_narrow: bool,
    table: FxHashMap<Expr, Global>,
    /// Those that have been specialised.
    functions: Vec<Global>,
}

impl Patterns<'_, '_> {
    fn term(&mut self, term: Expr, is_wanted: &dyn Fn(&Expr) -> bool) -> Result<Expr, Declined> {
        let (call, _) = spine(&term);
        let recurs = self
            .functions
            .iter()
            .any(|id| calls_group_of(self.workspace, call, *id));
        let hands_on =
            as_call(call).is_some() && call.children().any(|argument| argument.origin == COPY);
        let found = (is_wanted(&term) || recurs || hands_on)
            .then(|| self.pattern(&term))
            .flatten();
        let term = match found {
            Some(configuration) => self
                .call(configuration)?
                .map_or(term.clone(), |call| call.at(term.origin)),
            None => term,
        };
        try_map_children(term, |child| self.term(child, is_wanted))
    }

    fn call(&mut self, configuration: Configuration) -> Result<Option<Expr>, Declined> {
        let key = configuration.key();
        let id = match self.table.get(&key).copied() {
            Some(id) => {
                self.workspace.derivation.record(
                    "call pattern",
                    "fold",
                    &configuration.term,
                    &configuration.head(id),
                );
                id
            }
            None => {
                let callee = as_call(spine(&configuration.term).0).map(|(id, _)| id);
                if self.is_narrow && callee.is_some_and(|id| self.functions.contains(&id)) {
                    return Ok(None);
                }
                self.functions.extend(callee);
                self.define(key, &configuration)?
            }
        };
        Ok(Some(Expr::call(id, configuration.arguments)))
    }

    fn define(&mut self, key: Expr, configuration: &Configuration) -> Result<Global, Declined> {
        let (call, further) = spine(&configuration.term);
        let workspace = &mut *self.workspace;
        let id = match (as_call(call), call.children().any(is_lambda)) {
            (Some((callee, _)), false) => {
                workspace.declare_variant(callee, if further.is_empty() { "from" } else { "with" })
            }
            _ => workspace.declare(call),
        };
        self.table.insert(key, id);
        let head = configuration.head(id);
        workspace
            .derivation
            .record("call pattern", "define", &head, &configuration.term);
        let copy =
            |argument: &Expr| is_lambda(argument).then(|| Value::of(argument.clone().at(COPY)));
        let body = workspace.unfold_copying(call, call.children().map(copy).collect());
        let body = further.into_iter().cloned().fold(body, Expr::apply);
        let body = workspace.remove_higher_order(body, &mut crate::analysis::higher_order::ToMade);
        let body = workspace.simplify(body, Aim::Fuse);
        workspace
            .derivation
            .record("call pattern", "unfold", &head, &body);
        if !workspace.budget.spend(&body) {
            return Err(Declined::TooLarge);
        }
        let body = self.term(body, &|_| false)?;
        self.workspace
            .define(id, configuration.parameters.clone(), body);
        Ok(id)
    }

    /// `None` if nothing is known of the arguments that the callee could use.
    fn pattern(&mut self, term: &Expr) -> Option<Configuration> {
        let (call, further) = spine(term);
        let ((id, arguments), (callee, _)) = (as_call(call)?, self.workspace.callee(call)?);
        let definition = self.workspace.definition(id)?;
        if !further.is_empty() && !callee.gives_function {
            return None;
        }
        let mut configuration = Configuration::default();
        let given = std::iter::zip(&callee.parameters, &definition.parameters).zip(arguments);
        let kept: Vec<Expr> = given
            .map(|((parameter, var), argument)| {
                self.argument(
                    argument,
                    *parameter,
                    (*var, &definition.body),
                    &mut configuration,
                )
            })
            .collect();
        let is_known = !further.is_empty() || kept.iter().any(|part| part.as_var().is_none());
        let supply = &mut self.workspace.supply;
        let further: Vec<Expr> = further
            .into_iter()
            .map(|more| configuration.extract(more, no_name(), supply))
            .collect();
        configuration.term = further.into_iter().fold(Expr::call(id, kept), Expr::apply);
        is_known.then_some(configuration)
    }

    fn argument(
        &mut self,
        argument: &Expr,
        parameter: Parameter,
        (var, body): (Var, &Expr),
        configuration: &mut Configuration,
    ) -> Expr {
        let supply = &mut self.workspace.supply;
        match argument.kind {
            Kind::Lambda(..)
                if parameter.is_applied
                    && !parameter.is_accumulating
                    && self.workspace.copies_lambdas =>
            {
                configuration.keep(argument, supply)
            }
            _ if is_tuple(argument) && parameter.is_split && !looks_into(body, var) => {
                self.whole_tuple(argument, configuration)
            }
            _ => self.cells(argument, &[var], body, configuration),
        }
    }

    /// For a function that hands its tuple on to what takes it apart.
    fn whole_tuple(&mut self, tuple: &Expr, configuration: &mut Configuration) -> Expr {
        tuple.clone().map_children(|half| {
            configuration.extract(&half, no_name(), &mut self.workspace.supply)
        })
    }

    /// As much of `argument` as `body` looks at, where it is known as one of `vars`.
    fn cells(
        &mut self,
        argument: &Expr,
        vars: &[Var],
        body: &Expr,
        configuration: &mut Configuration,
    ) -> Expr {
        let name = vars
            .iter()
            .map(|var| var.name)
            .find(|name| !name.is_empty())
            .unwrap_or_else(no_name);
        let Kind::Con(con, fields) = &argument.kind else {
            return configuration.extract(argument, name, &mut self.workspace.supply);
        };
        let is_one = |whole: &Expr| whole.as_var().is_some_and(|var| vars.contains(&var));
        let mut patterns: Vec<&[Var]> = Vec::new();
        body.visit(&mut |expr| match &expr.kind {
            Kind::Split(halves, pair, _) if is_one(pair) => patterns.push(halves),
            Kind::Case(whole, arms) if is_one(whole) => {
                let own = arms
                    .iter()
                    .filter(|arm| matches!(&arm.test, Test::Con(other, _) if other == con));
                patterns.extend(own.map(|arm| arm.test.binders()));
            }
            _ => {}
        });
        if patterns.is_empty() || fields.is_empty() {
            return configuration.extract(argument, name, &mut self.workspace.supply);
        }
        let kept = fields.iter().enumerate().map(|(index, field)| {
            let vars: Vec<Var> = patterns
                .iter()
                .filter_map(|binders| binders.get(index).copied())
                .collect();
            self.cells(field, &vars, body, configuration)
        });
        Expr::con(con.clone(), kept.collect())
    }
}
