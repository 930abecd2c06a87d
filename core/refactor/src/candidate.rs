//! The rewrites that the methods offer for one site of a draft.

use rustc_hash::FxHashSet;
use treeless_fusion::{
    Attempt, Declined, Derivation, Facts, Fusion, Request, Rewrite, Site, Surroundings, Word,
};
use treeless_ir::{Function, Global, Law, Program};
use treeless_semantics::UnitKind;

use crate::draft::{Draft, Layer, Part};
use crate::file::File;
use crate::fitness;
pub use crate::fitness::Unfit;
use crate::knowledge;
use crate::print::Meaning;
use crate::referee::Objection;
use crate::size::size;
use crate::vocabulary::can_name;
use crate::warnings::{MISSING_CASE, NEVER_ENDS, Warning, warnings};

/// A file, and a draft of it.
#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub file: File<'a>,
    pub draft: Draft<'a>,
    /// Whether the lint follows each rule.
    pub lints: bool,
}

pub struct Offer {
    pub result: Result<Rewrite, Refusal>,
    pub derivation: Derivation,
}

/// What is wanted of the attempts at a site.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Derivations,
    EachResult,
    /// An attempt may decline where an earlier one has given the same.
    DifferentResults,
}

/// Why an attempt gives nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    Declined(Declined),
    Unfit(Unfit),
    Objection(Objection),
}

impl Refusal {
    /// Whether a method has made a wrong result. There should be none.
    pub fn is_bug(&self) -> bool {
        matches!(
            self,
            Refusal::Declined(Declined::Lint(_))
                | Refusal::Objection(Objection::AnswersDiffer | Objection::Unreadable(_))
        )
    }
}

impl<'a> Bench<'a> {
    /// What each attempt makes of `site`.
    pub fn offers<'s>(
        &'s self,
        function: &'s Function,
        site: &'s Site,
        wanted: Wanted,
    ) -> impl Fn(&Attempt) -> Offer + 's {
        let (host, item) = self.home(function.id, site.equation);
        let request = Request {
            function,
            site,
            laws: self.laws(),
            surroundings: Box::new(At {
                file: self.file,
                host,
                item,
            }),
            is_expression: self.is_expression(function.id),
            keeps_derivation: wanted == Wanted::Derivations,
            lints: self.lints,
        };
        let mut fusion = Fusion::new(&self.draft, request);
        if wanted == Wanted::DifferentResults {
            fusion = fusion.without_repeats();
        }
        move |attempt| {
            let outcome = fusion.attempt(attempt);
            let fit = |rewrite| {
                fitness::check(self.file, item, function, site, &rewrite)
                    .map(|()| rewrite)
                    .map_err(Refusal::Unfit)
            };
            Offer {
                result: outcome.result.map_err(Refusal::Declined).and_then(fit),
                derivation: outcome.derivation,
            }
        }
    }

    /// The layer with `rewrite` in it, and how much larger that makes the program.
    pub fn apply(
        self,
        function: &Function,
        site: &Site,
        rewrite: &Rewrite,
    ) -> Result<(Layer, i64), Refusal> {
        self.apply_for(function, &[(site, rewrite)], None)
    }

    /// The same, for several sites, innermost first. A function that `roots` no longer reach gets its own text
    /// back, since what was done to it saves nothing now.
    pub(crate) fn apply_for(
        self,
        function: &Function,
        all: &[(&Site, &Rewrite)],
        roots: Option<&[Global]>,
    ) -> Result<(Layer, i64), Refusal> {
        let parts: Vec<Part> = all
            .iter()
            .map(|&(site, rewrite)| Part {
                site,
                rewrite,
                item: self.home(function.id, site.equation).1,
            })
            .collect();
        let can_name = |ty: &_, item| fitness::of_type(ty, self.file.outline.scope(item)).is_ok();
        let layer = self
            .draft
            .apply(function, &parts, self.home(function.id, 0).0, &can_name);
        let mut layer = layer.ok_or(Refusal::Declined(Declined::TooLarge))?;
        if let Some(roots) = roots.filter(|_| layer.changed.len() > 1) {
            let reached: FxHashSet<Global> = layer
                .over(self.draft.below)
                .reach(roots, |_| true)
                .into_iter()
                .collect();
            layer.restore(|id| reached.contains(&id));
        }
        let mut differing: Vec<Global> = layer
            .touched()
            .chain(self.draft.layer.touched())
            .filter(|id| layer.differs(self.draft.layer, *id))
            .collect();
        differing.sort_unstable();
        differing.dedup();
        let total = |draft: Draft| {
            differing
                .iter()
                .filter_map(|id| draft.function(*id))
                .map(|function| size(&function) as i64)
                .sum::<i64>()
        };
        let mut growth = total(layer.over(self.draft.below)) - total(self.draft);
        // A function that is planned alone does not see the helpers that others get. If it had them
        // for nothing once they are written, the next plan would take what this one has left.
        if roots.is_none() {
            let borrowed = all.iter().flat_map(|(_, rewrite)| &rewrite.borrowed);
            let functions = borrowed.filter_map(|id| self.draft.function(*id));
            growth += functions
                .map(|function| size(&function) as i64)
                .sum::<i64>();
        }
        Ok((layer, growth))
    }

    /// Whether `after` brings no warning that is new in kind.
    pub fn check_warnings(self, after: &Layer) -> Result<(), Refusal> {
        let new = after.over(self.draft.below);
        let mut touched: Vec<Global> = after
            .touched()
            .filter(|id| after.differs(self.draft.layer, *id))
            .collect();
        touched.extend(self.callers(new, &touched));
        // A link with a function of the old program at one end was there, if under another name.
        let is_inherited = |ends: [Option<Global>; 2]| {
            ends.into_iter()
                .flatten()
                .any(|id| self.draft.function(id.owner()).is_some())
        };
        for id in touched {
            let mut found = self.warnings(new, id);
            found.retain(|warning| warning.code != MISSING_CASE);
            if found.is_empty() {
                continue;
            }
            for old in self.warnings(self.draft, id) {
                let same = found.iter().position(|warning| {
                    warning.code == old.code || (warning.code != NEVER_ENDS && old.ends.is_some())
                });
                same.into_iter()
                    .for_each(|index| _ = found.swap_remove(index));
            }
            if let Some(warning) = found
                .iter()
                .find(|warning| !warning.ends.is_some_and(is_inherited))
            {
                return Err(Refusal::Unfit(Unfit::Warning(warning.code)));
            }
        }
        Ok(())
    }

    /// The [`Bench::callers`] of all that the draft has touched, then theirs, and so on.
    pub(crate) fn all_callers(self) -> Vec<Global> {
        let mut latest: Vec<Global> = self.draft.layer.touched().collect();
        let (mut seen, mut all) = (FxHashSet::from_iter(latest.iter().copied()), Vec::new());
        while !latest.is_empty() {
            latest = self.callers(self.draft, &latest);
            latest.retain(|id| seen.insert(*id));
            all.extend(&latest);
        }
        all
    }

    /// The other functions of `draft` with a link that may end in one of `changed`. Which method applies there may have changed too.
    fn callers(self, draft: Draft, changed: &[Global]) -> Vec<Global> {
        let is_an_end = |id: &&Global| {
            draft.annotation(**id).is_some_and(|now| {
                now.builds.is_some()
                    || now.hazards() > 0
                    || now.parameters.iter().any(|one| one.is_inspected)
            })
        };
        let changed: FxHashSet<Global> = changed.iter().copied().collect();
        let ends: FxHashSet<Global> = changed.iter().filter(is_an_end).copied().collect();
        let declared = ends.iter().filter(|id| id.is_declared());
        let mut all: Vec<Global> = declared
            .flat_map(|id| knowledge::callers(self.file.db, *id))
            .copied()
            .collect();
        all.extend(draft.layer.touched().filter(|_| !ends.is_empty()));
        all.sort_unstable();
        all.dedup();
        all.retain(|id| {
            !changed.contains(id)
                && draft
                    .callees(*id)
                    .iter()
                    .any(|callee| ends.contains(callee))
        });
        all
    }

    pub(crate) fn warnings(self, draft: Draft, id: Global) -> Vec<Warning> {
        let is_printed = id.is_declared()
            && self
                .file
                .outline
                .unit(id.name)
                .is_some_and(|unit| unit.kind == UnitKind::Expression);
        draft
            .function(id)
            .map(|function| warnings(&draft, &function, self.laws(), is_printed))
            .unwrap_or_default()
    }

    /// The declared function or expression that `id` belongs to, and the item whose scope it has.
    pub(crate) fn home(self, id: Global, equation: usize) -> (Global, u32) {
        if let Some(added) = self.draft.layer.added.get(&id) {
            return (added.host, added.item);
        }
        let items = self
            .file
            .outline
            .unit(id.name)
            .map_or(&[][..], |unit| &unit.items);
        let is_whole = self
            .draft
            .layer
            .changed
            .get(&id)
            .is_some_and(|changed| changed.is_whole);
        (
            id,
            items
                .get(if is_whole { 0 } else { equation })
                .copied()
                .unwrap_or_default(),
        )
    }

    pub(crate) fn is_expression(self, id: Global) -> bool {
        id.is_declared()
            && self
                .file
                .outline
                .unit(id.name)
                .is_some_and(|unit| unit.declaration.is_none())
    }

    fn laws(self) -> &'a [Law] {
        &crate::laws::laws(self.file.db, self.file.id).laws
    }
}

/// An item of a file, in the function `host`.
struct At<'a> {
    file: File<'a>,
    host: Global,
    item: u32,
}

impl Surroundings for At<'_> {
    fn is_visible(&self, id: Global) -> bool {
        id.owner() == id && can_name(self.file.outline.scope(self.item), Meaning::Function(id))
    }

    fn is_defined_above(&self, id: Global) -> bool {
        let unit = (id.module == self.file.id)
            .then(|| self.file.outline.unit(id.name))
            .flatten();
        id.is_declared() && unit.is_none_or(|unit| unit.extent().1 < self.item)
    }

    fn namesakes(&self, words: &[Word]) -> Vec<Global> {
        crate::names::namesakes(self.file.outline.scope(self.item), words, self.host)
    }
}
