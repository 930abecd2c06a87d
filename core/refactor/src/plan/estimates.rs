//! What rewrites saved when they were last measured. A rewrite is made anew whenever its function or
//! a callee changes, and mostly saves about what it did.

use rustc_hash::FxHashMap;
use treeless_fusion::{Attempt, Idiom, Method, Site};
use treeless_ir::{Expr, Global, Origin};

use super::measure::Entry;

/// How much more a rewrite may save than one that did the like at its site.
const LEEWAY: f64 = 2.0;

type Likeness = (Global, Origin, Option<Idiom>, Option<Method>, usize);

#[derive(Clone, Default)]
pub(super) struct Estimates {
    of_same: FxHashMap<(Global, Vec<Expr>), f64>,
    /// The most that any of the like has saved.
    of_like: FxHashMap<Likeness, f64>,
    /// The attempts that were over the budget on size, which is the dearest way to fail.
    too_large: FxHashMap<(Global, Expr), Vec<Attempt>>,
}

impl Estimates {
    pub fn note(&mut self, entry: &Entry, saved: f64) {
        self.of_same
            .insert((entry.function.id, entry.rewrite.fingerprint()), saved);
        let most = self.of_like.entry(likeness(entry)).or_default();
        *most = saved.max(*most);
    }

    pub fn note_too_large(&mut self, host: Global, site: &Site, attempts: Vec<Attempt>) {
        if !attempts.is_empty() {
            self.too_large
                .entry(key(host, site))
                .or_default()
                .extend(attempts);
        }
    }

    pub fn too_large(&self, host: Global, site: &Site) -> &[Attempt] {
        let is_any = !self.too_large.is_empty();
        let known = is_any.then(|| self.too_large.get(&key(host, site)));
        known.flatten().map_or(&[], Vec::as_slice)
    }

    /// No more than the entry's own bound.
    pub fn of(&self, entry: &Entry) -> f64 {
        let same = || {
            self.of_same
                .get(&(entry.function.id, entry.rewrite.fingerprint()))
        };
        let like = self.of_like.get(&likeness(entry)).map(|like| LEEWAY * like);
        let known = (!self.of_same.is_empty()).then(same).flatten().copied();
        known
            .or(like)
            .map_or(entry.saved, |known| known.min(entry.saved))
    }

    /// Forgets all but that a rewrite which has saved next to nothing will not save much.
    pub fn doubt(&mut self) {
        self.of_like.clear();
        self.too_large.clear();
        self.of_same.retain(|_, saved| *saved > 0.0);
        self.of_same
            .values_mut()
            .for_each(|saved| *saved *= LEEWAY * LEEWAY);
    }
}

fn key(host: Global, site: &Site) -> (Global, Expr) {
    (host, site.term.canonical(&site.term.free_variables()))
}

fn likeness(
    Entry {
        function,
        site,
        rewrite,
        ..
    }: &Entry,
) -> Likeness {
    (
        function.id,
        site.term.origin,
        site.idiom,
        rewrite.methods.first().copied(),
        rewrite.gone.len(),
    )
}
