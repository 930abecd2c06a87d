//! Fuses a whole file or function, in rounds on a copy of the database, until nothing more pays.
//! So fusing the result again changes nothing.

use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};
use treeless_fusion::Method;
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Database, Db, Unit, UnitKind};
use treeless_syntax::TextSize;

use super::actions::bugs;
use super::allowance::{Allowance, Growth};
use super::candidates::{Attempt, Candidate, Options};
use super::{Pipeline, function_name};
use crate::diagnostics::findings::findings;
use crate::file::{File, map_on_cores};
use crate::{Edit, Saving};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    File,
    /// The function or expression at an offset, and the functions that fusing it makes.
    Around(TextSize),
}

#[derive(Debug, Default)]
pub struct Fused {
    pub text: String,
    pub changes: Vec<Change>,
    /// The functions in which each fusion would lead on to another, and multiply the text.
    /// `None` is a top-level expression.
    pub left_alone: Vec<Option<Symbol>>,
    /// The results that the referee found to be wrong. There should be none.
    pub bugs: Vec<String>,
}

#[derive(Debug)]
pub struct Change {
    /// `None` in a top-level expression.
    pub function: Option<Symbol>,
    pub methods: Vec<Method>,
    pub summary: String,
    pub saving: Option<Saving>,
}

#[derive(Default)]
struct Choices {
    best: Vec<Choice>,
    pipelines: usize,
    bugs: Vec<String>,
}

/// The best that one site of an equation has to offer.
struct Choice {
    site: treeless_fusion::Site,
    candidate: Candidate,
    growth: Growth,
}

/// The offset of the function `name`, for [`Extent::Around`].
pub fn find_function(db: &dyn Db, file: Symbol, name: &str) -> Option<TextSize> {
    let file = File::new(db, file);
    let unit = file
        .outline
        .unit(name.into())
        .filter(|unit| unit.kind == UnitKind::Function)?;
    Some(file.item_range(unit.extent().1).start())
}

/// How many pipelines a method applies to. It makes no edit, and so is quick.
pub fn count_fusible(db: &dyn Db, file: Symbol, extent: Extent) -> usize {
    let units = units_in(File::new(db, file), extent);
    units
        .into_iter()
        .flat_map(|unit| findings(db, unit))
        .filter(|finding| finding.can_fuse)
        .count()
}

/// Whether [`fuse_all`] would change anything. It stops at the first fusion that pays.
pub fn pays_to_fuse(db: &dyn Db, file: Symbol, extent: Extent) -> bool {
    const MOST_TRIED: usize = 16;
    let file = File::new(db, file);
    let promising = units_in(file, extent)
        .into_iter()
        .filter(|unit| findings(db, unit).iter().any(|finding| finding.can_fuse));
    promising.take(MOST_TRIED).any(|unit| {
        !choose(file, unit.id.name, extent, Options::default())
            .best
            .is_empty()
    })
}

/// `progress` is told how many functions are done, and how many are known to need looking at.
pub fn fuse_all(
    db: &Database,
    id: Symbol,
    extent: Extent,
    options: Options,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Fused {
    const MOST_PASSES: usize = 4;
    let mut fused = in_one_pass(db, id, (extent, options), progress);
    let mut has_changed = !fused.changes.is_empty();
    // What was left alone may come to an end now that its callees have been fused.
    for _ in (1..MOST_PASSES).take_while(|_| extent == Extent::File) {
        if fused.left_alone.is_empty() || !has_changed {
            break;
        }
        let mut copy = db.detached();
        copy.set_text(id, Some(&fused.text));
        let further = in_one_pass(&copy, id, (extent, options), progress);
        has_changed = !further.changes.is_empty();
        (fused.text, fused.left_alone) = (further.text, further.left_alone);
        fused.changes.extend(further.changes);
        fused.bugs.extend(further.bugs);
    }
    fused
}

fn in_one_pass(
    db: &Database,
    id: Symbol,
    (extent, options): (Extent, Options),
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Fused {
    let mut units = units_in(File::new(db, id), extent);
    let mut left_alone = Vec::new();
    loop {
        let wanted = units.iter().map(|unit| unit.id.name).collect();
        match in_rounds(db, id, wanted, (extent, options), progress) {
            Ok(fused) => {
                return Fused {
                    left_alone,
                    ..fused
                };
            }
            Err(endless) => {
                let endless = units.extract_if(.., |unit| endless.contains(&unit.id.name));
                left_alone.extend(endless.map(function_name));
            }
        }
    }
}

/// It fails with the units whose fusions go on leading to further ones. They are better left alone.
fn in_rounds(
    db: &Database,
    id: Symbol,
    mut wanted: Vec<Symbol>,
    (extent, options): (Extent, Options),
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Fused, Vec<Symbol>> {
    // For each function, the unit that it comes from, and by how many generations.
    let mut descent: FxHashMap<Symbol, (Symbol, u32)> =
        wanted.iter().map(|name| (*name, (*name, 0))).collect();
    let mut allowances: FxHashMap<Symbol, Allowance> = FxHashMap::default();
    let mut fused = Fused {
        text: db.parse(id).text().to_owned(),
        ..Fused::default()
    };
    let (done, mut total, mut copy) = (AtomicUsize::new(0), 0, None);
    loop {
        let current = copy.as_ref().unwrap_or(db);
        total += wanted.len();
        let choices = map_on_cores(current, &wanted, 4, |db, name| {
            let found = choose(File::new(db, id), *name, extent, options);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            found
        });
        let (mut round, mut endless) = (Round::default(), Vec::new());
        for (
            name,
            Choices {
                best,
                pipelines,
                bugs,
            },
        ) in std::iter::zip(&wanted, choices)
        {
            fused.bugs.extend(bugs);
            let (root, generation) = descent.get(name).copied().unwrap_or((*name, 0));
            let file = File::new(current, id);
            let left = allowances
                .entry(root)
                .or_insert_with(|| Allowance::new(file, root, pipelines));
            let before = *left;
            for choice in best {
                let (changes, growth) = (fused.changes.len(), choice.growth);
                endless.extend((!before.admits(growth, generation)).then_some(root));
                let added = round.take(file, *name, choice, &mut fused.changes);
                if fused.changes.len() > changes {
                    left.spend(growth);
                }
                descent.extend(added.into_iter().map(|name| (name, (root, generation + 1))));
            }
        }
        if !endless.is_empty() {
            return Err(endless);
        }
        if round.edits.is_empty() {
            break;
        }
        fused.text = Edit::apply(&fused.text, &round.edits);
        let copy = copy.get_or_insert_with(|| db.detached());
        copy.set_text(id, Some(&fused.text));
        let units = File::new(copy, id).outline.units.iter();
        wanted = units
            .map(|unit| unit.id.name)
            .filter(|name| descent.contains_key(name))
            .collect();
    }
    fused.bugs.sort();
    fused.bugs.dedup();
    Ok(fused)
}

pub(super) fn units_in<'db>(file: File<'db>, extent: Extent) -> Vec<&'db Unit> {
    match extent {
        Extent::File => file.outline.units.iter().collect(),
        Extent::Around(offset) => file.unit_around(offset).into_iter().collect(),
    }
}

/// For each equation of a unit, its outermost site that can be fused. To give a function's own
/// recursion an accumulator is to write it anew, which is done only if that function is asked for.
fn choose(file: File, name: Symbol, extent: Extent, options: Options) -> Choices {
    let mut found = Choices::default();
    for pipeline in file
        .outline
        .unit(name)
        .map(|unit| Pipeline::all_in(file, unit))
        .unwrap_or_default()
    {
        found.pipelines += 1;
        if found
            .best
            .last()
            .is_some_and(|choice| choice.site.equation == pipeline.site.equation)
        {
            continue;
        }
        let attempts = pipeline.attempts(options, false);
        found.bugs.extend(bugs(&pipeline, &attempts));
        let is_wanted = |attempt: &Attempt| {
            let accumulates = attempt
                .result
                .as_ref()
                .is_ok_and(|candidate| candidate.fusion.methods.contains(&Method::Accumulate));
            extent != Extent::File || !accumulates || !pipeline.is_own_recursion()
        };
        let best = attempts
            .into_iter()
            .find(is_wanted)
            .and_then(|attempt| attempt.result.ok());
        found.best.extend(best.map(|candidate| Choice {
            growth: Growth::of(&pipeline, &candidate),
            site: pipeline.site,
            candidate,
        }));
    }
    found
}

#[derive(Default)]
struct Round {
    edits: Vec<Edit>,
    /// Of the functions that it adds.
    names: FxHashSet<Symbol>,
    /// The new functions, as each fusion would have written them if it were alone.
    texts: FxHashSet<String>,
    changed: FxHashSet<Global>,
}

impl Round {
    /// Returns the functions that it adds. A choice that is left out is made again in the next round, in the light of this one.
    fn take(
        &mut self,
        file: File,
        name: Symbol,
        Choice {
            site, candidate, ..
        }: Choice,
        changes: &mut Vec<Change>,
    ) -> Vec<Symbol> {
        let Some(pipeline) = file
            .outline
            .unit(name)
            .and_then(|unit| Pipeline::at(file, unit, site))
        else {
            return Vec::new();
        };
        let is_copy = matches!(candidate.edits.as_slice(), [functions, _] if !self.texts.insert(functions.text.clone()));
        // Specialising bottom-up lets an instance use those below it.
        let waits = candidate.fusion.methods.contains(&Method::Generic)
            && pipeline
                .site
                .term
                .callees()
                .iter()
                .any(|id| self.changed.contains(id));
        let Some((edits, names)) = pipeline
            .edits(&candidate.fusion, &self.names)
            .ok()
            .filter(|_| !is_copy && !waits)
        else {
            return Vec::new();
        };
        self.edits.extend(edits);
        self.names.extend(&names);
        self.changed.insert(pipeline.unit.id);
        changes.push(Change {
            function: function_name(pipeline.unit),
            summary: pipeline.summary(&candidate),
            methods: candidate.fusion.methods,
            saving: candidate.saving,
        });
        names
    }
}
