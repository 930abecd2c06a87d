//! What fusion has to say about one unit: one finding for each pipeline, and the loops.
//!
//! A finding holds no offsets, so it is worked out again only when code that it rests on changes.
//! It says that a structure can go only if a method has removed it.

use treeless_fusion::{
    Facts, Hazard, Link, Loop, Method, Site, Verdict, first_that_applies, loops, reasons, sites,
};
use treeless_ir::{Expr, Function, Global, Origin};
use treeless_semantics::{Db, Key, Unit, UnitKind, checked};

use crate::file::{File, locate};
use crate::fusion::words::{self, quoted, stage};
use crate::reading::verdicts::Judge;
use crate::{Diagnostic, Severity, laws};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    /// It has no range, and no related places, yet.
    diagnostic: Diagnostic,
    at: Origin,
    related: Vec<(Global, Origin, String)>,
    /// The pipeline that it is about, if any, and whether a method applies there.
    pub site: Origin,
    pub can_fuse: bool,
}

pub(crate) fn findings<'db>(db: &'db dyn Db, unit: &Unit) -> &'db [Finding] {
    match unit.kind {
        UnitKind::Function | UnitKind::Write => find(db, Key::new(db, unit.id)),
        UnitKind::Expression => find_in_printed(db, Key::new(db, unit.id)),
        UnitKind::Law | UnitKind::Map(_) => &[],
    }
}

#[salsa::tracked]
fn find<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Finding> {
    search(db, key.id(db), false)
}

#[salsa::tracked]
fn find_in_printed<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<Finding> {
    search(db, key.id(db), true)
}

fn search(db: &dyn Db, id: Global, is_printed: bool) -> Vec<Finding> {
    let Some(function) = &checked(db, id).function else {
        return Vec::new();
    };
    let judge = Judge::new(db, id.module);
    let pipelines = sites(&judge.knowledge, function)
        .into_iter()
        .filter_map(|site| of_pipeline(judge, function, &site));
    loops(&judge.knowledge, function, is_printed)
        .into_iter()
        .map(of_loop)
        .chain(pipelines)
        .collect()
}

impl Finding {
    fn new(code: &'static str, severity: Severity, at: Origin, message: String) -> Finding {
        Finding {
            diagnostic: Diagnostic::new(code, severity, Default::default(), message),
            at,
            related: Vec::new(),
            site: Origin::default(),
            can_fuse: false,
        }
    }

    pub fn diagnostic(&self, file: File, unit: &Unit) -> Diagnostic {
        let place = file
            .place(unit, self.at)
            .or_else(|| file.place(unit, self.site));
        let range = place.map_or_else(|| file.item_range(unit.extent().1), |(_, range)| range);
        let related = self
            .related
            .iter()
            .filter_map(|(id, origin, label)| Some((locate(file.db, *id, *origin)?, label)));
        related.fold(
            Diagnostic {
                range,
                ..self.diagnostic.clone()
            },
            |diagnostic, (location, label)| diagnostic.with_related(location, label),
        )
    }
}

fn of_loop(found: Loop) -> Finding {
    let (at, message) = match found {
        Loop::NoBaseCase { at, callee } => (
            at,
            format!(
                "this never ends: every way through {} leads back to it",
                quoted(callee)
            ),
        ),
        Loop::SameArguments { at } => (
            at,
            "this never ends: it needs the very call that it defines".to_owned(),
        ),
        Loop::EndlessList {
            at,
            consumer,
            producer,
        } => {
            let list = producer.map_or("an endless list".to_owned(), |id| {
                format!("the endless list of {}", quoted(id))
            });
            (
                at,
                format!(
                    "this never ends: {} needs the end of {list}",
                    consumer.map_or("printing".to_owned(), quoted)
                ),
            )
        }
    };
    Finding::new("never-ends", Severity::Warning, at, message)
}

fn of_pipeline(judge: Judge, function: &Function, site: &Site) -> Option<Finding> {
    let method = first_that_applies(
        &judge.knowledge,
        function,
        site,
        &laws::laws(judge.reader.db, function.id.module).laws,
    );
    // A function that hands a longer accumulator to itself is no pipeline that anyone wrote.
    let is_own_loop = |link: &Link| {
        !link.is_inspected
            && link.consumer.function.is_some_and(|id| {
                judge
                    .knowledge
                    .annotation(id)
                    .zip(judge.knowledge.annotation(function.id))
                    .is_some_and(|(a, b)| a.shares_group_with(&b))
            })
    };
    let with = |verdict| {
        site.links
            .iter()
            .find(|link| link.verdict == verdict && (method.is_some() || !is_own_loop(link)))
    };
    let hazards = [
        Verdict::UnsafeProducer,
        Verdict::UnsafeConsumer(Hazard::Accumulating),
        Verdict::UnsafeConsumer(Hazard::NonLinear),
    ];
    let obstacle = hazards
        .into_iter()
        .chain(method.is_none().then_some(Verdict::InAccumulator))
        .find_map(with);
    let mut finding = match (method, obstacle) {
        (Some(method @ Method::Deforest), _) | (Some(method), None) => not_treeless(site, method)?,
        (_, Some(link)) => {
            let mut finding = of_obstacle(judge, link);
            let remedy = method.map(|method| {
                format!(
                    "\"Fuse here\" can still remove this {}, {}",
                    link.structure.name,
                    words::remedy(method, link)
                )
            });
            finding.diagnostic.help = remedy.or(finding.diagnostic.help);
            finding
        }
        (None, None) => return None,
    };
    (finding.site, finding.can_fuse) = (site.term.origin, method.is_some());
    Some(finding)
}

fn not_treeless(site: &Site, method: Method) -> Option<Finding> {
    let link = site
        .links
        .iter()
        .find(|link| link.verdict == Verdict::Safe)
        .or(site.links.first())?;
    let mut message = format!(
        "{} builds an intermediate {} that {} only takes apart",
        stage(&link.producer),
        link.structure.name,
        stage(&link.consumer)
    );
    if !link.is_inspected {
        message = format!(
            "{} builds an intermediate {} that is only passed through {}",
            stage(&link.producer),
            link.structure.name,
            stage(&link.consumer)
        );
    }
    let how = if method == Method::Deforest {
        String::new()
    } else {
        format!(", {}", words::remedy(method, link))
    };
    let mut finding = Finding::new(
        "not-treeless",
        Severity::Information,
        site.term.origin,
        message,
    );
    finding.diagnostic.help = Some(format!("\"Fuse here\" removes it{how}"));
    Some(finding)
}

fn of_obstacle(judge: Judge, link: &Link) -> Finding {
    let (producer, consumer, at) = (
        stage(&link.producer),
        stage(&link.consumer),
        link.producer.term.origin,
    );
    let endless = format!("deforesting {consumer} with {producer} would not terminate");
    match link.verdict {
        Verdict::UnsafeProducer => {
            let mut finding = Finding::new("unsafe-producer", Severity::Warning, at, endless);
            if let Some(found) = link
                .producer
                .function
                .and_then(|id| reasons(&judge.knowledge, id).obstruction)
            {
                finding.related.push((
                    found.holder,
                    found.consumer.origin,
                    "this call consumes the recursive call, so each unfolding leaves one more"
                        .to_owned(),
                ));
                finding.diagnostic.notes.push(growing(
                    judge,
                    found.growing_terms().map(|term| in_consumer(link, term)),
                ));
            }
            finding.diagnostic.help = Some(format!(
                "write {producer} so that no call takes its recursive call apart, or state a `!law` for {consumer}"
            ));
            finding
        }
        Verdict::UnsafeConsumer(hazard) => {
            let (id, index) = owner_of_hazard(judge, link).unzip();
            let (found, index) = (
                id.map(|id| reasons(&judge.knowledge, id))
                    .unwrap_or_default(),
                index.unwrap_or_default(),
            );
            let parameter = id.map_or(format!("a parameter of {consumer}"), |id| {
                format!("{} of {}", judge.parameter(id, index), quoted(id))
            });
            if hazard == Hazard::NonLinear {
                let message = format!(
                    "fusing {consumer} with {producer} would repeat work: {parameter} is used more than once"
                );
                let mut finding = Finding::new("non-linear-parameter", Severity::Hint, at, message);
                let uses = id
                    .zip(found.repeated.into_iter().nth(index).flatten())
                    .into_iter()
                    .flat_map(|(id, (_, uses))| uses.into_iter().map(move |at| (id, at)));
                finding
                    .related
                    .extend(uses.map(|(id, at)| (id, at, "it is used here".to_owned())));
                finding.diagnostic.help = Some(format!(
                    "the {} is shared, so building it once is the cheaper way",
                    link.structure.name
                ));
                return finding;
            }
            let is_unbounded = id
                .and_then(|id| {
                    Some(
                        judge
                            .knowledge
                            .annotation(id)?
                            .parameters
                            .get(index)?
                            .is_unbounded,
                    )
                })
                .unwrap_or(true);
            let message = if is_unbounded {
                format!("{endless}: {parameter} grows")
            } else {
                format!(
                    "deforestation cannot fuse {consumer} with {producer}: {parameter} accumulates"
                )
            };
            let mut finding =
                Finding::new("accumulating-parameter", Severity::Warning, at, message);
            if let Some(growth) = found.growth.into_iter().nth(index).flatten() {
                finding.related.push((
                    growth.holder,
                    growth.argument.origin,
                    "each recursive call passes more than it was given".to_owned(),
                ));
                let later = growth.growing_terms(&link.producer.term);
                let terms =
                    std::iter::once(link.consumer.term.clone()).chain(later.iter().cloned());
                finding
                    .diagnostic
                    .notes
                    .extend((is_unbounded && !later.is_empty()).then(|| growing(judge, terms)));
            }
            finding
        }
        _ => {
            let message = format!(
                "deforestation cannot fuse {consumer} with {producer}, which builds its {} in an accumulator",
                link.structure.name
            );
            Finding::new("accumulating-parameter", Severity::Warning, at, message)
        }
    }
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

fn growing(judge: Judge, terms: impl IntoIterator<Item = Expr>) -> String {
    let lines = terms
        .into_iter()
        .map(|term| format!("\n  {}", judge.reader.term(&term)));
    format!("the terms grow without end:{}", lines.collect::<String>())
}
