//! Why deforestation stops at a link that is ⊖, with the evidence in the user's program.

use rustc_hash::FxHashSet;
use treeless_fusion::{Facts, Growth, Hazard, Link, Verdict, reasons};
use treeless_ir::{Expr, Global, Kind, Origin};
use treeless_refactor::warnings::{self, ACCUMULATING, UNSAFE_PRODUCER};

use crate::fusion::words::{quoted, stage};
use crate::reading::verdicts::Judge;
use crate::{Diagnostic, Severity};

#[derive(Default)]
pub(crate) struct Obstacle {
    pub code: &'static str,
    /// What would happen if deforestation went on: "unfolding it would not terminate".
    pub consequence: String,
    /// The expressions that are to blame, each with a label.
    pub causes: Vec<(Global, Origin, String)>,
    /// The first unfoldings, if they grow without end.
    pub terms: Vec<String>,
    /// What the user can do if no method applies.
    pub advice: String,
}

/// One unsafe function may be composed in many places. The first is warned, and the rest are hints.
pub(super) fn warn_once_for_each_cause(in_order: &mut [Diagnostic]) {
    let mut seen = FxHashSet::default();
    for diagnostic in in_order {
        if diagnostic.severity == Severity::Warning
            && [UNSAFE_PRODUCER, ACCUMULATING].contains(&diagnostic.code)
            && let Some(cause) = diagnostic.related.first()
            && !seen.insert((diagnostic.code, cause.location))
        {
            diagnostic.severity = Severity::Hint;
        }
    }
}

impl Obstacle {
    pub fn of(judge: Judge, link: &Link) -> Obstacle {
        let obstacle = match link.verdict {
            Verdict::UnsafeProducer => unsafe_producer(judge, link),
            Verdict::UnsafeConsumer(Hazard::NonLinear) => repeated_parameter(judge, link),
            Verdict::UnsafeConsumer(_) => accumulating_parameter(judge, link),
            Verdict::InAccumulator => built_in_accumulator(judge, link),
            _ => Obstacle::default(),
        };
        Obstacle {
            code: warnings::code(link),
            ..obstacle
        }
    }
}

fn unsafe_producer(judge: Judge, link: &Link) -> Obstacle {
    let mut obstacle = Obstacle {
        consequence: "unfolding it would not terminate".to_owned(),
        advice: format!(
            "to lose the {}, write {} so that no call takes its recursive call apart, or state a `!law` for {}",
            link.structure.name,
            stage(&link.producer),
            stage(&link.consumer)
        ),
        ..Obstacle::default()
    };
    let producer = link.producer.function;
    if let Some(found) = producer.and_then(|id| reasons(&judge.knowledge, id).obstruction) {
        let label = "this takes its own recursive call apart".to_owned();
        obstacle.causes = vec![(found.holder, found.consumer.origin, label)];
        let terms = found.growing_terms().map(|term| in_consumer(link, term));
        obstacle.terms = terms.iter().map(|term| judge.reader.term(term)).collect();
    }
    obstacle
}

fn repeated_parameter(judge: Judge, link: &Link) -> Obstacle {
    let owner = owner_of_hazard(judge, link);
    let uses = owner.and_then(|(id, index)| {
        let (_, uses) = reasons(&judge.knowledge, id)
            .repeated
            .into_iter()
            .nth(index)??;
        let cause = |at| (id, at, "it is used here".to_owned());
        Some(uses.into_iter().map(cause).collect())
    });
    let user = owner.map_or_else(|| stage(&link.consumer), |(id, _)| quoted(id));
    Obstacle {
        consequence: format!("{user} uses it more than once, so that would repeat work"),
        causes: uses.unwrap_or_default(),
        advice: format!(
            "the {} is shared, so building it once is the cheaper way",
            link.structure.name
        ),
        ..Obstacle::default()
    }
}

fn accumulating_parameter(judge: Judge, link: &Link) -> Obstacle {
    let owner = owner_of_hazard(judge, link);
    let parameter = owner.and_then(|(id, index)| {
        let annotation = judge.knowledge.annotation(id)?;
        annotation.parameters.get(index).copied()
    });
    let is_unbounded = parameter.is_none_or(|parameter| parameter.is_unbounded);
    let user = owner.map_or_else(|| stage(&link.consumer), |(id, _)| quoted(id));
    let mut obstacle = Obstacle {
        consequence: match is_unbounded {
            true => format!("unfolding {user} would not terminate"),
            false => format!("{user} builds that argument anew at each call"),
        },
        advice: has_to_stay(link),
        ..Obstacle::default()
    };
    let growth = |(id, index)| {
        reasons(&judge.knowledge, id)
            .growth
            .into_iter()
            .nth(index)?
    };
    if let Some(growth) = owner.and_then(growth) {
        obstacle.causes = vec![cause_of(&growth, is_unbounded)];
        let later = growth.growing_terms(&link.producer.term);
        if is_unbounded && !later.is_empty() {
            let terms = std::iter::once(&link.consumer.term).chain(&later);
            obstacle.terms = terms.map(|term| judge.reader.term(term)).collect();
        }
    }
    obstacle
}

fn built_in_accumulator(judge: Judge, link: &Link) -> Obstacle {
    let reasons = link
        .producer
        .function
        .map(|id| reasons(&judge.knowledge, id));
    let growths = reasons
        .iter()
        .flat_map(|found| found.growth.iter().flatten());
    let mut cells = growths.filter(|growth| matches!(growth.argument.kind, Kind::Con(..)));
    let causes = cells.next().map(|growth| {
        let label = "the cells are collected here".to_owned();
        (growth.holder, growth.argument.origin, label)
    });
    Obstacle {
        consequence: "it is built in an accumulator, where unfolding does not reach".to_owned(),
        causes: causes.into_iter().collect(),
        advice: has_to_stay(link),
        ..Obstacle::default()
    }
}

fn has_to_stay(link: &Link) -> String {
    format!(
        "nothing needs to change; the {} is built, as it is written",
        link.structure.name
    )
}

/// It is the term that grows. The value may well shrink, as that of `filter p xs` does.
fn cause_of(growth: &Growth, is_unbounded: bool) -> (Global, Origin, String) {
    let label = match &growth.argument.kind {
        Kind::Call(id, _) if is_unbounded => format!(
            "each recursive call wraps this argument in one more {}",
            quoted(*id)
        ),
        Kind::Con(con, _) if is_unbounded && !con.is_pair() => format!(
            "each recursive call wraps this argument in one more `{}`",
            con.name()
        ),
        _ => "each recursive call computes this argument anew".to_owned(),
    };
    (growth.holder, growth.argument.origin, label)
}

/// The parameter to which the structure of `link` is passed on, and which is itself unsafe.
fn owner_of_hazard(judge: Judge, link: &Link) -> Option<(Global, usize)> {
    let next = |&(id, index): &(Global, usize)| {
        let parameter = *judge.knowledge.annotation(id)?.parameters.get(index)?;
        reasons(&judge.knowledge, id)
            .passed_on
            .get(index)
            .copied()
            .flatten()
            .filter(|_| !parameter.is_accumulating && !parameter.is_repeated)
    };
    std::iter::successors(Some((link.consumer.function?, link.parameter)), next)
        .take(8)
        .last()
}

fn in_consumer(link: &Link, argument: Expr) -> Expr {
    fn put(term: Expr, old: &Expr, new: &Expr) -> Expr {
        if term == *old {
            new.clone()
        } else {
            term.map_children(|child| put(child, old, new))
        }
    }
    put(link.consumer.term.clone(), &link.producer.term, &argument)
}
