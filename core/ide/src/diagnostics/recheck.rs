//! Remembers the diagnostics of each unit from one keystroke to the next.
//!
//! After an edit salsa would visit the queries of every unit, only to find nearly all unchanged. If
//! the outline and all other files are as they were, only the units whose items differ and those
//! that call them can have anything new to say. The others' diagnostics have merely moved.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::Facts;
use treeless_ir::{Global, Symbol};
use treeless_refactor::knowledge::Knowledge;
use treeless_semantics::{Checked, Database, Outline, Unit, UnitKind, all_checked, outline};
use treeless_syntax::{ItemTree, ParsedItem, TextRange, TextSize};

use crate::Diagnostic;
use crate::diagnostics::of_unit;
use crate::diagnostics::unused::{self, Needs};
use crate::file::{File, map_on_cores};

/// The units that one core takes at a time.
const CHUNK: usize = 50;
/// The items that two checkpoints share or do not.
const ITEMS_IN_A_RUN: usize = 128;

type Run = Arc<[Arc<ItemTree>]>;

/// What the last check of a file has found.
#[derive(Clone, Default)]
pub struct Checkpoint(Option<Arc<Known>>);

struct Known {
    outline: Arc<Outline>,
    outside: u64,
    trees: Vec<Run>,
    graph: Arc<Graph>,
    /// Each with the index of its unit.
    diagnostics: Vec<(usize, Arc<Anchored>)>,
}

/// What depends on whom. Most edits leave it as it is.
struct Graph {
    units: Vec<Arc<Uses>>,
    /// A file that is checked only once has no need of them.
    dependants: OnceLock<Dependants>,
    unused: Vec<Anchored>,
}

struct Dependants {
    callers: FxHashMap<Symbol, Vec<usize>>,
    /// Each item with a unit that it belongs to, in order.
    owners: Vec<(u32, usize)>,
}

#[derive(PartialEq)]
struct Uses {
    /// The units of the same file that it calls.
    callees: Vec<Symbol>,
    needs: Needs,
}

/// With the item of each of its ranges in this file, and that item's start at the time.
struct Anchored(Diagnostic, Vec<(u32, TextSize)>);

impl Checkpoint {
    /// The diagnostics of all units, and what to remember.
    pub(crate) fn advance(&self, db: &Database, id: Symbol) -> (Vec<Diagnostic>, Checkpoint) {
        let (file, outline, outside) = (File::new(db, id), outline(db, id), db.writes_outside(id));
        let old = self
            .0
            .as_deref()
            .filter(|old| Arc::ptr_eq(&old.outline, outline) && old.outside == outside);
        let (trees, changed) = compare(old.map_or(&[], |old| &old.trees), file.parse.items());
        let (old, stale) =
            match old.and_then(|old| Some((old, old.graph.affected(file, &changed)?))) {
                Some((old, stale)) => (Some(old), stale),
                None => (None, (0..outline.units.len()).collect()),
            };
        let chunks: Vec<&[usize]> = stale.chunks(CHUNK).collect();
        let checked = map_on_cores(db, &chunks, 2, |db, chunk| check(File::new(db, id), chunk));
        let kept = old
            .iter()
            .flat_map(|old| &old.diagnostics)
            .filter(|(index, _)| stale.binary_search(index).is_err());
        let (mut diagnostics, mut fresh): (Vec<_>, _) = (kept.cloned().collect(), Vec::new());
        for (index, uses, found) in checked.into_iter().flatten() {
            diagnostics.extend(found.into_iter().map(|one| (index, one)));
            fresh.push((index, uses));
        }
        diagnostics.sort_by_key(|(index, _)| *index);
        let graph = Graph::after(old.map(|old| &old.graph), file, fresh, &changed);
        let all = diagnostics
            .iter()
            .map(|(_, one)| &**one)
            .chain(&graph.unused)
            .map(|one| one.moved(file))
            .collect();
        let known = Known {
            outline: Arc::clone(outline),
            outside,
            trees,
            graph,
            diagnostics,
        };
        (all, Checkpoint(Some(Arc::new(known))))
    }
}

/// Takes all of these units through each pass before the next. The code of one pass fits the
/// processor's caches, and that of all does not: unit by unit takes a sixth longer.
fn check(file: File, indices: &[usize]) -> Vec<(usize, Uses, Vec<Arc<Anchored>>)> {
    let units: Vec<(usize, &Unit)> = (indices.iter())
        .filter_map(|index| Some((*index, file.outline.units.get(*index)?)))
        .collect();
    // A type's map function has no text to speak of, and is derived when something calls it.
    let is_written = |unit: &Unit| !matches!(unit.kind, UnitKind::Map(_));
    let written = units.iter().filter(|(_, unit)| is_written(unit));
    let mut written = all_checked(file.db, written.map(|(_, unit)| unit.id)).into_iter();
    let blank = Checked::default();
    let checked: Vec<&Checked> = (units.iter())
        .filter_map(|(_, unit)| {
            if is_written(unit) {
                written.next()
            } else {
                Some(&blank)
            }
        })
        .collect();
    let both = || std::iter::zip(&units, &checked);
    let uses: Vec<Uses> = both()
        .map(|((_, unit), checked)| Uses::of(file, unit, checked))
        .collect();
    let knowledge = Knowledge::new(file.db, file.id);
    for callee in uses.iter().flat_map(|uses| &uses.callees) {
        knowledge.annotation(Global::declared(file.id, *callee));
    }
    let found = |unit, checked| {
        let all = of_unit(file, unit, checked).into_iter();
        all.map(|one| Arc::new(Anchored::new(file, one))).collect()
    };
    (both().zip(uses))
        .map(|(((index, unit), checked), uses)| (*index, uses, found(unit, checked)))
        .collect()
}

/// The trees of `items`, in runs that are shared with `old` where they can be, and the items that differ.
fn compare(old: &[Run], items: &[ParsedItem]) -> (Vec<Run>, Vec<u32>) {
    let (mut runs, mut changed) = (Vec::new(), Vec::new());
    for (index, run) in items.chunks(ITEMS_IN_A_RUN).enumerate() {
        let (known, before) = (old.get(index), changed.len());
        let is_same = |place: usize, item: &ParsedItem| {
            known
                .and_then(|known| known.get(place))
                .is_some_and(|tree| Arc::ptr_eq(tree, item.tree()))
        };
        let differing = run
            .iter()
            .enumerate()
            .filter(|(place, item)| !is_same(*place, item));
        changed.extend(differing.map(|(place, _)| (index * ITEMS_IN_A_RUN + place) as u32));
        let shared = known.filter(|_| changed.len() == before).cloned();
        runs.push(
            shared.unwrap_or_else(|| run.iter().map(|item| Arc::clone(item.tree())).collect()),
        );
    }
    (runs, changed)
}

impl Graph {
    /// `fresh` has all the units, unless there is an `old` graph.
    fn after(
        old: Option<&Arc<Graph>>,
        file: File,
        fresh: Vec<(usize, Uses)>,
        changed: &[u32],
    ) -> Arc<Graph> {
        if let Some(old) = old
            && fresh
                .iter()
                .all(|(index, uses)| old.units.get(*index).is_some_and(|known| **known == *uses))
            && old
                .unused
                .iter()
                .flat_map(|one| &one.1)
                .all(|(item, _)| !changed.contains(item))
        {
            return Arc::clone(old);
        }
        let mut units = old.map_or(Vec::new(), |old| old.units.clone());
        for (index, uses) in fresh {
            match units.get_mut(index) {
                Some(known) => *known = Arc::new(uses),
                None => units.push(Arc::new(uses)),
            }
        }
        let needs: Vec<&Needs> = units.iter().map(|uses| &uses.needs).collect();
        let unused = unused::diagnostics(file, &needs)
            .into_iter()
            .map(|one| Anchored::new(file, one))
            .collect();
        Arc::new(Graph {
            units,
            dependants: OnceLock::new(),
            unused,
        })
    }

    /// The units of the `changed` items and all that call them, in order. `None` if one is a law, which any unit may use.
    fn affected(&self, file: File, changed: &[u32]) -> Option<Vec<usize>> {
        let Dependants { callers, owners } = self
            .dependants
            .get_or_init(|| Dependants::new(file.outline, &self.units));
        let owners = |item: &u32| {
            let first = owners.partition_point(|(other, _)| other < item);
            let item = *item;
            owners
                .iter()
                .skip(first)
                .take_while(move |(other, _)| *other == item)
                .map(|(_, index)| *index)
        };
        let (mut pending, mut found): (Vec<usize>, _) = (
            changed.iter().flat_map(owners).collect(),
            FxHashSet::default(),
        );
        while let Some(index) = pending.pop() {
            let unit = file
                .outline
                .units
                .get(index)
                .filter(|unit| unit.kind != UnitKind::Law)?;
            if found.insert(index) {
                pending.extend(callers.get(&unit.id.name).into_iter().flatten());
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        Some(found)
    }
}

impl Dependants {
    fn new(outline: &Outline, units: &[Arc<Uses>]) -> Dependants {
        let (mut callers, mut owners) = (FxHashMap::<Symbol, Vec<usize>>::default(), Vec::new());
        for (index, (unit, uses)) in std::iter::zip(&outline.units, units).enumerate() {
            for callee in &uses.callees {
                callers.entry(*callee).or_default().push(index);
            }
            let declaration = unit.declaration.map(|(item, _)| item);
            let items = declaration.iter().chain(&unit.items);
            owners.extend(items.map(|item| (*item, index)));
        }
        owners.sort();
        Dependants { callers, owners }
    }
}

impl Uses {
    fn of(file: File, unit: &Unit, checked: &Checked) -> Uses {
        let bodies = checked
            .function
            .iter()
            .flat_map(|function| function.equations.iter().map(|equation| &equation.body));
        let bodies = bodies.chain(checked.law.iter().flat_map(|law| [&law.left, &law.right]));
        let own = bodies
            .flat_map(|body| body.callees())
            .filter(|callee: &Global| callee.module == file.id);
        Uses {
            callees: own.map(|callee| callee.name).collect(),
            needs: Needs::of(file, unit, checked),
        }
    }
}

impl Anchored {
    fn new(file: File, mut diagnostic: Diagnostic) -> Anchored {
        let items = ranges(file, &mut diagnostic)
            .map(|range| file.item_at(range.start()).unwrap_or_default());
        let anchors = items
            .map(|item| (item, file.item_range(item).start()))
            .collect();
        Anchored(diagnostic, anchors)
    }

    fn moved(&self, file: File) -> Diagnostic {
        let mut diagnostic = self.0.clone();
        for (range, (item, start)) in ranges(file, &mut diagnostic).zip(&self.1) {
            *range = *range + file.item_range(*item).start() - *start;
        }
        diagnostic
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
