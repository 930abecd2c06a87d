//! Tells ⊕ from ⊖ in a composition, and makes a [`Configuration`] of it (Chin, 4.2).

use treeless_ir::{Expr, Global, Kind, no_name};

use super::configuration::Configuration;
use super::drive::{Safety, Stop};
use super::unfolding::Unfolder;
use crate::analysis::tuples::gives_tuple;
use crate::terms::annotation::Flow;
use crate::terms::shape::{as_call, count_calls, is_bulky, is_lambda, is_structure, result_of};

/// A configuration that is being built.
#[derive(Default)]
pub(super) struct General {
    pub configuration: Configuration,
    /// Whether it keeps anything that is worth a new function.
    pub has_producer: bool,
    /// The parameters on trial that it keeps an argument of.
    pub trials: Vec<(Global, usize)>,
}

impl Unfolder<'_, '_> {
    /// Replaces each ⊖ subterm by a fresh variable, and renames the variables apart.
    pub(super) fn generalise(&mut self, term: &Expr) -> Result<General, Stop> {
        let mut general = General::default();
        general.configuration.term = match &term.kind {
            Kind::Case(whole, _) | Kind::Split(_, whole, _) => {
                let scrutinee = self.keep(whole, 0, &mut general)?;
                let context = self.workspace.plug(term, &[0], Expr::default());
                let context = general
                    .configuration
                    .keep(&context, &mut self.workspace.supply);
                general.has_producer = true;
                self.workspace.plug(&context, &[0], scrutinee)
            }
            _ if self.can_unfold(term) => self.generalise_call(term, false, 0, &mut general)?,
            _ => Expr::default(),
        };
        Ok(general)
    }

    /// `depth` counts the recursive functions around `call`.
    fn generalise_call(
        &mut self,
        call: &Expr,
        is_consumed: bool,
        depth: usize,
        general: &mut General,
    ) -> Result<Expr, Stop> {
        let (Some((id, arguments)), Some((annotation, _))) =
            (as_call(call), self.workspace.callee(call))
        else {
            return Ok(general
                .configuration
                .extract(call, no_name(), &mut self.workspace.supply));
        };
        let depth = depth + usize::from(annotation.is_recursive());
        let mut kept = Vec::new();
        for (index, (parameter, argument)) in
            std::iter::zip(&annotation.parameters, arguments).enumerate()
        {
            let safety = match self.limits.parameters.contains(&(id, index)) {
                true => Safety::Unsafe,
                false => self
                    .rules
                    .consumer(&annotation, index, !self.laws.is_empty()),
            };
            let is_wanted = parameter.is_consumed || (is_consumed && parameter.flow != Flow::No);
            let is_plus = match safety {
                Safety::Safe => is_wanted && self.is_producer(argument, depth),
                Safety::OnTrial if self.has_commuted(id, index, argument) => {
                    general.has_producer = true;
                    kept.push(self.keep_outermost(argument, general));
                    continue;
                }
                Safety::OnTrial => {
                    self.is_producer(argument, depth)
                        && self.try_parameter(id, index, argument, general)?
                }
                Safety::Unsafe => false,
            };
            kept.push(
                if self.workspace.copies_lambdas
                    && self
                        .rules
                        .is_specialised_on(self.workspace, *parameter, argument)
                {
                    let builds_for_callee = parameter.is_result_consumed
                        && self.workspace.is_producer(result_of(argument))
                        && self.limits.scope.holds(result_of(argument));
                    general.has_producer |= builds_for_callee || self.rules.specialises_alone();
                    general
                        .configuration
                        .keep(argument, &mut self.workspace.supply)
                } else if is_plus {
                    general.has_producer = true;
                    self.keep(argument, depth, general)?
                } else {
                    let definition = self.workspace.definition(id);
                    let name = definition
                        .and_then(|found| Some(found.parameters.get(index)?.name))
                        .unwrap_or_else(no_name);
                    general
                        .configuration
                        .extract(argument, name, &mut self.workspace.supply)
                },
            );
        }
        Ok(Expr::call(id, kept).at(call.origin))
    }

    /// Generalises the inside of a ⊕ term.
    fn keep(&mut self, producer: &Expr, depth: usize, general: &mut General) -> Result<Expr, Stop> {
        match &producer.kind {
            Kind::Call(..) => self.generalise_call(producer, true, depth, general),
            Kind::Con(con, fields) => {
                let mut kept = Vec::new();
                for field in fields {
                    // An element may be taken apart or applied in its turn.
                    let is_plus = match &field.kind {
                        Kind::Con(inner, _) => {
                            (is_structure(inner) || inner.data().constructors.len() == 1)
                                && !is_bulky(field)
                        }
                        _ => is_lambda(field) || self.is_producer(field, depth),
                    };
                    kept.push(match is_plus {
                        true => self.keep(field, depth, general)?,
                        false => general.configuration.extract(
                            field,
                            no_name(),
                            &mut self.workspace.supply,
                        ),
                    });
                }
                Ok(Expr::con(con.clone(), kept).at(producer.origin))
            }
            _ => Ok(general
                .configuration
                .keep(producer, &mut self.workspace.supply)),
        }
    }

    /// 8.7: an unsafe parameter is taken as safe for as long as its argument does not grow.
    fn try_parameter(
        &mut self,
        id: Global,
        index: usize,
        argument: &Expr,
        general: &mut General,
    ) -> Result<bool, Stop> {
        let calls = spine_calls(argument);
        if calls == 0 && !self.trials.contains_key(&(id, index)) {
            return Ok(false);
        }
        let outermost = as_call(argument).map(|(producer, _)| producer);
        if calls
            > self
                .trials
                .entry((id, index))
                .or_insert((calls, outermost))
                .0
        {
            return Err(Stop::Parameter(id, index));
        }
        general.trials.push((id, index));
        Ok(true)
    }

    /// 8.7: whether a law `acc(g v) = g(acc2 v)` has brought the first producer `g` back to the top.
    fn has_commuted(&self, id: Global, index: usize, argument: &Expr) -> bool {
        let first = self.trials.get(&(id, index));
        !self.workspace.laws_used.is_empty()
            && first.is_some_and(|(calls, producer)| {
                spine_calls(argument) > *calls
                    && as_call(argument).is_some_and(|(id, _)| Some(id) == *producer)
            })
    }

    /// What the law has moved inside becomes the new accumulator.
    fn keep_outermost(&mut self, call: &Expr, general: &mut General) -> Expr {
        call.clone()
            .map_children(|argument| match is_lambda(&argument) {
                true => general
                    .configuration
                    .keep(&argument, &mut self.workspace.supply),
                false => {
                    general
                        .configuration
                        .extract(&argument, no_name(), &mut self.workspace.supply)
                }
            })
    }

    pub(super) fn is_tuple_producer(&self, term: &Expr) -> bool {
        !self.is_barred(term, 0) && gives_tuple(self.workspace, term)
    }

    pub(super) fn is_producer(&self, term: &Expr, depth: usize) -> bool {
        !self.is_barred(term, depth) && self.workspace.is_producer(term)
    }

    fn is_barred(&self, term: &Expr, depth: usize) -> bool {
        !self.limits.scope.holds(term)
            || as_call(term).zip(self.workspace.callee(term)).is_some_and(
                |((id, _), (annotation, _))| {
                    !self.can_unfold(term)
                        || self.limits.producers.contains(&id)
                        || (annotation.is_recursive() && depth >= self.limits.depth)
                },
            )
    }

    fn can_unfold(&self, call: &Expr) -> bool {
        let callee = as_call(call).zip(self.workspace.callee(call));
        callee.is_some_and(|((id, _), (annotation, _))| self.rules.can_unfold(id, &annotation))
    }
}

/// The calls in `term`, but for those in its function arguments.
fn spine_calls(term: &Expr) -> usize {
    match term.kind {
        Kind::Lambda(..) | Kind::Primitive(..) => 0,
        Kind::Call(..) | Kind::Con(..) => {
            usize::from(as_call(term).is_some()) + term.children().map(spine_calls).sum::<usize>()
        }
        _ => count_calls(term),
    }
}
