//! Where a run builds its heap, and what fusion would save of it.

use std::collections::BTreeMap;

use treeless_eval::{Cost, Failure, Limits};
use treeless_ir::{Global, Symbol};
use treeless_refactor::draft::Layer;
use treeless_refactor::workload::{Run, Workload};
use treeless_semantics::Db;
use treeless_syntax::{TextRange, TextSize};

use super::attempts::Attempts;
use super::{Pipeline, function_name, words};
use crate::facts::Knowledge;
use crate::file::File;

/// A pipeline with a smaller share is listed, but fusing it is not tried.
const LEAST_SHARE: f64 = 0.005;
/// A saving is measured by a whole run, up to this long. Beyond that, it is worked out from the
/// pipeline's share and the referee's trials.
const MEASURED: Limits = Limits {
    fuel: 6_000_000,
    memory: 256 << 20,
};

/// Heap is cells and closures. What another module allocates is charged to the call of it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    pub cost: Cost,
    /// Why an expression did not run to its end. The counts are then those up to that point.
    pub stopped: Option<String>,
    /// The largest first.
    pub functions: Vec<ProfiledFunction>,
    pub pipelines: Vec<ProfiledPipeline>,
    /// The heap of each expression that allocates, by where it starts.
    pub places: BTreeMap<TextSize, u64>,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct ProfiledFunction {
    /// `None` for a top-level expression.
    pub name: Option<Symbol>,
    pub range: TextRange,
    pub heap: u64,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct ProfiledPipeline {
    pub function: Option<Symbol>,
    pub range: TextRange,
    pub heap: u64,
    /// The share of the whole run's heap that "Fuse here" would save, or why it cannot.
    pub saving: Result<f64, String>,
}

impl Profile {
    pub fn share(&self, heap: u64) -> f64 {
        heap as f64 / self.cost.heap().max(1) as f64
    }
}

/// Runs the file's expressions, sealed. The fuel is for all of them together.
pub fn profile(db: &dyn Db, file: Symbol, limits: Limits) -> Profile {
    let file = File::new(db, file);
    let workload = Workload::of(*file);
    let run = workload.run(&file.view(), limits, true);
    let mut profile = Profile {
        cost: run.cost,
        stopped: stopped(file, &workload, &run, limits),
        ..Profile::default()
    };
    let mut heaps: BTreeMap<Global, u64> = BTreeMap::new();
    for (account, cost) in &run.accounts {
        let Some(unit) = file.outline.unit(account.place.function.name) else {
            continue;
        };
        *heaps.entry(unit.id).or_default() += cost.heap();
        let range = file
            .place(unit, account.place.origin)
            .map_or(file.unit_range(unit), |(_, range)| range);
        *profile.places.entry(range.start()).or_default() += cost.heap();
    }
    let callers = run
        .accounts
        .iter()
        .filter_map(|(account, _)| Some(account.caller?.function))
        .collect::<rustc_hash::FxHashSet<_>>();
    for unit in file
        .outline
        .units
        .iter()
        .filter(|unit| heaps.contains_key(&unit.id) || callers.contains(&unit.id))
    {
        let (name, range) = (function_name(unit), file.unit_range(unit));
        profile
            .functions
            .extend(heaps.get(&unit.id).map(|heap| ProfiledFunction {
                name,
                range,
                heap: *heap,
            }));
        for pipeline in Pipeline::with_idioms(file, unit) {
            let heap = run.heap_of(unit.id, &pipeline.site);
            let share = profile.share(heap);
            let saving = if share < LEAST_SHARE {
                Err("it builds too little to matter".to_owned())
            } else {
                saving(&pipeline, &run, share)
            };
            let is_listed = heap > 0
                && (pipeline.site.idiom.is_none()
                    || saving.as_ref().is_ok_and(|saving| *saving >= LEAST_SHARE));
            profile
                .pipelines
                .extend(is_listed.then_some(ProfiledPipeline {
                    function: name,
                    range: pipeline.range,
                    heap,
                    saving,
                }));
        }
    }
    profile
        .functions
        .sort_by_key(|function| std::cmp::Reverse(function.heap));
    profile
        .pipelines
        .sort_by_key(|pipeline| std::cmp::Reverse(pipeline.heap));
    profile
}

/// Whether the file has a run that is short enough for a lens to give its share of.
pub fn shares_of_run(profile: &Profile) -> bool {
    profile.stopped.is_none() && profile.cost.steps <= MEASURED.fuel
}

/// Of the whole run's heap.
pub(super) fn share_saved(file: File, layer: &Layer) -> Option<f64> {
    let (workload, knowledge) = (Workload::of(*file), Knowledge::new(file.db, file.id));
    share_of(
        &workload.run(&knowledge, MEASURED, false),
        &workload.run(&layer.over(&knowledge), MEASURED, false),
    )
}

fn share_of(before: &Run, after: &Run) -> Option<f64> {
    let is_whole = !before.is_cut_short() && !after.is_cut_short();
    is_whole.then(|| {
        before.cost.heap().saturating_sub(after.cost.heap()) as f64
            / before.cost.heap().max(1) as f64
    })
}

fn saving(pipeline: &Pipeline, run: &Run, share: f64) -> Result<f64, String> {
    let attempts = Attempts::new(pipeline, false);
    let mut results = attempts.tried.iter().map(|tried| {
        let candidate = tried.result.as_ref().map_err(Clone::clone)?;
        attempts.write(candidate).map(|_| candidate)
    });
    let first = results.next().ok_or_else(String::new)?;
    let candidate = first.or_else(|refusal| {
        results
            .find_map(Result::ok)
            .ok_or_else(|| words::refusal(&refusal))
    })?;
    let measured = (run.cost.steps <= MEASURED.fuel && !run.is_cut_short()).then(|| {
        share_of(
            run,
            &Workload::of(*pipeline.file).run(
                &candidate.layer.over(&pipeline.knowledge()),
                MEASURED,
                false,
            ),
        )
    });
    let estimated = || {
        Some(
            share
                * candidate
                    .saving
                    .map(|own| 1.0 - own.after.heap() as f64 / own.before.heap().max(1) as f64)?
                    .max(0.0),
        )
    };
    measured
        .flatten()
        .or_else(estimated)
        .ok_or_else(|| format!("it fuses, but {}", words::UNTESTED))
}

fn stopped(file: File, workload: &Workload, run: &Run, limits: Limits) -> Option<String> {
    if workload.0.is_empty() {
        return Some("this file has no expression to run".to_owned());
    }
    let (id, failure) = run.failures.first()?;
    let start = file.unit_range(file.outline.unit(id.name)?).start();
    let line = 1 + file.text(TextRange::up_to(start)).matches('\n').count();
    Some(match failure {
        Failure::Error { message, .. } => {
            format!("the expression on line {line} failed: {message}")
        }
        Failure::Faulty(id) => format!(
            "the expression on line {line} needs {}, which has an error",
            words::quoted(*id)
        ),
        Failure::OutOfMemory => format!(
            "the run was cut short on line {line}, at {} MiB of memory",
            limits.memory >> 20
        ),
        Failure::OutOfFuel => format!(
            "the run was cut short on line {line}, at {} steps",
            limits.fuel
        ),
        Failure::Closed => format!("the run was cut short on line {line}, which writes too much"),
    })
}
