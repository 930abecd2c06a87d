//! Fuses a whole file or function by the plan, and says what that did.

use treeless_fusion::Method;
use treeless_ir::{Global, Symbol};
use treeless_refactor::candidate::{Bench, Refusal};
use treeless_refactor::plan::{self, Choice, Plan, Settings, Step};
use treeless_refactor::size::tokens;
use treeless_refactor::write::write;
use treeless_semantics::{Database, Db, Key, Unit, UnitKind};
use treeless_syntax::TextSize;

use super::{function_name, words};
use crate::diagnostics::findings::findings;
use crate::facts::Knowledge;
use crate::file::File;
use crate::{Edit, Saving};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// With none, methods follow one another and the plan picks.
    pub method: Option<Method>,
    /// Takes the first result untested, which tests the methods themselves.
    pub skips_referee: bool,
}

/// Which fusions are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Take {
    WorthItsLines,
    AllThatSaves,
    /// Whatever applies, untested. The number picks among the results for a pipeline.
    Untested(usize),
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    pub fused: Fused,
    /// Of the file's top-level expressions, if they run to their end.
    pub saving: Option<Saving>,
    /// The tokens before and after.
    pub tokens: [usize; 2],
    pub more_lines: i64,
    /// How many pipelines were not worth their lines.
    pub passed_over: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    File,
    /// The function or expression at an offset, and the functions that fusing it makes.
    Around(TextSize),
}

#[derive(Debug, Default)]
pub struct Fused {
    pub text: String,
    pub changes: Vec<Change>,
    /// The functions in which each fusion would lead on to another, and multiply the text.
    /// `None` is a top-level expression.
    pub left_alone: Vec<Option<Symbol>>,
    /// The results that the referee found to be wrong. There should be none.
    pub bugs: Vec<String>,
}

#[derive(Debug)]
pub struct Change {
    /// `None` in a top-level expression.
    pub function: Option<Symbol>,
    pub methods: Vec<Method>,
    pub summary: String,
    pub saving: Option<Saving>,
}

/// The offset of the function `name`, for [`Extent::Around`].
pub fn find_function(db: &dyn Db, file: Symbol, name: &str) -> Option<TextSize> {
    let file = File::new(db, file);
    let unit = file
        .outline
        .unit(name.into())
        .filter(|unit| unit.kind == UnitKind::Function)?;
    Some(file.item_range(unit.extent().1).start())
}

/// How many pipelines a method applies to. It makes no edit, and so is quick.
pub fn count_fusible(db: &dyn Db, file: Symbol, extent: Extent) -> usize {
    let units = units_in(File::new(db, file), extent);
    units
        .into_iter()
        .flat_map(|unit| findings(db, unit))
        .filter(|finding| finding.can_fuse)
        .count()
}

/// Whether [`fuse_all`] would change anything. For a whole file, it is a guess.
pub fn pays_to_fuse(db: &dyn Db, file: Symbol, extent: Extent) -> bool {
    const MOST_TRIED: usize = 16;
    let file = File::new(db, file);
    let promising = units_in(file, extent)
        .into_iter()
        .filter(|unit| findings(db, unit).iter().any(|finding| finding.can_fuse));
    // One function that pays by itself is the best guess that needs no run of the whole program.
    promising
        .take(MOST_TRIED)
        .any(|unit| *pays_alone(db, Key::new(db, unit.id)))
}

#[salsa::tracked]
fn pays_alone<'db>(db: &'db dyn Db, key: Key<'db>) -> bool {
    let id = key.id(db);
    !plan::for_unit(*File::new(db, id.module), id, Settings::default())
        .layer
        .is_empty()
}

/// `progress` is told how many functions are done, and how many are known to need looking at.
pub fn fuse_all(
    db: &Database,
    id: Symbol,
    extent: Extent,
    options: Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Fused {
    let take = if options.skips_referee {
        Take::Untested(0)
    } else {
        Take::WorthItsLines
    };
    fuse_planned(db, id, extent, options.method, take, progress).fused
}

/// The same, with a choice of what is taken, and with the figures of the whole.
pub fn fuse_planned(
    db: &Database,
    id: Symbol,
    extent: Extent,
    method: Option<Method>,
    take: Take,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Report {
    let (file, knowledge) = (File::new(db, id), Knowledge::new(db, id));
    let choice = match take {
        Take::WorthItsLines => Choice::Worth,
        Take::AllThatSaves => Choice::All,
        Take::Untested(turn) => Choice::Untested(turn),
    };
    let (settings, old) = (Settings { method, choice }, file.parse.text());
    let mut report = Report::default();
    report.fused.text = old.to_owned();
    let Plan {
        layer,
        record,
        saving,
    } = match (extent, units_in(file, extent).first()) {
        (Extent::File, _) => plan::for_file(db, id, settings, progress),
        (_, Some(unit)) => plan::for_unit(*file, unit.id, settings),
        (_, None) => return report,
    };
    let name = |id: Global| {
        file.outline
            .unit(id.name)
            .filter(|_| id.is_declared())
            .map_or(Some(id.name), function_name)
    };
    let place =
        |id: Global| name(id).map_or("an expression".to_owned(), |name| format!("`{name}`"));
    let bug = |(id, method, refusal): &(Global, Method, Refusal)| {
        format!(
            "{} in {}: {}",
            method.name(),
            place(*id),
            words::refusal(refusal)
        )
    };
    report.fused.bugs = record.bugs.iter().map(bug).collect();
    report.fused.bugs.sort();
    report.fused.bugs.dedup();
    report.fused.left_alone = record.left_alone.iter().map(|id| name(*id)).collect();
    report.passed_over = record.passed_over;
    match write(Bench {
        file: *file,
        draft: layer.over(&knowledge),
        lints: false,
    }) {
        Ok(written) => {
            report.fused.text = Edit::apply(old, &written.edits);
            report.fused.changes = record
                .steps
                .into_iter()
                .map(|step| change(file, name(step.host), step))
                .collect();
            (report.saving, report.more_lines) = (saving, written.more_lines(old));
        }
        Err(objection) => report.fused.bugs.push(format!(
            "the plan: {}",
            words::refusal(&Refusal::Objection(objection))
        )),
    }
    report.tokens = [old, &report.fused.text].map(tokens);
    report
}

pub(super) fn units_in<'db>(file: File<'db>, extent: Extent) -> Vec<&'db Unit> {
    match extent {
        Extent::File => file.outline.units.iter().collect(),
        Extent::Around(offset) => file.unit_around(offset).into_iter().collect(),
    }
}

fn change(file: File, function: Option<Symbol>, step: Step) -> Change {
    let whose = if step.is_of_workload {
        " in the whole run"
    } else {
        ""
    };
    let figures = step
        .saving
        .and_then(Saving::describe)
        .map(|figures| figures + whose);
    Change {
        function,
        summary: words::summary(file, &step.site, &step.rewrite, figures),
        methods: step.rewrite.methods,
        saving: step.saving,
    }
}
