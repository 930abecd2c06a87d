//! Adding a definition to a session, in place of any that it supersedes.

use treeless_semantics::{Entity, written_name};
use treeless_syntax::SyntaxKind;

use super::{Remark, Session, check, remarks, with};
use crate::diagnostics::{is_allowed, of_unit};
use crate::running::Passage;
use crate::running::draft::{Draft, arranged};
use crate::{Diagnostic, Severity};

/// The warnings that are given at once. A case is missing only until its equation is typed, and
/// fusion is spoken of when it is asked for.
const UNTIMELY: [&str; 3] = ["missing-case", "unsafe-producer", "accumulating-parameter"];

/// A change that is not yet kept.
struct Trial {
    passages: Vec<Passage>,
    /// Where the new passage is.
    index: usize,
    /// What to tell of the passages that have gone.
    note: Option<String>,
}

type Tried = Result<Trial, Vec<Remark>>;

impl Session {
    /// Takes any item but an expression. One with an error changes nothing.
    pub fn define(&mut self, new: &Passage) -> Vec<Remark> {
        use SyntaxKind::*;
        if !new.is_definition() {
            let passages = [new.clone()];
            let draft = self.draft(&passages);
            return remarks(&draft, crate::errors(draft.file.db, draft.file.id));
        }
        let (old, mut still_waiting) = (self.passages.clone(), self.waiting.clone());
        let mut said = Vec::new();
        let tried = match new.kind() {
            _ if new.has_errors() => self.append(&old, new),
            EquationItem => self.equation(new, &mut still_waiting),
            DecItem => match self.postpone(new) {
                Some(said) => return said,
                None => self.declaration(&old, new),
            },
            DataItem | TypeItem => self.declaration(&old, new),
            UsesItem => {
                self.seek_missing_modules();
                said = self.errors_of_new_modules(&old, &with(&old, new));
                self.append(&old, new)
            }
            _ => self.append(&old, new),
        };
        match tried {
            Ok(trial) => {
                said.extend(trial.note.clone().map(Remark::Note));
                said.extend(self.warnings(&old, &trial));
                self.keep(trial.passages);
                self.waiting = still_waiting;
            }
            Err(errors) => said.extend(errors),
        }
        said
    }

    fn append(&mut self, old: &[Passage], new: &Passage) -> Tried {
        self.tried(with(old, new), old.len(), None)
    }

    fn tried(&mut self, passages: Vec<Passage>, index: usize, note: Option<String>) -> Tried {
        check(&self.draft(&passages), index)?;
        Ok(Trial {
            passages,
            index,
            note,
        })
    }

    /// `all` ends in the new passage, and `order` has the indices that stay.
    fn reordered(&mut self, all: &[Passage], order: Vec<usize>, note: Option<String>) -> Tried {
        let index = order.iter().position(|index| index + 1 == all.len());
        self.tried(arranged(all, order), index.unwrap_or_default(), note)
    }

    /// A `dec` of a function that has equations waits for its own first, so that a mistake in that
    /// leaves the old function whole.
    fn postpone(&mut self, new: &Passage) -> Option<Vec<Remark>> {
        let old = self.passages.clone();
        let all = with(&old, new);
        let draft = self.draft(&all);
        let earlier = draft.earlier_versions();
        let has = |kind| {
            arranged(&all, earlier.clone())
                .iter()
                .any(|passage| passage.kind() == kind)
        };
        if !has(SyntaxKind::DecItem) || !has(SyntaxKind::EquationItem) {
            return None;
        }
        let names = listed(draft.subjects(draft.last()));
        if let Err(errors) = self.declaration(&old, new) {
            return Some(errors);
        }
        self.waiting.push(new.clone());
        Some(vec![Remark::Note(format!(
            "The next equation of {names} starts it anew."
        ))])
    }

    /// A `dec`, `data` or `type`.
    fn declaration(&mut self, old: &[Passage], new: &Passage) -> Tried {
        let mut all = with(old, new);
        let draft = self.draft(&all);
        let (earlier, subjects) = (draft.earlier_versions(), draft.subjects(draft.last()));
        let Some(&position) = earlier.first() else {
            return self.append(old, new);
        };
        let is_declaration = |index: &usize| {
            old.get(*index)
                .is_some_and(|old| old.kind() != SyntaxKind::EquationItem)
        };
        if !earlier.iter().any(is_declaration) {
            // These equations have lacked a `dec`.
            let order = draft.order_replacing(&[], position);
            return self.reordered(&all, order, None);
        }
        let is_whole = |index: &usize| {
            draft
                .subjects(*index)
                .iter()
                .all(|own| subjects.contains(own))
        };
        let (removed, shared): (Vec<usize>, Vec<usize>) = earlier.into_iter().partition(is_whole);
        let order = draft.order_replacing(&removed, position);
        let rests: Vec<String> = shared
            .iter()
            .map(|index| dec_without(&draft, *index, &subjects))
            .collect();
        for (index, rest) in std::iter::zip(shared, rests) {
            if let Some(shared) = all.get_mut(index)
                && let Some(rest) = self.write(&rest, shared.is_loaded).pop()
            {
                *shared = rest;
            }
        }
        self.reordered(&all, order, Some(format!("Replaced {}.", listed(subjects))))
    }

    /// Takes the declarations that it puts into effect out of `waiting`.
    fn equation(&mut self, new: &Passage, waiting: &mut Vec<Passage>) -> Tried {
        let old = self.passages.clone();
        let all: Vec<Passage> = old.iter().chain(&*waiting).chain([new]).cloned().collect();
        let draft = self.draft(&all);
        let earlier = draft.earlier_versions().into_iter();
        let own: Vec<usize> = earlier
            .filter_map(|index| index.checked_sub(old.len()))
            .collect();
        if own.is_empty() {
            return self.add_equation(&old, new);
        }
        let alone = self.start_anew(&arranged(waiting, own.clone()), new);
        if alone.is_ok() {
            *waiting = arranged(
                waiting,
                (0..waiting.len()).filter(|index| !own.contains(index)),
            );
            return alone;
        }
        // Functions that call each other change their types together.
        self.start_anew(&std::mem::take(waiting), new).or(alone)
    }

    fn start_anew(&mut self, declarations: &[Passage], first: &Passage) -> Tried {
        let (mut passages, mut notes) = (self.passages.clone(), Vec::new());
        for declaration in declarations {
            let trial = self.declaration(&passages, declaration)?;
            passages = trial.passages;
            notes.extend(trial.note.filter(|note| !notes.contains(note)));
        }
        let trial = self.add_equation(&passages, first)?;
        let note = Some(notes.join(" ")).filter(|note| !note.is_empty());
        Ok(Trial { note, ..trial })
    }

    /// It replaces the equations that have an error, or else those that would keep it from winning.
    fn add_equation(&mut self, old: &[Passage], new: &Passage) -> Tried {
        let (all, last) = (with(old, new), old.len());
        let draft = self.draft(&all);
        let (earlier, name) = (draft.earlier_versions(), listed(draft.subjects(last)));
        let is_equation = |index: &usize| {
            old.get(*index)
                .is_some_and(|old| old.kind() == SyntaxKind::EquationItem)
        };
        let equations: Vec<usize> = earlier.iter().copied().filter(is_equation).collect();
        let is_faulty = |index: &usize| !draft.errors_of(*index).is_empty();
        let faulty: Vec<usize> = equations.iter().copied().filter(is_faulty).collect();
        if !faulty.is_empty() {
            let sound = arranged(old, (0..last).filter(|index| !faulty.contains(index)));
            let trial = self.add_equation(&sound, new)?;
            let note = Some(format!(
                "Dropped the equations of {name} that had an error."
            ));
            return Ok(Trial { note, ..trial });
        }
        let dead = draft.unreachable(last);
        let below = earlier.last().map_or(last, |index| index + 1);
        let position = if draft.fits_at(below, &[]) {
            below
        } else {
            last
        };
        let superseded = match dead.contains(&last) {
            true => self.superseded(&all, &equations, &dead),
            false => Vec::new(),
        };
        let Some(&first) = superseded.first() else {
            let order = (0..position).chain([last]).chain(position..last);
            return self.reordered(&all, order.collect(), None);
        };
        let order = self.draft(&all).order_replacing(&superseded, first);
        self.reordered(
            &all,
            order,
            Some(format!("Replaced an equation of {name}.")),
        )
    }

    /// Those of `equations` that win now, and never would if the last passage stood above them.
    fn superseded(&mut self, all: &[Passage], equations: &[usize], dead: &[usize]) -> Vec<usize> {
        let others = (0..all.len()).filter(|index| !equations.contains(index));
        let order: Vec<usize> = others.chain(equations.iter().copied()).collect();
        let probe = arranged(all, order.clone());
        let draft = self.draft(&probe);
        let beaten = draft.unreachable(draft.last()).into_iter();
        beaten
            .filter_map(|index| order.get(index).copied())
            .filter(|index| !dead.contains(index))
            .collect()
    }

    /// About the new passage, and about those that it has broken.
    fn warnings(&mut self, old: &[Passage], trial: &Trial) -> Vec<Remark> {
        let mut were_faulty = Vec::new();
        if trial.note.is_some() {
            let errors = self.draft(old).errors().into_iter();
            were_faulty.extend(errors.filter_map(|(index, _)| Some(old.get(index)?.origin)));
        }
        let draft = self.draft(&trial.passages);
        let (file, range) = (draft.file, draft.file.item_range(trial.index as u32));
        let unit = draft.unit(trial.index).into_iter();
        let mut warnings: Vec<Diagnostic> = unit
            .flat_map(|unit| of_unit(file, unit, file.checked(unit)))
            .collect();
        warnings.retain(|warning| {
            warning.severity == Severity::Warning
                && range.contains_range(warning.range)
                && !UNTIMELY.contains(&warning.code)
                && !is_allowed(file, warning)
        });
        if trial.note.is_some() {
            let is_broken = |index: usize| {
                let passage = trial.passages.get(index);
                passage.is_some_and(|passage| {
                    passage.is_definition() && !were_faulty.contains(&passage.origin)
                })
            };
            let broken = draft
                .errors()
                .into_iter()
                .filter(|(index, _)| is_broken(*index));
            warnings.extend(broken.map(|(_, error)| Diagnostic {
                severity: Severity::Warning,
                help: Some("this no longer fits: define it again, or take the change back with `:undo`".to_owned()),
                ..error
            }));
        }
        remarks(&draft, warnings)
    }
}

/// The text of a `dec` of several functions, for those that are not in `gone`.
fn dec_without(draft: &Draft, index: usize, gone: &[Entity]) -> String {
    let kept = draft
        .subjects(index)
        .into_iter()
        .filter(|own| !gone.contains(own));
    let names: Vec<&str> = kept
        .filter_map(|own| Some(own.global()?.name.as_str()))
        .collect();
    let ty = draft
        .file
        .tree(index as u32)
        .and_then(|tree| tree.root().nodes().next());
    format!(
        "dec {} : {};\n",
        names.join(", "),
        ty.map_or("", |ty| ty.text())
    )
}

/// `` `f`, `g` ``
pub(super) fn listed(subjects: impl IntoIterator<Item = Entity>) -> String {
    let names = subjects.into_iter().filter_map(Entity::global);
    let names: Vec<String> = names.map(|id| format!("`{}`", written_name(id))).collect();
    names.join(", ")
}
