//! Chooses a set of rewrites, by what each saves for the text that it adds.
//!
//! The file's top-level expressions are its workload, and a rewrite is worth its share of their run.
//! A function that they do not reach is judged on generated inputs, against its own size. Each choice
//! depends on the present program alone, so planning the result again changes nothing.

mod crew;
mod depth;
mod estimates;
mod measure;
mod price;
mod search;
mod sweep;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_eval::Failure;
use treeless_fusion::{Facts, Method, Rewrite, Site, groups};
use treeless_ir::{Function, Global, Program, Symbol};
use treeless_semantics::{Database, UnitKind};

use crate::candidate::Refusal;
use crate::draft::Layer;
use crate::file::{File, map_on_cores};
use crate::knowledge::{Knowledge, group};
use crate::referee::Saving;
use crate::size::size;
use crate::workload::Workload;
use crew::Crew;
use depth::Depths;
use measure::{Goal, WORKLOAD_LIMITS};
use price::Price;
use search::Search;

/// A shorter run is an example of a call. It mostly builds its own input, and says nothing of what matters.
const LEAST_STEPS: u64 = 300;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// With none, every method is tried.
    pub method: Option<Method>,
    pub choice: Choice,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// What is worth its lines.
    #[default]
    Worth,
    /// All that saves.
    All,
    /// Whatever applies, with the referee off and the lint on, which tests the methods themselves.
    /// The number picks among the results for a site.
    Untested(usize),
}

pub struct Plan {
    pub layer: Layer,
    pub record: Record,
    /// Of the workload, if it has run to its end.
    pub saving: Option<Saving>,
}

/// What happened on the way.
#[derive(Clone, Default)]
pub struct Record {
    pub steps: Vec<Step>,
    /// How many pipelines were not worth their lines.
    pub passed_over: usize,
    /// The functions in which each fusion would lead on to another, and multiply the text.
    pub left_alone: Vec<Global>,
    /// The wrong results, each with its function. There should be none.
    pub bugs: Vec<(Global, Method, Refusal)>,
}

#[derive(Clone)]
pub struct Step {
    /// The declared function or the expression that it was taken for.
    pub host: Global,
    pub site: Site,
    pub rewrite: Rewrite,
    /// On generated inputs, or with `is_of_workload` in the whole run.
    pub saving: Option<Saving>,
    pub is_of_workload: bool,
}

impl Record {
    fn extend(&mut self, other: Record) {
        self.steps.extend(other.steps);
        self.passed_over += other.passed_over;
        self.left_alone.extend(other.left_alone);
        self.bugs.extend(other.bugs);
    }
}

/// Whether the plan for `function` alone is sure to take something, given a rewrite of it that has passed every test.
pub fn is_worth_alone(function: &Function, saving: Saving, growth: i64) -> bool {
    Price::ALONE.pays(saving, growth, size(function))
}

/// The plan for one function or expression, and for the functions that fusing it makes.
pub fn for_unit(file: File, id: Global, settings: Settings) -> Plan {
    let knowledge = Knowledge::new(file.db, file.id);
    let members = group(file.db, id).iter().copied().chain([id]).collect();
    let mut layer = Layer::new(file.id, Some(members), 0);
    let record = on_own_inputs(file, &knowledge, &mut layer, &[id], settings, Price::ALONE);
    Plan {
        layer,
        record,
        saving: None,
    }
}

/// `progress` is told how many functions are done, and how many there are.
pub fn for_file(
    db: &Database,
    module: Symbol,
    settings: Settings,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Plan {
    let (file, knowledge) = (File::new(db, module), Knowledge::new(db, module));
    let units = file
        .outline
        .units
        .iter()
        .filter(|unit| !matches!(unit.kind, UnitKind::Law | UnitKind::Map(_)));
    let ids: Vec<Global> = units.map(|unit| unit.id).collect();
    map_on_cores(db, &Vec::from_iter(ids.chunks(64)), 2, |db, ids| {
        treeless_semantics::all_checked(db, ids.iter().copied());
    });
    let mut plan = Plan {
        layer: Layer::new(module, None, 0),
        record: Record::default(),
        saving: None,
    };
    let mut workload = Workload::of(file);
    let mut first = crate::workload::Run::default();
    if !matches!(settings.choice, Choice::Untested(_)) {
        first = workload.run(&knowledge, WORKLOAD_LIMITS, true);
        // One that fails, or needs the outside, says nothing of what matters.
        let fails = |id: &Global| {
            first.failures.iter().any(|(own, failure)| {
                own == id && matches!(failure, Failure::Error { .. } | Failure::Faulty(_))
            })
        };
        workload.0.retain(|(id, _)| !fails(id));
    }
    let is_weighed = settings.choice == Choice::Worth
        && !workload.0.is_empty()
        && first.cost.steps >= LEAST_STEPS;
    let (mut reached, mut cost) = (FxHashSet::default(), None);
    if is_weighed {
        let mut search = Search::new(
            Crew::Cores(db, module),
            (plan.layer, first.failures.is_empty().then(|| first.clone())),
            Goal::Workload(workload.clone()),
            settings,
            Price::OF_WORKLOAD,
        );
        search.run(&|| progress(0, ids.len()));
        cost = Some(search.cost());
        (plan.layer, plan.record) = search.finish();
        reached.extend(
            plan.layer
                .over(&knowledge)
                .reach(&workload.roots(), |_| true),
        );
    }
    let others: Vec<Global> = ids
        .iter()
        .chain(plan.layer.added.keys())
        .copied()
        .filter(|id| !reached.contains(id))
        .collect();
    let price = if is_weighed {
        Price::BESIDE_WORKLOAD
    } else {
        Price::ALONE
    };
    by_levels(db, &mut plan, &others, (settings, price), &|done| {
        progress(done, others.len())
    });
    plan.layer.drop_unused();
    let unmerged = plan.layer.added.len();
    plan.layer.merge_copies();
    if !workload.0.is_empty() && first.failures.is_empty() && first.cost.steps > 0 {
        let run = || {
            workload
                .run(&plan.layer.over(&knowledge), WORKLOAD_LIMITS, false)
                .cost
        };
        let after = cost
            .filter(|_| plan.layer.added.len() == unmerged)
            .unwrap_or_else(run);
        plan.saving = Some(Saving {
            before: first.cost,
            after,
        });
    }
    plan
}

/// Plans each of `ids` after its callees. The groups of one level do not call one another, and are
/// planned side by side.
fn by_levels(
    db: &Database,
    plan: &mut Plan,
    ids: &[Global],
    (settings, price): (Settings, Price),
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
        let settled = &plan.layer;
        let planned = map_on_cores(db, &due, 2, |db, (series, members)| {
            let knowledge = Knowledge::new(db, module);
            let mut layer = settled.above(members, *series);
            let record = on_own_inputs(
                File::new(db, module),
                &settled.over(&knowledge),
                &mut layer,
                members,
                settings,
                price,
            );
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
fn on_own_inputs(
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
