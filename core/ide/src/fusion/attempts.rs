//! Has each method try one pipeline, and the referee rank what they make.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;
use treeless_fusion::{Attempt, Declined, Derivation, Method, Rewrite};
use treeless_refactor::candidate::{Bench, Refusal, Wanted};
use treeless_refactor::draft::Layer;
use treeless_refactor::knowledge::group;
use treeless_refactor::referee::Referee;
use treeless_refactor::write::{Written, write};

use super::Pipeline;
use crate::Saving;

/// Two results are much the same if neither their costs nor their growth differ by this share.
const BARELY: f64 = 0.1;

pub(crate) struct Tried {
    pub method: Method,
    pub result: Result<Candidate, Refusal>,
    pub derivation: Derivation,
}

#[derive(Clone)]
pub(crate) struct Candidate {
    pub rewrite: Rewrite,
    pub layer: Layer,
    /// In tokens.
    pub growth: i64,
    /// `None` if no trial has finished.
    pub saving: Option<Saving>,
}

/// The methods' results for one pipeline, and what it takes to test and write one.
pub(crate) struct Attempts<'p> {
    pipeline: &'p Pipeline<'p>,
    untouched: Layer,
    referee: Option<Referee>,
    /// One for each method. Those that succeed come first, the best of them at the top.
    pub tried: Vec<Tried>,
}

impl<'p> Attempts<'p> {
    pub fn new(pipeline: &'p Pipeline<'p>, keeps_derivation: bool) -> Attempts<'p> {
        let (file, knowledge, function) = (*pipeline.file, pipeline.knowledge(), pipeline.function);
        let untouched = Layer::new(
            file.id,
            Some(
                group(file.db, function.id)
                    .iter()
                    .copied()
                    .chain([function.id])
                    .collect(),
            ),
            0,
        );
        let bench = Bench {
            file,
            draft: untouched.over(&knowledge),
            lints: cfg!(debug_assertions),
        };
        let referee = LazyCell::new(|| Referee::new(&knowledge, function));
        let (attempts, mut weighed) = (
            Attempt::on_whole(&pipeline.site, None),
            FxHashMap::default(),
        );
        let mut candidate = |rewrite: Rewrite| {
            let weigh = || {
                let (layer, growth) = bench.apply(function, &pipeline.site, &rewrite)?;
                let saving = referee
                    .weigh(&layer.over(&knowledge), &rewrite)
                    .map_err(Refusal::Objection)?;
                match saving.is_some_and(|saving| saving.before == saving.after)
                    && pipeline.site.idiom.is_some()
                {
                    true => Err(Refusal::Declined(Declined::SavesNothing)),
                    false => Ok((layer, growth, saving)),
                }
            };
            let (layer, growth, saving) = weighed
                .entry(rewrite.fingerprint())
                .or_insert_with(weigh)
                .clone()?;
            Ok(Candidate {
                rewrite,
                layer,
                growth,
                saving,
            })
        };
        let wanted = if keeps_derivation {
            Wanted::Derivations
        } else {
            Wanted::EachResult
        };
        let offers = attempts
            .iter()
            .map(bench.offers(function, &pipeline.site, wanted));
        let mut tried: Vec<Tried> = std::iter::zip(&attempts, offers)
            .map(|(attempt, offer)| Tried {
                method: attempt.method,
                result: offer.result.and_then(&mut candidate),
                derivation: offer.derivation,
            })
            .collect();
        let rank = |tried: &Tried| match &tried.result {
            Ok(candidate) => (0, candidate.rank()),
            Err(refusal) => (2 - u8::from(refusal.is_bug()), 0.0),
        };
        tried.sort_by(|a, b| {
            rank(a)
                .partial_cmp(&rank(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let mut methods = Vec::new();
        tried.retain(|one| {
            !methods.contains(&one.method) && {
                methods.push(one.method);
                true
            }
        });
        let referee = (!weighed.is_empty()).then(|| Referee::clone(&referee));
        Attempts {
            pipeline,
            untouched,
            referee,
            tried,
        }
    }

    /// The edit for `candidate`, once it has passed every test.
    pub fn write(&self, candidate: &Candidate) -> Result<Written, Refusal> {
        let (file, knowledge) = (*self.pipeline.file, self.pipeline.knowledge());
        let bench = Bench {
            file,
            draft: self.untouched.over(&knowledge),
            lints: false,
        };
        let draft = candidate.layer.over(&knowledge);
        bench.check_warnings(&candidate.layer)?;
        self.referee
            .iter()
            .try_for_each(|referee| referee.test(&knowledge, &draft, &candidate.rewrite))
            .map_err(Refusal::Objection)?;
        write(Bench { draft, ..bench }).map_err(Refusal::Objection)
    }
}

impl Candidate {
    /// The cheapest is best, unless it pays with much more text for a little.
    fn rank(&self) -> f64 {
        let cost = self.saving.map_or(1.0, |saving| {
            (saving.after.heap() + saving.after.steps) as f64
                / (saving.before.heap() + saving.before.steps).max(1) as f64
        });
        cost + self.growth as f64 / 2_000.0 - self.rewrite.gone.len() as f64 / 1_000.0
    }

    pub fn barely_differs(&self, other: &Candidate) -> bool {
        let is_near = |a: f64, b: f64, scale: f64| (a - b).abs() <= BARELY * scale;
        let has_same_cost = match self.saving.zip(other.saving) {
            Some((ours, theirs)) => {
                is_near(
                    ours.after.heap() as f64,
                    theirs.after.heap() as f64,
                    ours.before.heap() as f64,
                ) && is_near(
                    ours.after.steps as f64,
                    theirs.after.steps as f64,
                    ours.before.steps as f64,
                )
            }
            None => true,
        };
        // One that is as dear and no shorter has nothing to offer either.
        has_same_cost
            && (self.growth >= other.growth
                || is_near(
                    self.growth as f64,
                    other.growth as f64,
                    other.growth.max(100) as f64,
                ))
    }
}
