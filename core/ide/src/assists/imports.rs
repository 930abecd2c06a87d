//! Adds a `uses` for a module of the library, unless that would change what the file means.
//!
//! `uses set` makes `U` an operator, and `uses maybe` makes a constructor of a variable `No`.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use treeless_ir::{Global, Symbol};
use treeless_semantics::{Entity, Outline, Target, library, outline};
use treeless_syntax::{TextRange, TextSize};

use crate::Edit;
use crate::edit::{above_comments, line_end_at};
use crate::file::File;

pub(crate) struct Importer<'db> {
    file: File<'db>,
    /// A name that is being typed, and means nothing yet.
    ignored: TextRange,
    /// For each module that has been asked about, the harm that it would do.
    verdicts: RefCell<FxHashMap<Symbol, Option<String>>>,
}

impl<'db> Importer<'db> {
    pub fn new(file: File<'db>) -> Importer<'db> {
        Importer::ignoring(file, TextRange::default())
    }

    pub fn ignoring(file: File<'db>, ignored: TextRange) -> Importer<'db> {
        Importer {
            file,
            ignored,
            verdicts: RefCell::default(),
        }
    }

    /// The edit that brings `module` into sight of the item `needed_at`, or why there is none. The
    /// `uses` goes first, since a later import would hide the names of an earlier one.
    pub fn edit(&self, needed_at: u32, module: &str) -> Result<Edit, String> {
        let file = self.file;
        let mut verdicts = self.verdicts.borrow_mut();
        if let Some(why) = verdicts
            .entry(module.into())
            .or_insert_with(|| self.harm(module))
        {
            return Err(why.clone());
        }
        let end = line_end_at(file.parse.text(), TextSize::new(0));
        let is_import =
            |mention: &&treeless_semantics::Mention| matches!(mention.entity, Entity::Module(_));
        let first = file
            .outline
            .mentions
            .iter()
            .find(is_import)
            .map(|mention| mention.item);
        Ok(match first.filter(|item| *item < needed_at) {
            Some(item) => {
                Edit::insert(above_directives(file, item), format!("uses {module};{end}"))
            }
            None => Edit::insert(
                above_comments(file.parse, 0),
                format!("uses {module};{end}{end}"),
            ),
        })
    }

    fn harm(&self, module: &str) -> Option<String> {
        if library::is_shadowed(self.file.db, self.file.id, module) {
            return Some(format!(
                "`uses {module};` would mean your own file of that name"
            ));
        }
        let brought: Vec<&Outline> = outline(self.file.db, module.into())
            .exported_modules()
            .collect();
        let (name, change) = (brought.iter())
            .filter(|new| new.module != Global::STANDARD)
            .find_map(|new| self.changed_name(new, &brought))?;
        Some(format!(
            "`uses {module};` would {change} `{name}`, which this file uses otherwise"
        ))
    }

    fn changed_name(&self, new: &Outline, brought: &[&Outline]) -> Option<(Symbol, &'static str)> {
        let file = self.file;
        let is_operator_anew = |name: &Symbol| {
            self.uses_of(*name)
                .any(|(item, _)| file.outline.scope(item + 1).fixity(*name).is_none())
        };
        if let Some(name) = new
            .exported_operators()
            .into_iter()
            .map(|(name, _)| name)
            .find(is_operator_anew)
        {
            return Some((name, "make an operator of"));
        }
        let values = new.exported_values();
        let mut constructors = values
            .iter()
            .filter(|(_, value)| matches!(value.target, Target::Constructor(_)));
        let is_variable = |name: Symbol| {
            self.uses_of(name)
                .any(|(_, entity)| matches!(entity, Entity::Local(_)))
        };
        if let Some((name, _)) = constructors.find(|(name, _)| is_variable(*name)) {
            return Some((*name, "make a constructor of"));
        }
        // A module that is in sight already moves to the front, behind those that it has hidden.
        let scope = file.outline.last_scope();
        let is_hidden_anew = |name: &Symbol| {
            let mut exporters = scope.exporters(*name, false);
            exporters
                .next()
                .is_some_and(|winner| winner.module == new.module)
                && exporters.any(|other| brought.iter().all(|one| one.module != other.module))
                && self.uses_of(*name).next().is_some()
        };
        let name = values.iter().map(|(name, _)| *name).find(is_hidden_anew)?;
        Some((name, "change the meaning of"))
    }

    /// Where `name` stands with a meaning, and which.
    fn uses_of(&self, name: Symbol) -> impl Iterator<Item = (u32, Entity)> {
        let file = self.file;
        let offsets = file.parse.text().match_indices(name.as_str());
        let bytes = file.parse.text().as_bytes();
        // Most matches of `--` are the dashes of equations.
        let is_apart = move |(at, _): &(usize, &str)| {
            let neighbours = [at.wrapping_sub(1), at + name.len()];
            !name.ends_with('-') || neighbours.iter().all(|at| bytes.get(*at) != Some(&b'-'))
        };
        offsets.filter(is_apart).filter_map(move |(at, _)| {
            let range = TextRange::at(TextSize::new(at as u32), TextSize::of(name.as_str()));
            let item = file.item_at(range.start())?;
            let before = file
                .tree(item)?
                .tokens_up_to(range.start() - file.item_range(item).start());
            let token = before
                .checked_sub(1)
                .filter(|token| file.token_range(item, *token) == range)?;
            let mention = file
                .mentions(item)
                .into_iter()
                .find(|mention| mention.token == token)?;
            (range != self.ignored).then_some((item, mention.entity))
        })
    }
}

/// An `!allow` stays with its own `uses`, and a file's header stays on top.
fn above_directives(file: File, item: u32) -> TextSize {
    let (top, start) = (
        above_comments(file.parse, item),
        file.item_range(item).start(),
    );
    let directive = file.text(TextRange::new(top, start)).find("!allow");
    directive.map_or(start, |at| top + TextSize::new(at as u32))
}
