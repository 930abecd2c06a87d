//! Follows what becomes of each value in a body: whether it is taken apart, and whether it reaches
//! the result. That tells consumers from producers, and finds the obstructing calls (Chin, 4.3.2).
//!
//! ```text
//! concat(xs :: xss) <= xs <> concat xss;            only returned, so no obstruction
//! rev_concat(xs :: xss) <= rev_concat xss <> xs;    taken apart by `<>`
//! ```
//!
//! Chin's definition 8 would reject both. This follows Alimarine and Smetsers' active parameters
//! (6.1): only a parameter that is taken apart obstructs.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind, Test, Var};

use super::{Annotation, Definition, Flow, Hazard, Improvement, Parameter};
use crate::terms::shape::{is_cell, recursive_fields, tests_structure};
use crate::terms::workspace::Workspace;

pub struct Scan<'e> {
    pub annotation: Annotation,
    /// The first obstructing call, and the expression that consumes it.
    pub obstruction: Option<(&'e Expr, &'e Expr)>,
    /// For a parameter that inherits a hazard, the call that passes it on.
    pub passed_on: Vec<(usize, &'e Expr)>,
}

/// Adds to `known` what the body shows, given what is known of its callees.
pub fn scan<'e>(
    workspace: &Workspace,
    id: Global,
    definition: &'e Definition,
    known: &Annotation,
) -> Scan<'e> {
    let places = definition
        .parameters
        .iter()
        .enumerate()
        .map(|(index, var)| (*var, (index, Flow::Whole)));
    let mut scanner = Scanner {
        workspace,
        id,
        places: places.collect(),
        shared: FxHashMap::default(),
        found: Scan {
            annotation: known.clone(),
            obstruction: None,
            passed_on: Vec::new(),
        },
    };
    scanner.walk(
        &definition.body,
        Demand {
            flow: Flow::Whole,
            is_exposed: true,
            ..Demand::default()
        },
    );
    scanner.found
}

/// What the surroundings of an expression do with its value.
#[derive(Clone, Copy, Default)]
struct Demand<'e> {
    is_inspected: bool,
    /// What takes it apart, if only safe parameters lie between.
    consumer: Option<&'e Expr>,
    flow: Flow,
    /// Whether only safe parameters lie between it and the result.
    is_exposed: bool,
    /// The hazard of the parameter that it is given to, and that call.
    hazard: Option<(Hazard, &'e Expr)>,
    /// It is given to a function argument.
    is_fed_to_callback: bool,
    /// It is a function, and this becomes of its result.
    result: Option<(Option<&'e Expr>, Flow)>,
}

struct Scanner<'w, 'e> {
    workspace: &'w Workspace<'w>,
    id: Global,
    /// The parameter that a variable is a part of, and whether it is of its spine.
    places: FxHashMap<Var, (usize, Flow)>,
    /// How the other variables reach the result, and whether they are taken apart.
    shared: FxHashMap<Var, (Flow, bool)>,
    found: Scan<'e>,
}

impl<'e> Scanner<'_, 'e> {
    fn walk(&mut self, expr: &'e Expr, demand: Demand<'e>) {
        match &expr.kind {
            Kind::Var(var) => self.variable(*var, demand),
            Kind::Con(con, fields) => {
                if demand.flow == Flow::Whole && is_cell(con) {
                    self.builds(con.data().id, demand.is_exposed, demand.hazard);
                }
                for (field, is_spine) in fields.iter().zip(recursive_fields(con)) {
                    let flow = demand
                        .flow
                        .through(if is_spine { Flow::Whole } else { Flow::Part });
                    self.walk(
                        field,
                        Demand {
                            flow,
                            result: None,
                            ..demand
                        },
                    );
                }
            }
            Kind::Call(..) => self.call(expr, demand),
            Kind::Case(scrutinee, arms) => {
                let is_inspected = tests_structure(arms);
                let (consumer, is_exposed) = (
                    is_inspected.then_some(expr),
                    is_inspected && demand.is_exposed,
                );
                self.walk(
                    scrutinee,
                    Demand {
                        is_inspected,
                        consumer,
                        is_exposed,
                        ..Demand::default()
                    },
                );
                for arm in arms {
                    if let Test::Con(con, fields) = &arm.test {
                        self.place(scrutinee, fields.iter().copied().zip(recursive_fields(con)));
                    }
                    self.walk(&arm.body, demand);
                }
            }
            Kind::Let(_, value, body)
            | Kind::LetRec(_, value, body)
            | Kind::Split(_, value, body) => {
                if let Kind::Split(halves, ..) = &expr.kind {
                    self.place(value, halves.iter().map(|half| (*half, false)));
                }
                self.walk(body, demand);
                let mut shared = Demand::default();
                expr.for_each_binder(|var| {
                    let (flow, is_inspected) = self.shared.get(&var).copied().unwrap_or_default();
                    shared = Demand {
                        flow: shared.flow.max(flow),
                        is_inspected,
                        ..shared
                    };
                });
                if matches!(expr.kind, Kind::Split(..)) {
                    shared.flow = shared.flow.through(Flow::Part);
                }
                self.walk(value, shared);
            }
            Kind::Lambda(_, body) => {
                self.found.annotation.gives_function |= demand.flow != Flow::No;
                let (consumer, flow) = demand.result.unwrap_or_default();
                let is_exposed = demand.is_exposed && demand.result.is_some();
                self.walk(
                    body,
                    Demand {
                        is_inspected: consumer.is_some(),
                        consumer,
                        flow,
                        is_exposed,
                        ..Demand::default()
                    },
                );
            }
            Kind::Apply(function, argument) => {
                let result = demand.result.or(Some((demand.consumer, demand.flow)));
                self.walk(
                    function,
                    Demand {
                        result,
                        is_exposed: demand.is_exposed,
                        ..Demand::default()
                    },
                );
                self.walk(
                    argument,
                    Demand {
                        is_fed_to_callback: true,
                        ..Demand::default()
                    },
                );
            }
            _ => expr.for_each_child(|child| self.walk(child, Demand::default())),
        }
    }

    fn place(&mut self, whole: &Expr, parts: impl Iterator<Item = (Var, bool)>) {
        if let Some((index, flow)) = whole
            .as_var()
            .and_then(|var| self.places.get(&var).copied())
        {
            let placed = parts
                .map(|(part, is_spine)| (part, (index, if is_spine { flow } else { Flow::Part })));
            self.places.extend(placed);
        }
    }

    fn builds(&mut self, data: Global, is_exposed: bool, hazard: Option<(Hazard, &Expr)>) {
        let annotation = &mut self.found.annotation;
        annotation.builds.get_or_insert(data);
        annotation.yields |= is_exposed;
        annotation.accumulates |= matches!(hazard, Some((Hazard::Accumulating, _)));
    }

    fn variable(&mut self, var: Var, demand: Demand<'e>) {
        let Some((index, part)) = self.places.get(&var).copied() else {
            let (flow, is_inspected) = self.shared.entry(var).or_default();
            (*flow, *is_inspected) = (
                (*flow).max(demand.flow),
                *is_inspected || demand.is_inspected,
            );
            return;
        };
        let Some(parameter) = self.found.annotation.parameters.get_mut(index) else {
            return;
        };
        if demand.is_exposed {
            parameter.flow = parameter.flow.max(demand.flow.through(part));
        }
        if let Some((consumer, flow)) = demand.result {
            parameter.is_applied |= part == Flow::Whole;
            parameter.is_result_consumed |= consumer.is_some();
            parameter.result_flow = parameter.result_flow.max(flow);
        }
        parameter.is_inspected |= demand.is_inspected;
        parameter.is_consumed |= demand.consumer.is_some();
        if let (Some((hazard, call)), Flow::Whole) = (demand.hazard, part) {
            parameter.inherits.get_or_insert(hazard);
            self.found.passed_on.push((index, call));
        }
    }

    fn call(&mut self, call: &'e Expr, demand: Demand<'e>) {
        let Some((callee, arguments)) = self.workspace.callee(call) else {
            self.found.annotation.gives_function |=
                demand.flow != Flow::No && self.workspace.is_partial(call);
            return call.for_each_child(|argument| self.walk(argument, Demand::default()));
        };
        let is_recursive = callee.shares_group_with(&self.found.annotation);
        if is_recursive {
            self.recursive_call(call, demand);
        }
        self.found.annotation.gives_function |= demand.flow != Flow::No && callee.gives_function;
        if let (Some(data), Flow::Whole) = (callee.builds, demand.flow) {
            self.builds(data, demand.is_exposed && callee.yields, demand.hazard);
            let annotation = &mut self.found.annotation;
            annotation.accumulates |= callee.accumulates && !callee.yields;
            if !annotation.is_recursive() && demand.is_exposed {
                annotation.obstructed_by = annotation.obstructed_by.or(callee.obstructed_by);
            }
        }
        for (parameter, argument) in std::iter::zip(&callee.parameters, arguments) {
            self.walk(argument, demand_on_argument(call, demand, *parameter));
        }
    }

    fn recursive_call(&mut self, call: &'e Expr, demand: Demand<'e>) {
        let annotation = &mut self.found.annotation;
        annotation.feeds_callback |= demand.is_fed_to_callback;
        match demand.consumer {
            Some(consumer) if demand.is_exposed => {
                annotation.obstructed_by = Some(self.id);
                self.found.obstruction.get_or_insert((call, consumer));
            }
            Some(_) if !annotation.improvements.contains(&Improvement::Reannotation) => {
                annotation.improvements.push(Improvement::Reannotation);
            }
            _ => {}
        }
    }
}

/// What becomes of the argument of `parameter`, where `demand` is on the result of `call`.
fn demand_on_argument<'e>(call: &'e Expr, demand: Demand<'e>, parameter: Parameter) -> Demand<'e> {
    let consumer_of = |is_consumed: bool, flow: Flow| {
        is_consumed
            .then_some(call)
            .or(demand.consumer.filter(|_| flow != Flow::No))
    };
    let is_returned = parameter.flow != Flow::No;
    let is_open = parameter.is_open() || (parameter.is_applied && !parameter.is_unbounded);
    let result = (
        consumer_of(parameter.is_result_consumed, parameter.result_flow),
        demand.flow.through(parameter.result_flow),
    );
    Demand {
        is_inspected: parameter.is_inspected || (is_returned && demand.is_inspected),
        consumer: consumer_of(parameter.is_consumed, parameter.flow).filter(|_| is_open),
        flow: demand.flow.through(parameter.flow),
        is_exposed: demand.is_exposed && is_open,
        hazard: parameter
            .hazard()
            .map(|hazard| (hazard, call))
            .or(demand.hazard.filter(|_| is_returned)),
        is_fed_to_callback: false,
        result: parameter.is_applied.then_some(result),
    }
}
