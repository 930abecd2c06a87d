//! What fusion has to say about one unit: one finding for each pipeline, and the loops.
//!
//! A finding holds no offsets, so it is worked out again only when code that it rests on changes.
//! It says that a structure can go only if a method applies to it.
//!
//! Only a caller that composes an unsafe pair is warned. A function's own recursion is how it has
//! to be written, so all of it together gets one note if there is a fix, and else one hint.

use treeless_fusion::{
    Hazard, Idiom, Link, Loop, Method, Site, Verdict, all_sites, first_that_applies, loops,
};
use treeless_ir::{Function, Global, Origin};
use treeless_refactor::warnings::{self, is_recursive_call, obstacle};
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
    pub idiom: Option<Idiom>,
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
    let mut pipelines: Vec<Finding> = all_sites(&judge.knowledge, function)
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
            idiom: None,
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
    if site
        .idiom
        .is_some_and(|idiom| !is_worth_a_hint(site, idiom))
    {
        return None;
    }
    let method = first_that_applies(
        &judge.knowledge,
        function,
        site,
        &laws::laws(judge.reader.db, function.id.module).laws,
    );
    if let Some(idiom) = site.idiom {
        return method.and_then(|_| of_idiom(site, idiom));
    }
    let mut finding = match obstacle(&judge.knowledge, function, site, method) {
        Some(found) if found.is_own => of_own_recursion(judge, function, found.link, method),
        Some(found) => of_unsafe_pair(judge, found.link, method),
        None => not_treeless(site, method?)?,
    };
    (finding.site, finding.can_fuse) = (site.term.origin, method.is_some());
    Some(finding)
}

/// A constant such as `sum [1, 2]`, and a piece of text such as `"(" <> rest`, are best left as they read.
fn is_worth_a_hint(site: &Site, idiom: Idiom) -> bool {
    let is_append = |link: &Link| link.consumer.function.is_some_and(|id| id.name == "<>");
    match idiom {
        Idiom::KnownFunction => site.links.iter().any(builds_for_each_call),
        Idiom::WrittenOut | Idiom::CallPattern => {
            !site.term.free_variables().is_empty() && !site.links.iter().any(is_append)
        }
        Idiom::Tuple | Idiom::Closure => true,
    }
}

/// Whether a function argument costs more than its one closure. `map (+ 1) xs` is as good as it gets.
fn builds_for_each_call(link: &Link) -> bool {
    let is_users = link
        .consumer
        .function
        .is_none_or(|id| treeless_semantics::library::text(&id.module).is_none());
    let body = link.producer.term.children().next();
    is_users
        || body.is_some_and(|body| {
            matches!(
                body.kind,
                treeless_ir::Kind::Split(..) | treeless_ir::Kind::Lambda(..)
            )
        })
}

/// A hint, since each saves a little and a program has many.
fn of_idiom(site: &Site, idiom: Idiom) -> Option<Finding> {
    let message = format!(
        "{} need not be built",
        words::built_by(idiom, site.links.first()?)
    );
    let mut finding = Finding::new(
        "avoidable-allocation",
        Severity::Hint,
        site.term.origin,
        message,
    );
    finding.diagnostic.help = Some("\"Fuse here\" removes it".to_owned());
    (finding.site, finding.idiom, finding.can_fuse) = (site.term.origin, Some(idiom), true);
    Some(finding)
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
        _ if is_recursive_call(&judge.knowledge, function, &link.consumer.term) => {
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
        warnings::code(link),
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
