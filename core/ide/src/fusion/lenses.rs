//! The lenses above functions and expressions.

use treeless_ir::Symbol;
use treeless_semantics::{Db, UnitKind};
use treeless_syntax::{TextRange, TextSize};

use super::Pipeline;
use super::candidates::Options;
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

/// The title of the [`Lens::Fuse`] at `offset`, with the measured saving. `None` if nothing pays.
pub fn fuse_lens_title(db: &dyn Db, file: Symbol, offset: TextSize) -> Option<String> {
    const MOST_PIPELINES: usize = 8;
    let file = File::new(db, file);
    let pipelines = Pipeline::all_in(file, file.unit_around(offset)?);
    let best = pipelines
        .iter()
        .take(MOST_PIPELINES)
        .filter_map(|pipeline| {
            pipeline
                .attempts(Options::default(), false)
                .into_iter()
                .next()?
                .result
                .ok()
        });
    let savings: Vec<Option<Saving>> = best.map(|candidate| candidate.saving).collect();
    let most = savings
        .iter()
        .flatten()
        .min_by_key(|saving| saving.after.steps + saving.after.heap())
        .and_then(|saving| saving.describe());
    Some(match (savings.len(), most) {
        (0, _) => return None,
        (_, None) => "Fuse".to_owned(),
        (1, Some(saving)) => format!("Fuse: {saving}"),
        (count, Some(saving)) => format!("Fuse {count} pipelines: at least {saving}"),
    })
}
