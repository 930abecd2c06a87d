//! What fusion has to say about one unit: one finding for each pipeline, and the loops.
//!
//! A finding holds no offsets, so it is worked out again only when code that it rests on changes.
//! It says that a structure can go only if a method has removed it.
//!
//! Only a caller that composes an unsafe pair is warned. A function's own recursion is how it has
//! to be written, so all of it together gets one note if there is a fix, and else one hint.

use treeless_fusion::{
    Facts, Hazard, Link, Loop, Method, Site, Stage, Verdict, first_that_applies, loops, sites,
};
use treeless_ir::{Expr, Function, Global, Kind, Origin};
use treeless_semantics::{Db, Key, Unit, UnitKind, checked};

use crate::diagnostics::obstacles::Obstacle;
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
    is_own_recursion: bool,
    /// Its diagnostic is that of another finding, which speaks for both.
    pub is_repeat: bool,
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
    let mut pipelines: Vec<Finding> = sites(&judge.knowledge, function)
        .into_iter()
        .filter_map(|site| of_pipeline(judge, function, &site))
        .collect();
    merge_own_recursion(&mut pipelines);
    loops(&judge.knowledge, function, is_printed)
        .into_iter()
        .map(of_loop)
        .chain(pipelines)
        .collect()
}

/// The first that has a fix, or else the first, speaks for all.
fn merge_own_recursion(findings: &mut [Finding]) {
    let mut own: Vec<&mut Finding> = findings
        .iter_mut()
        .filter(|finding| finding.is_own_recursion)
        .collect();
    own.sort_by_key(|finding| !finding.can_fuse);
    let Some((speaker, others)) = own.split_first_mut() else {
        return;
    };
    for other in others {
        **other = Finding {
            site: other.site,
            can_fuse: other.can_fuse,
            is_repeat: true,
            ..speaker.clone()
        };
    }
}

impl Finding {
    fn new(code: &'static str, severity: Severity, at: Origin, message: String) -> Finding {
        Finding {
            diagnostic: Diagnostic::new(code, severity, Default::default(), message),
            at,
            related: Vec::new(),
            site: Origin::default(),
            can_fuse: false,
            is_own_recursion: false,
            is_repeat: false,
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
    let is_recursive = |term: &Expr| is_recursive_call(judge, function, term);
    let is_own = |link: &Link| {
        is_recursive(&link.consumer.term)
            || link.producer.term.any(is_recursive)
            || [&link.consumer, &link.producer]
                .into_iter()
                .any(|stage| is_local_recursion(function, stage))
    };
    // A function that hands a longer accumulator to itself is no pipeline that anyone wrote.
    let is_own_loop = |link: &Link| !link.is_inspected && is_recursive(&link.consumer.term);
    let hazards = [
        Verdict::UnsafeProducer,
        Verdict::UnsafeConsumer(Hazard::Accumulating),
        Verdict::UnsafeConsumer(Hazard::NonLinear),
    ];
    let obstacle = hazards
        .into_iter()
        .chain(method.is_none().then_some(Verdict::InAccumulator))
        .flat_map(|verdict| {
            site.links
                .iter()
                .filter(move |link| link.verdict == verdict)
        })
        .filter(|link| method.is_some() || !is_own_loop(link))
        .min_by_key(|link| {
            (
                link.verdict == Verdict::UnsafeConsumer(Hazard::NonLinear),
                is_own(link),
            )
        });
    let mut finding = match (method, obstacle) {
        (Some(method @ Method::Deforest), _) | (Some(method), None) => not_treeless(site, method)?,
        (_, Some(link)) if is_own(link) => of_own_recursion(judge, function, link, method),
        (_, Some(link)) => of_unsafe_pair(judge, link, method),
        (None, None) => return None,
    };
    (finding.site, finding.can_fuse) = (site.term.origin, method.is_some());
    Some(finding)
}

fn is_recursive_call(judge: Judge, function: &Function, term: &Expr) -> bool {
    let annotation = |id: Global| judge.knowledge.annotation(id);
    matches!(term.kind, Kind::Call(id, _) if id.module == function.id.module
        && annotation(id)
            .zip(annotation(function.id))
            .is_some_and(|(callee, caller)| callee.shares_group_with(&caller)))
}

/// Whether `stage` calls a local function from within the `letrec` that defines it.
fn is_local_recursion(function: &Function, stage: &Stage) -> bool {
    let is_call = stage.function.is_none()
        && stage.term.origin.0.is_some()
        && matches!(stage.term.kind, Kind::Call(..));
    let defines_it = |expr: &Expr| {
        matches!(&expr.kind, Kind::LetRec(_, value, _)
            if value.any(|part| part.origin == stage.term.origin))
    };
    is_call && function.body.any(defines_it)
}

fn of_unsafe_pair(judge: Judge, link: &Link, method: Option<Method>) -> Finding {
    let obstacle = Obstacle::of(judge, link);
    let severity = match link.verdict {
        Verdict::UnsafeConsumer(Hazard::NonLinear) => Severity::Hint,
        _ => Severity::Warning,
    };
    let message = format!(
        "the {} of {} cannot be deforested: {}",
        link.structure.name,
        stage(&link.producer),
        obstacle.consequence
    );
    let mut finding = Finding::new(obstacle.code, severity, link.producer.term.origin, message);
    finding.related = obstacle.causes;
    if severity == Severity::Warning {
        let note = "this is about the optimisation; the program itself is not at fault";
        finding.diagnostic.notes.push(note.to_owned());
    }
    if let Some((_, _, label)) = finding.related.first_mut()
        && !obstacle.terms.is_empty()
    {
        *label += &format!(
            ", so the terms grow: `{}`, ...",
            obstacle.terms.join("`, `")
        );
    }
    finding.diagnostic.help = match method {
        Some(method) => Some(format!(
            "\"Fuse here\" can still remove this {}, {}",
            link.structure.name,
            words::remedy(method, link)
        )),
        None => Some(obstacle.advice),
    };
    finding
}

fn of_own_recursion(
    judge: Judge,
    function: &Function,
    link: &Link,
    method: Option<Method>,
) -> Finding {
    let (producer, consumer) = (stage(&link.producer), stage(&link.consumer));
    let structure = link.structure.name;
    let what = match link.verdict {
        _ if is_recursive_call(judge, function, &link.consumer.term) => {
            format!("a new {structure} from {producer} is passed to {consumer}")
        }
        _ if link.is_inspected => {
            format!("{consumer} takes apart a new {structure} from {producer}")
        }
        _ => format!("a new {structure} from {producer} is passed through {consumer}"),
    };
    let (severity, verdict) = match method {
        Some(_) => (Severity::Information, "can be optimised"),
        None => (Severity::Hint, "cannot be optimised by fusion"),
    };
    let mut finding = Finding::new(
        Obstacle::code(link),
        severity,
        link.producer.term.origin,
        format!("this recursion {verdict}: at each step, {what}"),
    );
    finding.diagnostic.help = Some(match method {
        Some(method) => format!(
            "\"Fuse here\" removes this {structure}, {}",
            words::remedy(method, link)
        ),
        None => "nothing needs to change; the program itself is not at fault".to_owned(),
    });
    finding.is_own_recursion = true;
    finding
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
