//! Remembers the diagnostics of each unit from one keystroke to the next.
//!
//! After an edit salsa would visit the queries of every unit, only to find nearly all unchanged. If
//! the outline and all other files are as they were, only the units whose items differ and those
//! that call them can have anything new to say. The others' diagnostics have merely moved.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Database, Outline, Unit, UnitKind, outline};
use treeless_syntax::{ParsedItem, TextRange, TextSize};

use crate::Diagnostic;
use crate::diagnostics::of_unit;
use crate::diagnostics::unused::{self, Needs};
use crate::file::{File, map_on_cores};

/// The units that one core takes at a time.
const CHUNK: usize = 50;

/// What the last check of a file has found.
#[derive(Clone, Default)]
pub struct Checkpoint(Option<Arc<Known>>);

struct Known {
    outline: Arc<Outline>,
    outside: u64,
    items: Vec<ParsedItem>,
    units: Vec<Arc<Found>>,
}

struct Found {
    /// The units of the same file that it calls.
    callees: Vec<Symbol>,
    needs: Needs,
    /// Each with the item of each of its ranges in this file, and that item's start at the time.
    diagnostics: Vec<(Diagnostic, Vec<(u32, TextSize)>)>,
}

impl Checkpoint {
    /// The diagnostics of all units, and what to remember.
    pub(crate) fn advance(&self, db: &Database, id: Symbol) -> (Vec<Diagnostic>, Checkpoint) {
        let (file, outline, outside) = (File::new(db, id), outline(db, id), db.writes_outside(id));
        let old = self
            .0
            .as_deref()
            .filter(|old| Arc::ptr_eq(&old.outline, outline) && old.outside == outside);
        let mut units: Vec<Option<Arc<Found>>> = old
            .and_then(|old| old.still_valid(file))
            .unwrap_or_else(|| vec![None; outline.units.len()]);
        let stale: Vec<&Unit> = std::iter::zip(&outline.units, &units)
            .filter(|(_, found)| found.is_none())
            .map(|(unit, _)| unit)
            .collect();
        let fresh = map_on_cores(
            db,
            &stale.chunks(CHUNK).collect::<Vec<_>>(),
            4,
            |db, chunk| {
                let file = File::new(db, id);
                chunk
                    .iter()
                    .map(|unit| Arc::new(Found::new(file, unit)))
                    .collect::<Vec<_>>()
            },
        );
        units
            .iter_mut()
            .filter(|found| found.is_none())
            .zip(fresh.into_iter().flatten())
            .for_each(|(slot, found)| *slot = Some(found));
        let units: Vec<Arc<Found>> = units.into_iter().flatten().collect();
        let needs: Vec<&Needs> = units.iter().map(|found| &found.needs).collect();
        let diagnostics = units
            .iter()
            .flat_map(|found| &found.diagnostics)
            .map(|(diagnostic, anchors)| moved(file, diagnostic, anchors))
            .chain(unused::diagnostics(file, &needs))
            .collect();
        let known = Known {
            outline: Arc::clone(outline),
            outside,
            items: file.parse.items().to_vec(),
            units,
        };
        (diagnostics, Checkpoint(Some(Arc::new(known))))
    }
}

impl Known {
    /// `None` if nothing is: any unit may use a law.
    fn still_valid(&self, file: File) -> Option<Vec<Option<Arc<Found>>>> {
        let mut callers: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        for (index, found) in self.units.iter().enumerate() {
            found
                .callees
                .iter()
                .for_each(|callee| callers.entry(*callee).or_default().push(index));
        }
        let has_changed = |item: u32| {
            self.items
                .get(item as usize)
                .zip(file.parse.items().get(item as usize))
                .is_none_or(|(old, new)| !Arc::ptr_eq(old.tree(), new.tree()))
        };
        let is_touched = |unit: &Unit| {
            unit.declaration.is_some_and(|(item, _)| has_changed(item))
                || unit.items.iter().any(|item| has_changed(*item))
        };
        let mut pending: Vec<usize> = file
            .outline
            .units
            .iter()
            .enumerate()
            .filter(|(_, unit)| is_touched(unit))
            .map(|(index, _)| index)
            .collect();
        let mut valid: Vec<Option<Arc<Found>>> = self.units.iter().cloned().map(Some).collect();
        while let Some(index) = pending.pop() {
            let unit = file
                .outline
                .units
                .get(index)
                .filter(|unit| unit.kind != UnitKind::Law)?;
            if valid.get_mut(index)?.take().is_some() {
                pending.extend(callers.get(&unit.id.name).into_iter().flatten());
            }
        }
        Some(valid)
    }
}

impl Found {
    fn new(file: File, unit: &Unit) -> Found {
        let checked = file.checked(unit);
        let bodies = checked
            .function
            .iter()
            .flat_map(|function| function.equations.iter().map(|equation| &equation.body));
        let bodies = bodies.chain(checked.law.iter().flat_map(|law| [&law.left, &law.right]));
        let own = bodies
            .flat_map(|body| body.callees())
            .filter(|callee: &Global| callee.module == file.id);
        let anchored = |mut diagnostic: Diagnostic| {
            let items = ranges(file, &mut diagnostic)
                .map(|range| file.item_at(range.start()).unwrap_or_default());
            let anchors = items
                .map(|item| (item, file.item_range(item).start()))
                .collect();
            (diagnostic, anchors)
        };
        Found {
            callees: own.map(|callee| callee.name).collect(),
            needs: Needs::of(file, unit),
            diagnostics: of_unit(file, unit, checked)
                .into_iter()
                .map(anchored)
                .collect(),
        }
    }
}

fn ranges<'d>(
    file: File,
    diagnostic: &'d mut Diagnostic,
) -> impl Iterator<Item = &'d mut TextRange> {
    let id = file.id;
    let related = diagnostic
        .related
        .iter_mut()
        .map(|related| &mut related.location)
        .filter(move |location| location.file == id);
    std::iter::once(&mut diagnostic.range).chain(related.map(|location| &mut location.range))
}

fn moved(file: File, diagnostic: &Diagnostic, anchors: &[(u32, TextSize)]) -> Diagnostic {
    let mut diagnostic = diagnostic.clone();
    for (range, (item, start)) in ranges(file, &mut diagnostic).zip(anchors) {
        *range = *range + file.item_range(*item).start() - *start;
    }
    diagnostic
}
