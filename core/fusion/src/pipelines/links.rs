//! The double annotation (Chin, 3.2): for each structure that one call hands to another, what the
//! producer and the consumer are, and how the two combine.

use treeless_ir::{Expr, Function, Global, Kind, Origin, Symbol};

use crate::analysis::Flow;
use crate::shared::higher_order::ToMade;
use crate::shared::producers::{result_of, sources};
use crate::shared::simplify::Aim;
use crate::shared::term::{MADE, as_call, is_cell, is_lambda, tests_structure};
use crate::shared::workspace::Workspace;
use crate::{Facts, Hazard, Parameter};

/// An equation of more nodes than this is not searched.
const MOST_NODES: usize = 4_000;

/// A structure on its way from a producer to a consumer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub consumer: Stage,
    /// Which flat parameter of the consumer takes it.
    pub parameter: usize,
    pub producer: Stage,
    /// Its data type.
    pub structure: Global,
    pub verdict: Verdict,
    pub is_consumer_safe: bool,
    /// Whether the consumer takes it apart. An accumulator may only become the result.
    pub is_inspected: bool,
}

/// One end of a link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    /// `None` for a pattern, a constructor, or a local function.
    pub function: Option<Global>,
    /// Empty for a pattern.
    pub name: Symbol,
    /// Its call, after higher-order removal. Its origin is unknown if it came out of a combinator.
    pub term: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// ⊕: a safe producer in a safe consumer.
    Safe,
    UnsafeProducer,
    UnsafeConsumer(Hazard),
    /// Both are safe, but the cells are built in an accumulator, where no unfolding reaches them.
    InAccumulator,
    /// Both are safe, but the producer shares the cells with another use.
    Shared,
}

/// The links of `function`, equation by equation. It is e-treeless (4.1) if none of them is ⊕.
pub fn links(facts: &dyn Facts, function: &Function) -> Vec<Link> {
    function
        .equations
        .iter()
        .flat_map(|equation| pipelines(facts, &equation.body))
        .flatten()
        .collect()
}

/// The links in `body`, gathered by the pipeline that they belong to, outermost first.
pub(super) fn pipelines(facts: &dyn Facts, body: &Expr) -> Vec<Vec<Link>> {
    if body.size() > MOST_NODES || !may_have_links(body) {
        return Vec::new();
    }
    let mut workspace = Workspace::new(facts);
    let body = workspace.remove_higher_order(body.clone(), &mut ToMade);
    let body = workspace.simplify(body, Aim::Fuse);
    workspace.annotate(&workspace.made.clone());
    let mut finder = Finder {
        workspace: &workspace,
        pipelines: Vec::new(),
        joined: Vec::new(),
    };
    let locals: Vec<_> = workspace
        .made
        .iter()
        .filter_map(|id| workspace.definition(*id))
        .collect();
    locals
        .iter()
        .map(|local| &local.body)
        .chain([&body])
        .for_each(|term| finder.search(term));
    finder.pipelines.retain(|pipeline| !pipeline.is_empty());
    finder.pipelines
}

/// A quick test that spares most bodies the work of higher-order removal.
fn may_have_links(body: &Expr) -> bool {
    let holds_call =
        |part: &Expr| part.any(|inner| matches!(inner.kind, Kind::Call(..) | Kind::Lambda(..)));
    body.any(|expr| match &expr.kind {
        Kind::Call(_, arguments) => arguments.iter().any(holds_call),
        Kind::Case(_, arms) => tests_structure(arms),
        Kind::Let(..) | Kind::LetRec(..) | Kind::Split(..) | Kind::Apply(..) => true,
        _ => false,
    })
}

struct Finder<'w> {
    workspace: &'w Workspace<'w>,
    pipelines: Vec<Vec<Link>>,
    /// The terms whose values are consumed, each with its pipeline.
    joined: Vec<(*const Expr, usize)>,
}

impl Finder<'_> {
    fn search(&mut self, term: &Expr) {
        term.visit(&mut |expr| {
            let joined = self
                .joined
                .iter()
                .find(|(other, _)| std::ptr::eq(*other, expr))
                .map(|(_, pipeline)| *pipeline);
            let mut consumer = Consumer {
                term: expr,
                pipeline: joined,
            };
            if let Kind::Case(scrutinee, arms) = &expr.kind
                && tests_structure(arms)
            {
                let pattern = Parameter {
                    is_inspected: true,
                    is_consumed: true,
                    ..Parameter::default()
                };
                self.feed(&mut consumer, 0, pattern, scrutinee);
            }
            let Some((annotation, arguments)) = self.workspace.callee(expr) else {
                return;
            };
            for (index, (parameter, argument)) in
                std::iter::zip(&annotation.parameters, arguments).enumerate()
            {
                if is_lambda(argument) && parameter.is_result_consumed {
                    let result = Parameter {
                        is_inspected: true,
                        is_consumed: true,
                        ..Parameter::default()
                    };
                    self.feed(&mut consumer, index, result, result_of(argument));
                } else if let Some(pipeline) =
                    joined.filter(|_| is_lambda(argument) && parameter.result_flow != Flow::No)
                {
                    let built = sources(result_of(argument))
                        .into_iter()
                        .filter(|source| self.workspace.builds(source).is_some());
                    self.joined
                        .extend(built.map(|source| (std::ptr::from_ref(source), pipeline)));
                } else if parameter.is_inspected
                    || parameter.hazard() == Some(Hazard::Accumulating)
                    || (joined.is_some() && parameter.flow == Flow::Whole)
                {
                    self.feed(&mut consumer, index, *parameter, argument);
                }
            }
        });
    }

    fn feed(
        &mut self,
        consumer: &mut Consumer,
        index: usize,
        parameter: Parameter,
        argument: &Expr,
    ) {
        let is_callback = consumer.term.children().nth(index).is_some_and(is_lambda);
        for source in sources(argument) {
            let structure = match &source.kind {
                // Data that the user has written out is no intermediate structure, unless it is
                // written once and built at each call.
                Kind::Con(con, _)
                    if is_cell(con)
                        && parameter.is_inspected
                        && (is_callback || source.origin == Origin(None)) =>
                {
                    std::ptr::eq(source, argument).then(|| con.data().id)
                }
                Kind::Call(..) => self
                    .workspace
                    .builds(source)
                    .or_else(|| self.selected(source, parameter)),
                _ => None,
            };
            let Some(structure) = structure else { continue };
            let pipeline = *consumer.pipeline.get_or_insert_with(|| {
                self.pipelines.push(Vec::new());
                self.pipelines.len() - 1
            });
            self.joined.push((std::ptr::from_ref(source), pipeline));
            let link = Link {
                consumer: self.stage(consumer.term),
                parameter: index,
                producer: self.stage(source),
                structure,
                verdict: self.verdict(parameter, source),
                is_consumer_safe: parameter.hazard().is_none(),
                is_inspected: parameter.is_inspected,
            };
            self.pipelines
                .get_mut(pipeline)
                .into_iter()
                .for_each(|links| links.push(link.clone()));
        }
    }

    /// The structure that `call` selects from, if the consumer takes the selected part apart.
    fn selected(&self, call: &Expr, parameter: Parameter) -> Option<Global> {
        let (annotation, arguments) = self
            .workspace
            .callee(call)
            .filter(|_| parameter.is_inspected)?;
        let mut returned = std::iter::zip(&annotation.parameters, arguments)
            .filter(|(inner, _)| inner.flow != Flow::No);
        returned.find_map(|(_, argument)| self.workspace.builds(argument))
    }

    fn verdict(&self, parameter: Parameter, source: &Expr) -> Verdict {
        let producer = self
            .workspace
            .callee(source)
            .map(|(annotation, _)| annotation);
        let is_obstructed = producer
            .as_ref()
            .is_some_and(|producer| producer.obstructed_by.is_some());
        match parameter.hazard() {
            _ if is_obstructed && parameter.is_inspected => Verdict::UnsafeProducer,
            Some(hazard) => Verdict::UnsafeConsumer(hazard),
            None if is_obstructed => Verdict::UnsafeProducer,
            None if self.workspace.is_producer(source) => Verdict::Safe,
            None if producer.is_some_and(|producer| producer.accumulates) => Verdict::InAccumulator,
            None => Verdict::Shared,
        }
    }

    fn stage(&self, term: &Expr) -> Stage {
        let name = match &term.kind {
            Kind::Call(id, _) => self.workspace.stages(*id).first().copied(),
            Kind::Con(con, _) => Some(con.name()),
            _ => None,
        };
        let function = as_call(term)
            .map(|(id, _)| id)
            .filter(|id| id.module != MADE);
        Stage {
            function,
            name: name.unwrap_or_default(),
            term: term.clone(),
        }
    }
}

struct Consumer<'e> {
    term: &'e Expr,
    pipeline: Option<usize>,
}
