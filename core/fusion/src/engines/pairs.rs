//! What the three methods share that fuse one consumer with one producer at a time.
//!
//! A pipeline is taken from the outside in: the function that comes of one pair is the consumer of
//! the next. Wrappers are opened, and both functions are specialised on their lambdas, before a
//! method's own rule sees the pair.

use treeless_ir::{Expr, Global, Kind, Origin, Var};

use super::Declined;
use crate::analysis::space::{
    builds_a_chain, built_ahead, passes_over_cells, piles_up, shares_a_call, shares_a_part,
};
use crate::terms::annotation::Annotation;
use crate::terms::shape::{
    as_call, at_path_mut, has_tails, is_bulky, is_structure, mark_sources, sources, variables,
};
use crate::terms::sharing::Value;
use crate::terms::simplify::Aim;
use crate::terms::workspace::Workspace;

/// A call whose argument `index` is a call too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pair {
    pub consumer: Global,
    pub index: usize,
    pub producer: Global,
}

/// A method's own rule: the term that replaces the call of a pair. The consumer's other arguments
/// are variables, so the rule may copy them.
pub type Rule<'r> = dyn FnMut(&mut Workspace, &Expr, Pair) -> Result<Expr, Declined> + 'r;

/// The start of a new function for a pair.
pub struct Opened {
    pub id: Global,
    /// Those of the consumer, with those of the producer in the place of the one that it feeds.
    pub parameters: Vec<Var>,
    /// The consumer, given its parameters and the producer's body.
    pub term: Expr,
    pub producer_parameters: Vec<Var>,
}

impl Pair {
    pub fn at(call: &Expr, index: usize) -> Option<Pair> {
        let (consumer, arguments) = as_call(call)?;
        Some(Pair {
            consumer,
            index,
            producer: as_call(arguments.get(index)?)?.0,
        })
    }

    /// Of the producer, in `call`.
    pub fn origin(self, call: &Expr) -> Origin {
        call.children()
            .nth(self.index)
            .map(|producer| producer.origin)
            .unwrap_or_default()
    }

    /// The arguments of the function for this pair, given its call.
    pub fn arguments(self, call: &Expr) -> Vec<Expr> {
        let spliced =
            call.children()
                .enumerate()
                .flat_map(|(index, argument)| match index == self.index {
                    true => argument.children().cloned().collect(),
                    false => vec![argument.clone()],
                });
        spliced.collect()
    }

    /// Declares the function for this pair, and unfolds the producer in it.
    pub fn open(
        self,
        workspace: &mut Workspace,
        rule: &'static str,
        origin: Origin,
    ) -> Option<Opened> {
        let (consumer, producer) = (
            workspace.definition(self.consumer)?,
            workspace.definition(self.producer)?,
        );
        let mut fresh = |vars: &[Var]| -> Vec<Var> {
            vars.iter().map(|var| workspace.supply.like(*var)).collect()
        };
        let (outer, producer_parameters) =
            (fresh(&consumer.parameters), fresh(&producer.parameters));
        let mut term = Expr::call(self.consumer, variables(&outer));
        *at_path_mut(&mut term, &[self.index])? =
            Expr::call(self.producer, variables(&producer_parameters));
        let id = workspace.declare(&term);
        let parameters: Vec<Var> = self
            .arguments(&term)
            .iter()
            .filter_map(Expr::as_var)
            .collect();
        workspace.derivation.record(
            rule,
            "define",
            &Expr::call(id, variables(&parameters)),
            &term,
        );
        let body = workspace.unfold_at(self.producer, variables(&producer_parameters), origin)?;
        *at_path_mut(&mut term, &[self.index])? = workspace.simplify(body, Aim::Fuse);
        Some(Opened {
            id,
            parameters,
            term,
            producer_parameters,
        })
    }
}

/// Applies `rule` wherever it can in `term`. If that is nowhere, the error is its first refusal, and
/// `workspace` is as it was.
pub fn fuse_pairwise(
    workspace: &mut Workspace,
    term: &Expr,
    rule: &mut Rule,
) -> Result<Expr, Declined> {
    let mut trial = workspace.clone();
    let mut search = Search {
        rule,
        refusal: None,
        fused: 0,
    };
    let result = search.term(&mut trial, term.clone());
    if search.fused == 0 {
        return Err(search.refusal.unwrap_or(Declined::NoPair));
    }
    trial.is_cut_short |= search.refusal == Some(Declined::TooLarge);
    *workspace = trial;
    Ok(result)
}

/// One step that brings a consumer nearer to what it consumes: into the branches of its argument,
/// if it is strict, or over a constructor.
pub fn push_inwards(workspace: &mut Workspace, call: &Expr, rule: &'static str) -> Option<Expr> {
    let ((id, _), (annotation, arguments)) = (as_call(call)?, workspace.callee(call)?);
    if workspace.budget.is_spent() {
        return None;
    }
    let mut consumed = std::iter::zip(&annotation.parameters, arguments)
        .enumerate()
        .filter(|(_, (parameter, _))| {
            parameter.is_consumed && parameter.is_strict && !parameter.is_accumulating
        });
    let (action, pushed) = consumed.find_map(|(index, (_, argument))| match &argument.kind {
        Kind::Con(con, _)
            if is_structure(con) && !is_bulky(argument) && !hands_on(workspace, id, index) =>
        {
            Some((
                "unfold",
                workspace.unfold_at(id, arguments.to_vec(), call.origin)?,
            ))
        }
        _ if has_tails(argument) => {
            Some(("distribute", workspace.distribute(call.clone(), &[index])))
        }
        _ => None,
    })?;
    let pushed = workspace.simplify(pushed, Aim::Fuse);
    workspace.budget.spend(&pushed);
    workspace.derivation.record(rule, action, call, &pushed);
    Some(pushed)
}

/// Whether `id` may pass its parameter `index` whole to its own group. To unfold it on a cell there gets no nearer.
fn hands_on(workspace: &Workspace, id: Global, index: usize) -> bool {
    let is_recursive = workspace
        .annotation(id)
        .is_some_and(|own| own.is_recursive());
    let definition = workspace.definition(id).filter(|_| is_recursive);
    definition.is_some_and(|found| {
        let own = found.parameters.get(index).copied();
        found.body.any(|call| {
            call.children().any(|argument| argument.as_var() == own)
                && calls_group_of(workspace, call, id)
        })
    })
}

/// Whether `id` calls no other member of its group, and hands on all but its parameter `index`
/// unchanged.
pub fn has_static_parameters(workspace: &Workspace, id: Global, index: usize) -> bool {
    let (Some(definition), Some(annotation)) = (workspace.definition(id), workspace.annotation(id))
    else {
        return false;
    };
    !definition.body.any(|expr| match as_call(expr) {
        Some((callee, arguments)) if callee == id => {
            let is_passed_on = |(at, (var, argument)): (usize, (&Var, &Expr))| {
                at == index || argument.as_var() == Some(*var)
            };
            arguments.len() != definition.parameters.len()
                || !std::iter::zip(&definition.parameters, arguments)
                    .enumerate()
                    .all(is_passed_on)
        }
        Some((callee, _)) => workspace
            .annotation(callee)
            .is_some_and(|other| other.shares_group_with(&annotation)),
        None => false,
    })
}

/// Whether `call` calls `first`, or another member of its group.
pub fn calls_group_of(workspace: &Workspace, call: &Expr, first: Global) -> bool {
    let shares = |(callee, _): (std::sync::Arc<Annotation>, _)| {
        as_call(call).is_some_and(|(id, _)| id == first)
            || workspace
                .annotation(first)
                .is_some_and(|first| first.shares_group_with(&callee))
    };
    workspace.callee(call).is_some_and(shares)
}

struct Search<'s, 'r> {
    rule: &'s mut Rule<'r>,
    refusal: Option<Declined>,
    fused: usize,
}

impl Search<'_, '_> {
    fn term(&mut self, workspace: &mut Workspace, term: Expr) -> Expr {
        let count = workspace
            .callee(&term)
            .map_or(0, |(_, arguments)| arguments.len());
        for index in 0..count {
            if !is_fed(workspace, &term, index) {
                continue;
            }
            if !workspace.budget.spend(&term) {
                self.refusal = Some(Declined::TooLarge);
                return term;
            }
            let (mut trial, fused) = (workspace.clone(), self.fused);
            let result = match open_wrapper(&mut trial, &term, index) {
                Some(opened) => Some(self.term(&mut trial, opened)),
                None => self.pair(&mut trial, &term, index),
            };
            if let Some(result) = result.filter(|_| self.fused > fused) {
                *workspace = trial;
                return result;
            }
        }
        term.map_children(|child| self.term(workspace, child))
    }

    fn pair(&mut self, workspace: &mut Workspace, call: &Expr, index: usize) -> Option<Expr> {
        let producer = workspace.specialise(call.children().nth(index)?.clone());
        let hole = workspace.supply.unnamed();
        let consumer = workspace.plug(call, &[index], hole.into());
        let consumer = workspace.specialise(consumer);
        let index = consumer
            .children()
            .position(|argument| argument.as_var() == Some(hole))?;
        let call = workspace.plug(&consumer, &[index], producer);
        let pair = Pair::at(&call, index)?;
        let older = workspace.made.len();
        let fused = self.apply_rule(workspace, call, pair).and_then(|result| {
            let made = workspace.made.get(older..).unwrap_or_default();
            check(workspace, pair, made, &result).map(|()| result)
        });
        match fused {
            Ok(result) => {
                self.fused += 1;
                let made: Vec<Global> = workspace.made.iter().skip(older).copied().collect();
                workspace.annotate(&made);
                Some(self.term(workspace, result))
            }
            Err(refusal) => {
                self.refusal = self
                    .refusal
                    .filter(|_| refusal != Declined::TooLarge)
                    .or(Some(refusal));
                None
            }
        }
    }

    fn apply_rule(
        &mut self,
        workspace: &mut Workspace,
        mut call: Expr,
        pair: Pair,
    ) -> Result<Expr, Declined> {
        let mut others = Vec::new();
        for (index, argument) in call.children_mut().enumerate() {
            if index != pair.index && !argument.is_atom() {
                let var = workspace.supply.unnamed();
                others.push((var, std::mem::replace(argument, var.into())));
            }
        }
        let mut result = (self.rule)(workspace, &call, pair)?;
        mark_sources(&mut result, call.origin);
        Ok(others.into_iter().fold(result, |body, (var, value)| {
            workspace.substitute(var, Value::of(value), body)
        }))
    }
}

/// The side conditions that the rules share, on the functions that one has `made`.
fn check(
    workspace: &Workspace,
    pair: Pair,
    made: &[Global],
    result: &Expr,
) -> Result<(), Declined> {
    let mut producers = workspace.callees(pair.producer);
    producers.retain(|id| {
        workspace
            .annotation(*id)
            .is_some_and(|callee| callee.is_recursive())
    });
    producers.push(pair.producer);
    let accumulates = producers.iter().any(|id| {
        workspace
            .annotation(*id)
            .is_some_and(|found| found.accumulates)
    });
    let consumer = workspace.annotation(pair.consumer).unwrap_or_default();
    let holds_much = consumer.builds.is_some() || consumer.gives_function;
    // A fold that recurs twice on one part would share that result, or its accumulator.
    let is_repeated = consumer
        .parameters
        .get(pair.index)
        .is_some_and(|own| own.is_repeated);
    let shares = || is_repeated && (accumulates || shares_a_call(workspace, made));
    let passes_over = passes_over_cells(workspace, pair.consumer);
    // Only a consumer that gives a cell for each cell leaves the producer's own chains as they were.
    let inherits_chain =
        || consumer.builds.is_some() && !passes_over && builds_a_chain(workspace, &producers);
    if comes_up_again(workspace, pair, made) {
        Err(Declined::NoFixedPoint(pair.producer))
    } else if (builds_a_chain(workspace, made) && !inherits_chain())
        || (passes_over && piles_up(workspace, made) && !piles_up(workspace, &[pair.consumer]))
    {
        Err(Declined::ChainOfThunks(pair.consumer))
    } else if holds_much && (shares() || shares_a_part(workspace, &producers)) {
        Err(Declined::HoldsResult(pair.consumer))
    // One cell for each call is the least that the producer has built, and twice that is allowed.
    // A tuple in an accumulator takes more, with the thunks of its halves.
    } else if accumulates
        && (consumer.gives_tuple
            || built_ahead(workspace, made) > built_ahead(workspace, &producers).max(2))
    {
        Err(Declined::BuildsAhead(pair.consumer))
    } else if workspace.is_too_large(result) {
        Err(Declined::TooLarge)
    } else {
        Ok(())
    }
}

/// Whether one of the `made` functions still holds a pipeline like `pair`: the
/// consumer around the producer or a new function, or a new function around the producer. Fusing
/// that would leave another, for ever.
fn comes_up_again(workspace: &Workspace, pair: Pair, made: &[Global]) -> bool {
    let is_new = |expr: &Expr| as_call(expr).is_some_and(|(id, _)| made.contains(&id));
    let is_producer = |expr: &Expr| calls_group_of(workspace, expr, pair.producer);
    let is_pipeline = |call: &Expr| {
        let mut given = call.children().flat_map(sources);
        match is_new(call) {
            true => given.any(is_producer),
            false => {
                calls_group_of(workspace, call, pair.consumer)
                    && call
                        .children()
                        .nth(pair.index)
                        .into_iter()
                        .flat_map(sources)
                        .any(|source| is_new(source) || is_producer(source))
            }
        }
    };
    made.iter()
        .filter_map(|id| workspace.definition(*id))
        .any(|definition| definition.body.any(is_pipeline))
}

/// Whether the argument `index` of `call` is built by a call, and taken apart by this one.
fn is_fed(workspace: &Workspace, call: &Expr, index: usize) -> bool {
    workspace
        .callee(call)
        .is_some_and(|(annotation, arguments)| {
            let is_built = |argument: &Expr| {
                sources(argument)
                    .into_iter()
                    .any(|source| workspace.builds(source).is_some())
            };
            annotation
                .parameters
                .get(index)
                .is_some_and(|parameter| parameter.is_inspected)
                && arguments.get(index).is_some_and(is_built)
        })
}

/// Takes away what stands between a recursive consumer and a recursive producer.
fn open_wrapper(workspace: &mut Workspace, call: &Expr, index: usize) -> Option<Expr> {
    let argument = call.children().nth(index)?;
    let is_wrapper = |call: &Expr| {
        workspace.callee(call).is_some_and(|(annotation, _)| {
            !annotation.is_recursive() && annotation.matches.is_none()
        })
    };
    let path: &[usize] = match as_call(argument) {
        _ if is_wrapper(call) => &[],
        Some(_) if is_wrapper(argument) => &[index],
        Some(_) => return None,
        None => return push_inwards(workspace, call, "simplify"),
    };
    let mut opened = call.clone();
    let wrapper = at_path_mut(&mut opened, path)?;
    *wrapper = workspace.unfold_on_lambdas(wrapper);
    Some(workspace.simplify(opened, Aim::Fuse))
}
