//! The lenses above functions and expressions.

use treeless_ir::Symbol;
use treeless_refactor::candidate::Bench;
use treeless_refactor::knowledge::Knowledge;
use treeless_refactor::plan::{self, Settings};
use treeless_refactor::referee::Referee;
use treeless_refactor::write::write;
use treeless_semantics::{Db, UnitKind};
use treeless_syntax::{TextRange, TextSize};

use super::words;
use crate::Saving;
use crate::diagnostics::findings::findings;
use crate::file::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lens {
    Fuse,
    Run,
}

/// Each on the line above which it is shown.
pub fn lenses(db: &dyn Db, file: Symbol) -> Vec<(TextRange, Lens)> {
    let file = File::new(db, file);
    let mut lenses = Vec::new();
    for unit in file
        .outline
        .units
        .iter()
        .filter(|unit| file.checked(unit).function.is_some())
    {
        let start = TextRange::empty(file.unit_range(unit).start());
        lenses.extend(
            matches!(unit.kind, UnitKind::Expression | UnitKind::Write)
                .then_some((start, Lens::Run)),
        );
        lenses.extend(
            findings(db, unit)
                .iter()
                .any(|finding| finding.can_fuse)
                .then_some((start, Lens::Fuse)),
        );
    }
    lenses
}

/// The title of the [`Lens::Fuse`] at `offset`: what its edit does. `None` if nothing pays.
pub fn fuse_lens_title(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<String> {
    fuse_lens_title_in(db, file, offset, false)
}

/// The same. With `is_profiled`, the saving is a share of the whole program's run.
pub fn fuse_lens_title_in(
    db: &dyn Db,
    file: Symbol,
    offset: TextSize,
    is_profiled: bool,
) -> Option<String> {
    let file = File::new(db, file);
    let unit = file.unit_around(offset)?;
    let (function, knowledge) = (
        file.checked(unit).function.as_ref()?,
        Knowledge::new(db, file.id),
    );
    let plan = plan::for_unit(*file, unit.id, Settings::default());
    if plan.layer.is_empty() {
        return None;
    }
    let draft = plan.layer.over(&knowledge);
    let written = write(Bench {
        file: *file,
        draft,
        lints: false,
    })
    .ok()?;
    let of_whole = is_profiled
        .then(|| super::profile::share_saved(file, &plan.layer))
        .flatten();
    let saving = match of_whole {
        Some(share) if share < 0.005 => Some("under 1% of the program's heap".to_owned()),
        Some(share) => Some(format!("{:.0}% of the program's heap", 100.0 * share)),
        None => Referee::new(&knowledge, function)
            .saving(&draft)
            .and_then(Saving::describe),
    };
    let figures: Vec<String> = saving
        .into_iter()
        .chain([words::lines(written.more_lines(file.parse.text()))])
        .collect();
    Some(match plan.record.steps.len() {
        1 => format!("Fuse: {}", figures.join(", ")),
        count => format!("Fuse {count} pipelines: {}", figures.join(", ")),
    })
}
