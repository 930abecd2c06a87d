//! Makes the rewrites for a site, and measures what one saves.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_eval::Limits;
use treeless_fusion::{Attempt, Declined, Link, Method, Rewrite, Scope, Site, Verdict};
use treeless_ir::{Expr, Function, Global, Kind, Program};

use super::price::{Price, most_saved, weight, weight_alone};
use super::{Choice, Settings, on_own_inputs};
use crate::candidate::{Bench, Refusal, Wanted};
use crate::draft::Layer;
use crate::referee::{Objection, Referee, Saving};
use crate::size::size;
use crate::workload::{Run, Workload};

/// About a twentieth of a second. A longer run is cut short, and only says where the heap goes.
pub(super) const WORKLOAD_LIMITS: Limits = Limits {
    fuel: 6_000_000,
    memory: 256 << 20,
};
/// A link that builds a smaller share of the workload cannot pay for a function of its own.
const LEAST_SHARE: f64 = 0.01;
/// A quiet machine collects this often, so a smaller difference in the peak means nothing. In bytes.
const PEAK_RESOLUTION: usize = 512 << 10;

#[derive(Clone)]
pub(super) enum Goal {
    Workload(Workload),
    Function(Global),
}

/// All that a measure needs.
pub(super) struct State {
    pub layer: Layer,
    pub goal: Goal,
    pub settings: Settings,
    /// Of the workload.
    pub run: Run,
    /// The functions that count.
    pub reached: Vec<Global>,
    pub referee: OnceLock<Referee>,
    /// How many steps have been taken.
    pub version: usize,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub function: Arc<Function>,
    pub site: Arc<Site>,
    pub rewrite: Arc<Rewrite>,
    pub growth: i64,
    /// What the functions that it leaves unreached would grow by.
    pub of_orphans: i64,
    /// The most that it can save, until it has been measured.
    pub saved: f64,
    pub measure: Option<Measure>,
}

#[derive(Clone)]
pub(super) struct Measure {
    pub version: usize,
    pub after: Layer,
    /// The profile of the workload over `after`, once the rewrite is about to be taken.
    pub run: Option<Run>,
    pub saving: Option<Saving>,
    /// What it is a share of.
    pub total: f64,
}

/// What the methods make of one site.
#[derive(Clone)]
pub(super) struct Made {
    pub entries: Vec<Entry>,
    pub bugs: Vec<(Global, Method, Refusal)>,
    pub too_large: Vec<Attempt>,
}

impl State {
    pub fn total(&self) -> f64 {
        weight(self.run.cost)
    }

    fn roots(&self) -> Option<Vec<Global>> {
        match &self.goal {
            Goal::Workload(workload) => Some(workload.roots()),
            Goal::Function(_) => None,
        }
    }

    /// The workload's profile over `layer`.
    pub fn profile(&self, bench: Bench, layer: &Layer) -> Run {
        match &self.goal {
            Goal::Function(_) => Run::default(),
            Goal::Workload(workload) => {
                workload.run(&layer.over(bench.draft.below), WORKLOAD_LIMITS, true)
            }
        }
    }

    pub fn bound(&self, function: Global, site: &Site, rewrite: Option<&Rewrite>) -> f64 {
        match self.goal {
            Goal::Workload(_) => most_saved(self.run.heap_within(function, site, rewrite)),
            Goal::Function(_) => f64::INFINITY,
        }
    }

    /// The different rewrites for `site`, by all but the `hopeless` attempts.
    pub fn entries(
        &self,
        bench: Bench,
        function: &Arc<Function>,
        site: &Arc<Site>,
        hopeless: &[Attempt],
    ) -> Made {
        let matters = |link: &Link| match self.goal {
            Goal::Workload(_) => {
                self.run.heap_of_link(function.id, link) as f64 > LEAST_SHARE * self.total()
            }
            Goal::Function(_) => true,
        };
        let mut attempts = Attempt::on_whole(site, self.settings.method);
        if self
            .settings
            .method
            .is_none_or(|method| method == Method::Deforest)
        {
            attempts.extend(Attempt::on_parts(site, matters));
        }
        let is_untested = matches!(self.settings.choice, Choice::Untested(_));
        if let Choice::Untested(turn) = self.settings.choice {
            let count = attempts.len().max(1);
            attempts.rotate_left(turn % count);
        } else {
            // Over a workload, each method that follows has to pay for itself.
            attempts
                .iter_mut()
                .for_each(|attempt| attempt.is_followed &= matches!(self.goal, Goal::Function(_)));
            attempts.sort_by_key(|attempt| attempt.method != Method::Deforest);
        }
        let (mut entries, mut bugs, mut seen) =
            (Vec::<Entry>::new(), Vec::new(), FxHashSet::default());
        let (offers, mut too_large) = (
            bench.offers(function, site, Wanted::DifferentResults),
            Vec::new(),
        );
        for attempt in attempts
            .iter()
            .filter(|attempt| !hopeless.contains(attempt))
        {
            if (is_untested && !entries.is_empty())
                || adds_nothing(attempt, function.id, site, &entries)
            {
                continue;
            }
            match offers(attempt).result {
                Ok(rewrite) if seen.insert(rewrite.fingerprint()) => {
                    let Ok((_, growth)) =
                        bench.apply_for(function, &[(site, &rewrite)], self.roots().as_deref())
                    else {
                        continue;
                    };
                    let saved = self.bound(function.id, site, Some(&rewrite));
                    entries.push(Entry {
                        function: Arc::clone(function),
                        site: Arc::clone(site),
                        rewrite: Arc::new(rewrite),
                        growth,
                        of_orphans: 0,
                        saved,
                        measure: None,
                    });
                }
                Err(Refusal::Declined(Declined::TooLarge)) => too_large.push(attempt.clone()),
                Err(refusal) if refusal.is_bug() => {
                    bugs.push((function.id, attempt.method, refusal))
                }
                _ => {}
            }
        }
        // Of those that do the same to the same functions, only the shortest is worth a run.
        entries.sort_by_key(|entry| entry.growth);
        let mut done = FxHashSet::default();
        entries.retain(|entry| {
            let Rewrite {
                gone,
                unfolded,
                methods,
                ..
            } = &*entry.rewrite;
            let mut unfolded = unfolded.clone();
            unfolded.sort();
            let specialises = methods.contains(&Method::Generic);
            done.insert((
                gone.clone(),
                unfolded,
                specialises,
                entry.rewrite.functions.len().min(3),
            ))
        });
        Made {
            entries,
            bugs,
            too_large,
        }
    }

    pub fn measured(&self, bench: Bench, entry: &Entry) -> Result<Entry, Refusal> {
        let (after, growth) = bench.apply_for(
            &entry.function,
            &[(&entry.site, &entry.rewrite)],
            self.roots().as_deref(),
        )?;
        let new = after.over(bench.draft.below);
        let (saving, saved, total) = match &self.goal {
            _ if matches!(self.settings.choice, Choice::Untested(_)) => (None, 1.0, 2.0),
            Goal::Function(_) => {
                let referee = self
                    .referee
                    .get_or_init(|| Referee::new(&bench.draft, &entry.function));
                match referee
                    .weigh(&new, &entry.rewrite)
                    .map_err(Refusal::Objection)?
                {
                    Some(saving) => (
                        Some(saving),
                        weight_alone(saving.before) - weight_alone(saving.after),
                        weight_alone(saving.before),
                    ),
                    // No trial has finished. It is sound and never dearer, but of no known worth.
                    None => (
                        None,
                        f64::from(u8::from(
                            self.settings.choice == Choice::All && entry.site.idiom.is_none(),
                        )),
                        2.0,
                    ),
                }
            }
            Goal::Workload(_) if self.run.is_cut_short() => {
                let saving = Referee::new(&bench.draft, &entry.function)
                    .weigh(&new, &entry.rewrite)
                    .map_err(Refusal::Objection)?;
                let part = saving.map_or(0.0, |saving| {
                    1.0 - weight(saving.after) / weight(saving.before)
                });
                (
                    saving,
                    part * self.bound(entry.function.id, &entry.site, Some(&entry.rewrite)),
                    self.total(),
                )
            }
            Goal::Workload(workload) => {
                let run = workload.run(&new, WORKLOAD_LIMITS, false);
                self.compare(&run, &entry.rewrite)
                    .map_err(Refusal::Objection)?;
                (
                    Some(Saving {
                        before: self.run.cost,
                        after: run.cost,
                    }),
                    self.total() - weight(run.cost),
                    self.total(),
                )
            }
        };
        Ok(Entry {
            growth,
            saved,
            measure: Some(Measure {
                version: self.version,
                after,
                run: None,
                saving,
                total,
            }),
            ..entry.clone()
        })
    }

    /// The tests that only a rewrite which is about to be taken gets. It gives the further growth that
    /// comes of it, in the functions that the workload would no longer reach.
    pub fn verify(
        &self,
        bench: Bench,
        entry: &Entry,
        orphans: &mut FxHashMap<Global, i64>,
    ) -> Result<i64, Refusal> {
        let Some(Measure { after, .. }) = &entry.measure else {
            return Ok(0);
        };
        let new = after.over(bench.draft.below);
        bench.check_warnings(after)?;
        let Goal::Workload(workload) = &self.goal else {
            let referee = self.referee.get();
            return referee
                .map_or(Ok(()), |referee| {
                    referee.test(&bench.draft, &new, &entry.rewrite)
                })
                .map(|()| 0)
                .map_err(Refusal::Objection);
        };
        // An added function may be gone afterwards, and is then tested through the one that it was made for.
        let tested = if new.function(entry.function.id).is_some() {
            entry.function.id
        } else {
            bench.home(entry.function.id, 0).0
        };
        if let Some(function) = bench
            .draft
            .function(tested)
            .filter(|_| !bench.is_expression(tested))
        {
            let referee = Referee::new(&bench.draft, &function);
            referee
                .weigh(&new, &entry.rewrite)
                .and_then(|_| referee.test(&bench.draft, &new, &entry.rewrite))
                .map_err(Refusal::Objection)?;
        }
        let reached = new.reach(&workload.roots(), |_| true);
        let orphaned = self
            .reached
            .iter()
            .filter(|id| id.is_declared() && !reached.contains(id));
        Ok(orphaned
            .map(|id| {
                *orphans.entry(*id).or_insert_with(|| {
                    growth_alone(
                        Bench {
                            draft: new,
                            ..bench
                        },
                        *id,
                        self.settings,
                    )
                })
            })
            .sum())
    }

    fn compare(&self, new: &Run, rewrite: &Rewrite) -> Result<(), Objection> {
        let old = &self.run;
        match () {
            () if new.is_cut_short() || new.cost.steps > old.cost.steps => {
                Err(Objection::MoreSteps)
            }
            () if new.digest != old.digest || !new.failures.is_empty() => {
                Err(if rewrite.laws.is_empty() {
                    Objection::AnswersDiffer
                } else {
                    Objection::LawFails
                })
            }
            () if new.cost.heap() > old.cost.heap() => Err(Objection::MoreHeap),
            () if new.peak > old.peak + old.peak / 4 + PEAK_RESOLUTION => Err(Objection::MoreSpace),
            () => Ok(()),
        }
    }
}

/// Whether `attempt` could only arrive again at one of `entries`.
fn adds_nothing(attempt: &Attempt, host: Global, site: &Site, entries: &[Entry]) -> bool {
    let mut rewrites = entries.iter().map(|entry| &*entry.rewrite);
    let is_whole = |rewrite: &Rewrite| rewrite.gone.len() == site.links.len();
    match (attempt.method, &attempt.scope) {
        // These take one pair at a time, and have nothing to add to a link that is ⊕ and gone.
        (Method::Promote | Method::Shortcut | Method::Skeleton, _) => {
            site.links.iter().enumerate().all(|(index, link)| {
                link.verdict == Verdict::Safe
                    && rewrites
                        .clone()
                        .any(|rewrite| rewrite.gone.contains(&index))
            })
        }
        // With no limit on its scope, it has kept to the site's own functions.
        (Method::Deforest, Scope::Only(links)) if links.len() == site.links.len() => {
            let own = site.term.callees();
            rewrites.any(|rewrite| {
                is_whole(rewrite) && rewrite.unfolded.iter().all(|id| own.contains(id))
            })
        }
        // One first-order loop is left, with no call for it to specialise.
        (Method::Generic, _) if site.idiom.is_none() => rewrites.any(|rewrite| {
            let is_open = |expr: &Expr| match &expr.kind {
                Kind::Call(id, _) => !id.is_made() && *id != host,
                kind => matches!(kind, Kind::Lambda(..) | Kind::Apply(..)),
            };
            is_whole(rewrite) && !rewrite.bodies().any(|body| body.any(is_open))
        }),
        _ => false,
    }
}

/// The price of leaving `id` unreached. It would be judged on its own inputs, and may grow by that.
fn growth_alone(bench: Bench, id: Global, settings: Settings) -> i64 {
    let start = bench.draft.layer.above(&[id], u32::MAX >> 12);
    let mut layer = start.clone();
    on_own_inputs(
        bench.file,
        &bench.draft,
        &mut layer,
        &[id],
        settings,
        Price::BESIDE_WORKLOAD,
    );
    let total = |layer: &Layer| -> i64 {
        let ids = layer.added.keys().chain([&id]);
        ids.filter_map(|id| layer.over(&bench.draft).function(*id))
            .map(|function| size(&function) as i64)
            .sum()
    };
    // The author is left with a function that nothing uses, which counts for a quarter of its size.
    (total(&layer) - total(&start)).max(0) + total(&start) / 4
}
