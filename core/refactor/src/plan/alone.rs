//! Plans functions one at a time, each on inputs that are drawn for it.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::{Facts, groups};
use treeless_ir::{Global, Program};
use treeless_semantics::Database;

use super::crew::Crew;
use super::depth::Depths;
use super::measure::{Goal, WORKLOAD_LIMITS};
use super::price::{self, Price, weight};
use super::search::Search;
use super::{Choice, Plan, Record, Settings};
use crate::draft::Layer;
use crate::file::{File, map_on_cores};
use crate::knowledge::Knowledge;
use crate::size::size;
use crate::workload::Workload;

/// Plans each of `ids` after its callees. The groups of one level do not call one another, and are
/// planned side by side. One that the workload has `reached` stays as it is if that would run dearer:
/// generated inputs ask for all of a result, and the program may not.
pub(super) fn by_levels(
    db: &Database,
    plan: &mut Plan,
    ids: &[Global],
    (settings, price): (Settings, Price),
    (workload, reached): (&Workload, &FxHashSet<Global>),
    progress: &(dyn Fn(usize) + Sync),
) {
    let Some(module) = ids.first().map(|id| id.module) else {
        return;
    };
    let knowledge = Knowledge::new(db, module);
    let mut levels: BTreeMap<usize, Vec<(u32, Vec<Global>)>> = BTreeMap::new();
    let mut level_of: FxHashMap<Global, usize> = FxHashMap::default();
    let draft = plan.layer.over(&knowledge);
    for (series, found) in (1..).zip(groups(ids, |id| draft.callees(id))) {
        let callees = found.members.iter().flat_map(|id| draft.callees(*id));
        let level = callees
            .filter_map(|id| level_of.get(&id))
            .max()
            .map_or(0, |below| below + 1);
        level_of.extend(found.members.iter().map(|id| (*id, level)));
        levels
            .entry(level)
            .or_default()
            .push((series, found.members));
    }
    let (earlier, done): (Vec<Global>, _) = (plan.layer.touched().collect(), AtomicUsize::new(0));
    let mut depths = Depths::default();
    for level in levels.values() {
        let is_too_deep = |members: &[Global]| {
            settings.choice == Choice::Worth
                && depths.are_too_many(plan.layer.over(&knowledge), members)
        };
        let due: Vec<_> = level
            .iter()
            .filter(|(_, members)| !is_too_deep(members))
            .collect();
        let (settled, cost_before) = (&plan.layer, OnceLock::new());
        let planned = map_on_cores(db, &due, 2, |db, (series, members)| {
            let knowledge = Knowledge::new(db, module);
            let mut layer = settled.above(members, *series);
            let below = settled.over(&knowledge);
            let mut record = on_own_inputs(
                File::new(db, module),
                &below,
                &mut layer,
                members,
                settings,
                price,
            );
            let cost = |draft| weight(workload.run(&draft, WORKLOAD_LIMITS, false).cost);
            if !record.steps.is_empty()
                && members.iter().any(|id| reached.contains(id))
                && cost(layer.over(&below)) > *cost_before.get_or_init(|| cost(below))
            {
                record.steps.clear();
            }
            progress(done.fetch_add(members.len(), Ordering::Relaxed) + members.len());
            (layer, record)
        });
        for ((_, members), (layer, record)) in std::iter::zip(due, planned) {
            if !record.steps.is_empty() {
                let callers: Vec<Global> = earlier
                    .iter()
                    .copied()
                    .filter(|id| !members.contains(id))
                    .collect();
                plan.layer.follow(&layer, &callers);
                plan.layer.join(layer);
            }
            plan.record.extend(record);
        }
        for (_, members) in level {
            depths.note(plan.layer.over(&knowledge), members);
        }
    }
}

/// Plans each of `subjects`, and each function that comes of them, on inputs that are drawn for it.
pub(super) fn on_own_inputs(
    file: File,
    below: &dyn Facts,
    layer: &mut Layer,
    subjects: &[Global],
    settings: Settings,
    price: Price,
) -> Record {
    let (start, mut record) = (layer.clone(), Record::default());
    let size_of = |layer: &Layer, ids: &[Global]| -> usize {
        ids.iter()
            .filter_map(|id| layer.over(below).function(*id))
            .map(|function| size(&function))
            .sum()
    };
    let price = if settings.choice == Choice::Worth {
        price
    } else {
        Price::FREE
    };
    let (mut pending, mut passed_over) = (
        subjects.iter().rev().copied().collect::<Vec<_>>(),
        FxHashMap::default(),
    );
    let mut seen = FxHashSet::default();
    while let Some(id) = pending.pop() {
        let price = if record.steps.is_empty() {
            price
        } else {
            price.under_way()
        };
        let mut search = Search::new(
            Crew::Alone(file, below),
            (layer.clone(), None),
            Goal::Function(id),
            settings,
            price,
        );
        let mut has_changed = search.step();
        let (after, mut found) = search.finish();
        // A saving that no trial has measured is taken on trust, and may lead round in a circle.
        if has_changed && found.steps.iter().any(|step| step.saving.is_none()) {
            seen.insert(layer.over(below).fingerprint(subjects));
            has_changed = !seen.contains(&after.over(below).fingerprint(subjects));
            found.steps.retain(|_| has_changed);
        }
        passed_over.insert(id, found.passed_over);
        record.extend(found);
        if !has_changed {
            continue;
        }
        let touched: Vec<Global> = after.touched().collect();
        let read: Vec<Global> = record
            .steps
            .iter()
            .flat_map(|step| &step.rewrite.unfolded)
            .chain(subjects)
            .copied()
            .collect::<FxHashSet<_>>()
            .into_iter()
            .collect();
        if size_of(&after, &touched) > price::most_size(size_of(&start, &read), settings.choice)
            && record.steps.len() > 1
        {
            return match settings.choice {
                Choice::Untested(_) => {
                    record.steps.pop();
                    record
                }
                Choice::All => {
                    *layer = start;
                    on_own_inputs(
                        file,
                        below,
                        layer,
                        subjects,
                        Settings {
                            choice: Choice::Worth,
                            ..settings
                        },
                        Price::ALONE,
                    )
                }
                Choice::Worth => {
                    *layer = start;
                    let left_alone = record
                        .steps
                        .first()
                        .map(|step| step.host)
                        .into_iter()
                        .collect();
                    Record {
                        left_alone,
                        bugs: record.bugs,
                        ..Record::default()
                    }
                }
            };
        }
        // What has changed is looked at again, callees first, and so is all that may call it.
        let again = subjects
            .iter()
            .rev()
            .chain(after.added.keys().rev())
            .copied();
        let is_new = |other: &Global| {
            *other == id
                || after.differs(layer, *other)
                || after.over(below).callees(*other).contains(&id)
        };
        let again: Vec<Global> = again.filter(is_new).collect();
        pending.retain(|other| !again.contains(other));
        pending.extend(again);
        *layer = after;
    }
    record.passed_over = passed_over
        .iter()
        .filter(|(id, _)| layer.over(below).function(**id).is_some())
        .map(|(_, count)| count)
        .sum();
    record
}
