//! A session's passages as one file, and how a new passage takes its place among them.
//!
//! A name means the latest declaration above it. So a replacement goes where the old definition
//! stood, and its callers see it. If it needs something from further down, it goes last, and takes
//! along what depends on it.

use rustc_hash::FxHashSet;
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Database, Entity, GapKind, Unit, UnitKind};
use treeless_syntax::{SyntaxKind, TextRange, TextSize};

use super::Passage;
use crate::file::File;
use crate::{Diagnostic, Location, Severity, errors};

/// The passage at each index is the item of the file at that index.
pub(super) struct Draft<'a> {
    pub file: File<'a>,
    pub passages: &'a [Passage],
}

impl<'a> Draft<'a> {
    /// Makes `passages` the text of the file `id`.
    pub fn new(db: &'a mut Database, id: Symbol, passages: &'a [Passage]) -> Draft<'a> {
        db.set_text(id, Some(&text_of(passages)));
        Draft {
            file: File::new(db, id),
            passages,
        }
    }

    pub fn last(&self) -> usize {
        self.passages.len().saturating_sub(1)
    }

    pub fn unit(&self, index: usize) -> Option<&'a Unit> {
        self.file.outline.unit_at(index as u32)
    }

    /// The functions and types that a passage declares, or the function that it is an equation of.
    pub fn subjects(&self, index: usize) -> Vec<Entity> {
        use SyntaxKind::*;
        match self.passages.get(index).map(Passage::kind) {
            Some(EquationItem) => Vec::from_iter(self.unit(index).map(function_of)),
            Some(DecItem | DataItem | TypeItem) => self
                .declared(index)
                .filter(|entity| matches!(entity, Entity::Function(_) | Entity::Type(_)))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The passages above the last that have a subject in common with it.
    pub fn earlier_versions(&self) -> Vec<usize> {
        let subjects = self.subjects(self.last());
        let is_shared = |index: &usize| {
            self.subjects(*index)
                .iter()
                .any(|own| subjects.contains(own))
        };
        (0..self.last()).filter(is_shared).collect()
    }

    /// The errors, each with the index of its passage.
    pub fn errors(&self) -> Vec<(usize, Diagnostic)> {
        let all = errors(self.file.db, self.file.id).into_iter();
        all.filter(|error| error.severity == Severity::Error)
            .map(|error| (self.passage_at(error.range.start()).0, error))
            .collect()
    }

    /// The errors of one passage. Only if it may have some are the others checked too.
    pub fn errors_of(&self, index: usize) -> Vec<Diagnostic> {
        let mut declared = self.file.outline.problems.iter();
        let is_sound = !self.passages.get(index).is_some_and(Passage::has_errors)
            && !declared.any(|problem| problem.item as usize == index)
            && self
                .unit(index)
                .is_none_or(|unit| self.file.checked(unit).problems.is_empty());
        let all = if is_sound { Vec::new() } else { self.errors() };
        all.into_iter()
            .filter_map(|(at, error)| (at == index).then_some(error))
            .collect()
    }

    /// The equations of the function at `index` that never win.
    pub fn unreachable(&self, index: usize) -> Vec<usize> {
        let Some(unit) = self.unit(index) else {
            return Vec::new();
        };
        let gaps = self.file.checked(unit).gaps.iter();
        gaps.filter(|gap| !gap.is_in_lambda && matches!(gap.kind, GapKind::Unreachable(_)))
            .filter_map(|gap| Some(*unit.items.get(gap.item as usize)? as usize))
            .collect()
    }

    /// Whether the last passage would mean the same just above the passage at `position`.
    pub fn fits_at(&self, position: usize, removed: &[usize]) -> bool {
        let new = self.passages.last();
        let mut later = (position..self.last()).filter(|index| !removed.contains(index));
        !later.any(|index| {
            let is_import = self
                .passages
                .get(index)
                .is_some_and(|passage| passage.kind() == SyntaxKind::UsesItem);
            let names = self.declared_names(index);
            is_import
                || new.is_some_and(|new| {
                    new.names(|name| names.iter().any(|own| own.as_str() == name))
                })
        })
    }

    /// The order of the passages once the last has replaced those at `removed`.
    pub fn order_replacing(&self, removed: &[usize], position: usize) -> Vec<usize> {
        use SyntaxKind::*;
        let last = self.last();
        let kept = |range: std::ops::Range<usize>| range.filter(|index| !removed.contains(index));
        let mut moved_names: FxHashSet<&str> = FxHashSet::default();
        let names_of = |index: usize| {
            let subjects = self.subjects(index).into_iter().filter_map(Entity::global);
            subjects
                .map(|id| id.name)
                .chain(self.declared_names(index))
                .map(|name| name.as_str())
        };
        moved_names.extend(removed.iter().copied().chain([last]).flat_map(names_of));
        let fits = self.fits_at(position, removed);
        let (below, above): (Vec<usize>, Vec<usize>) = kept(position..last).partition(|index| {
            let depends = self.passages.get(*index).is_some_and(|passage| {
                !matches!(passage.kind(), UsesItem | InfixItem | TypevarItem)
                    && passage.names(|name| moved_names.contains(name))
            });
            moved_names.extend(names_of(*index).filter(|_| depends));
            fits || depends
        });
        kept(0..position)
            .chain(above)
            .chain([last])
            .chain(below)
            .collect()
    }

    /// A diagnostic of this file, as one of the source that its passage came from.
    pub fn trace_back(&self, mut diagnostic: Diagnostic) -> (Symbol, Diagnostic) {
        for related in &mut diagnostic.related {
            if related.location.file == self.file.id {
                related.location = self.origin_of(related.location.range);
            }
        }
        let Location { file, range } = self.origin_of(diagnostic.range);
        (
            file,
            Diagnostic {
                range,
                ..diagnostic
            },
        )
    }

    fn origin_of(&self, range: TextRange) -> Location {
        let (index, start) = self.passage_at(range.start());
        let origin = self
            .passages
            .get(index)
            .map(|passage| passage.locate(range - start));
        origin.unwrap_or(self.file.location(range))
    }

    /// The index of the passage that holds `offset`, and its start.
    fn passage_at(&self, offset: TextSize) -> (usize, TextSize) {
        let mut start = TextSize::new(0);
        for (index, passage) in self.passages.iter().enumerate() {
            let end = start + TextSize::of(&*passage.text);
            if offset < end || index == self.last() {
                return (index, start);
            }
            start = end;
        }
        (0, start)
    }

    fn declared(&self, index: usize) -> impl Iterator<Item = Entity> {
        let mentions = self.file.outline.mentions_in(index as u32).iter();
        mentions
            .filter(|mention| mention.is_definition)
            .map(|mention| mention.entity)
    }

    /// The parameters of a type are its own, and do not count.
    fn declared_names(&self, index: usize) -> Vec<Symbol> {
        let kind = self.passages.get(index).map(Passage::kind);
        let name = |entity| match entity {
            Entity::TypeVariable(name) => {
                Some(name).filter(|_| kind == Some(SyntaxKind::TypevarItem))
            }
            _ => Entity::global(entity).map(|id| id.name),
        };
        self.declared(index).filter_map(name).collect()
    }
}

/// The outline puts brackets round the name of equations that stand above their `dec`.
fn function_of(unit: &Unit) -> Entity {
    let is_early = unit.declaration.is_none() && unit.kind == UnitKind::Function;
    let name = if is_early {
        unit.id.name.trim_matches(['(', ')']).into()
    } else {
        unit.id.name
    };
    Entity::Function(Global { name, ..unit.id })
}

pub(super) fn text_of<'a>(passages: impl IntoIterator<Item = &'a Passage>) -> String {
    passages.into_iter().map(|passage| &*passage.text).collect()
}

/// The passages at the indices of `order`.
pub(super) fn arranged(
    passages: &[Passage],
    order: impl IntoIterator<Item = usize>,
) -> Vec<Passage> {
    order
        .into_iter()
        .filter_map(|index| passages.get(index).cloned())
        .collect()
}
