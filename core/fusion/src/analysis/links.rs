//! The double annotation (Chin, 3.2): for each structure that one call hands to another, what the
//! producer and the consumer are, and how the two combine.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Function, Global, Kind, Origin, Primitive, Symbol};

use super::idioms::{self, Idiom};
use crate::terms::annotation::{Facts, Flow, Hazard, Parameter};
use crate::terms::shape::{as_call, is_cell, is_lambda, result_of, sources, tests_structure};
use crate::terms::workspace::{Word, Workspace};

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
        .flat_map(|equation| pipelines(facts, &equation.body, Sought::Pipelines))
        .flat_map(|(_, links)| links)
        .collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sought {
    Pipelines,
    Idioms,
    Both,
}

/// The links in `body`, gathered by the pipeline that they belong to, outermost first. Then the idioms.
pub(super) fn pipelines(
    facts: &dyn Facts,
    body: &Expr,
    sought: Sought,
) -> Vec<(Option<Idiom>, Vec<Link>)> {
    if !may_have_links(facts, body) || body.size() > MOST_NODES {
        return Vec::new();
    }
    let mut workspace = Workspace::new(facts);
    let body = workspace.prepare(body.clone());
    let mut finder = Finder {
        workspace: &workspace,
        pipelines: Vec::new(),
        joined: FxHashMap::default(),
    };
    let locals: Vec<_> = workspace
        .made
        .iter()
        .filter_map(|id| workspace.definition(*id))
        .collect();
    let mut found = Vec::new();
    for term in locals.iter().map(|local| &local.body).chain([&body]) {
        if sought != Sought::Idioms {
            finder.search(term);
        }
        if sought != Sought::Pipelines {
            idioms::search(&workspace, term, &mut found);
        }
    }
    let pipelines = finder
        .pipelines
        .into_iter()
        .filter(|links| !links.is_empty());
    let idioms = found.into_iter().map(|(idiom, links)| (Some(idiom), links));
    pipelines.map(|links| (None, links)).chain(idioms).collect()
}

/// A quick test that spares most bodies the work of higher-order removal.
fn may_have_links(facts: &dyn Facts, body: &Expr) -> bool {
    let holds_call =
        |part: &Expr| part.any(|inner| matches!(inner.kind, Kind::Call(..) | Kind::Lambda(..)));
    body.any(|expr| match &expr.kind {
        Kind::Call(id, arguments) => {
            let is_matched = |(index, argument): (usize, &Expr)| {
                matches!(argument.kind, Kind::Con(..))
                    && !argument.is_atom()
                    && facts.annotation(*id).is_some_and(|callee| {
                        callee
                            .parameters
                            .get(index)
                            .is_some_and(|parameter| parameter.is_inspected || parameter.is_split)
                    })
            };
            arguments.iter().any(holds_call) || arguments.iter().enumerate().any(is_matched)
        }
        Kind::Primitive(Primitive::Equal | Primitive::NotEqual, operands) => {
            operands.iter().any(holds_call)
        }
        Kind::Case(_, arms) => tests_structure(arms),
        Kind::Let(..) | Kind::LetRec(..) | Kind::Split(..) | Kind::Apply(..) => true,
        _ => false,
    })
}

struct Finder<'w> {
    workspace: &'w Workspace<'w>,
    pipelines: Vec<Vec<Link>>,
    /// The terms whose values are consumed, each with its pipeline.
    joined: FxHashMap<*const Expr, usize>,
}

impl Finder<'_> {
    fn search(&mut self, term: &Expr) {
        term.visit(&mut |expr| {
            let joined = self.joined.get(&std::ptr::from_ref(expr)).copied();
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
            self.joined
                .entry(std::ptr::from_ref(source))
                .or_insert(pipeline);
            let link = Link {
                consumer: stage(self.workspace, consumer.term),
                parameter: index,
                producer: stage(self.workspace, source),
                structure,
                verdict: self.verdict(parameter, source),
                is_consumer_safe: parameter.hazard().is_none(),
                is_inspected: parameter.is_inspected,
            };
            if let Some(links) = self.pipelines.get_mut(pipeline) {
                links.push(link);
            }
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
}

pub(super) fn stage(workspace: &Workspace, term: &Expr) -> Stage {
    let name = match &term.kind {
        Kind::Call(id, _) => workspace.stages(*id).first().and_then(|word| match word {
            Word::Stage(id) => Some(id.name),
            Word::Local(name) => Some(*name),
            _ => None,
        }),
        Kind::Con(con, _) => Some(con.name()),
        _ => None,
    };
    Stage {
        function: as_call(term).map(|(id, _)| id).filter(|id| !id.is_made()),
        name: name.unwrap_or_else(treeless_ir::no_name),
        term: term.clone(),
    }
}

struct Consumer<'e> {
    term: &'e Expr,
    pipeline: Option<usize>,
}
