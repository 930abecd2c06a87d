//! Between a session and files: the one that is loaded, the modules in use, and one that is saved.

use std::path::Path;

use treeless_ir::Symbol;
use treeless_semantics::{Db, Entity, library, outline};
use treeless_syntax::{SyntaxKind, TextSize};

use super::defining::listed;
use super::{Remark, Session, key_in};
use crate::running::Passage;
use crate::running::draft::{Draft, arranged};
use crate::{Severity, errors};

impl Session {
    /// The file that was loaded last, unless the session has been saved since.
    pub fn loaded_file(&self) -> Option<Symbol> {
        self.loaded.as_ref().map(|(file, _)| self.db.name_of(*file))
    }

    /// Puts the items of the file at `path` in place of those loaded before, and reads the modules again. What
    /// was typed stays below them, unless the file defines it too.
    pub fn load(&mut self, path: Symbol, text: &str) -> Vec<Remark> {
        self.read_modules(|_| true);
        let file = self.db.resolve(path);
        self.db.set_name(file, path);
        self.db.set_text(file, Some(text));
        let mut said = self.errors_in(file);
        let items = Passage::split(text, file, TextSize::new(0)).into_iter();
        let mut all: Vec<Passage> = items
            .take_while(|passage| passage.kind() != SyntaxKind::ExitItem)
            .map(|passage| Passage {
                is_loaded: true,
                ..passage.finished()
            })
            .collect();
        let count = all.len();
        all.extend(
            self.passages
                .iter()
                .filter(|passage| !passage.is_loaded)
                .cloned(),
        );
        let [id, name] =
            [file, path].map(|own| Path::new(own.as_str()).parent().map_or(self.id, key_in));
        self.db.set_name(id, name);

        let draft = Draft::new(&mut self.db, id, &all);
        let of_file: Vec<Entity> = (0..count).flat_map(|index| draft.subjects(index)).collect();
        let mut overruled = Vec::new();
        let stays = |index: &usize| {
            let mut both = draft.subjects(*index);
            both.retain(|own| *index >= count && of_file.contains(own));
            let stays = both.is_empty();
            both.retain(|own| !overruled.contains(own));
            overruled.extend(both);
            stays
        };
        let passages = arranged(&all, (0..all.len()).filter(stays));
        let modules: Vec<Symbol> = draft
            .file
            .outline
            .imports()
            .map(|import| import.module)
            .collect();
        said.extend(
            modules
                .into_iter()
                .flat_map(|module| self.errors_in(module)),
        );
        if !overruled.is_empty() {
            let names = listed(overruled);
            said.push(Remark::Note(format!(
                "The file's {names} replaced what you typed."
            )));
        }
        (self.id, self.passages, self.loaded) = (id, passages, Some((file, text.to_owned())));
        self.past.clear();
        self.waiting.clear();
        said
    }

    /// Fails with the errors in the definitions of `text`, if the loaded file had none.
    pub fn check_update(&mut self, text: &str) -> Result<(), Vec<Remark>> {
        let Some((file, old)) = self.loaded.clone() else {
            return Ok(());
        };
        self.read_modules(|_| true);
        if self.has_faulty_definition(file, &old) || !self.has_faulty_definition(file, text) {
            return Ok(());
        }
        Err(self.errors_in(file))
    }

    /// Reads the modules again, and gives their errors.
    pub fn reload_modules(&mut self) -> Vec<Remark> {
        self.read_modules(|_| true);
        self.errors_of_new_modules(&[], &self.passages.clone())
    }

    /// Whether `uses name` would find a module.
    pub fn finds_module(&mut self, name: &str) -> bool {
        self.seek_missing_modules();
        let probe = Passage::split(&format!("uses {name};"), self.id, TextSize::new(0));
        self.draft(&probe).errors().is_empty()
    }

    /// Replaces the definitions by a `uses` of the module that they have been saved as.
    pub fn use_instead(&mut self, module: &str) {
        self.seek_missing_modules();
        let passages = self.write(&format!("uses {module};\n"), false);
        self.keep(passages);
        self.waiting.clear();
        self.loaded = None;
    }

    pub(super) fn seek_missing_modules(&mut self) {
        self.read_modules(|exists| !exists);
    }

    /// Of the user's modules that `new` has in sight and `old` has not.
    pub(super) fn errors_of_new_modules(
        &mut self,
        old: &[Passage],
        new: &[Passage],
    ) -> Vec<Remark> {
        let [old, new] = [old, new].map(|passages| {
            let id = self.draft(passages).file.id;
            Vec::from_iter(outline(&self.db, id).imports().map(|import| import.module))
        });
        let added = new.into_iter().filter(|module| !old.contains(module));
        added.flat_map(|module| self.errors_in(module)).collect()
    }

    /// `is_wanted` is told whether a module has existed so far.
    fn read_modules(&mut self, is_wanted: impl Fn(bool) -> bool) {
        for (module, exists) in self.db.modules() {
            // The other sources, such as what was typed, are no files.
            if is_wanted(exists) && Path::new(module.as_str()).extension().is_some() {
                self.db.set_found(module, &self.loader.load(&module));
            }
        }
    }

    fn errors_in(&self, file: Symbol) -> Vec<Remark> {
        let found = library::text(&file)
            .is_none()
            .then(|| errors(&self.db, file));
        let found = found
            .into_iter()
            .flatten()
            .filter(|error| error.severity == Severity::Error);
        found.map(|error| Remark::Diagnostic(file, error)).collect()
    }

    fn has_faulty_definition(&mut self, file: Symbol, text: &str) -> bool {
        self.db.set_text(file, Some(text));
        let passages = Passage::split(text, file, TextSize::new(0));
        let definitions = || passages.iter().filter(|passage| passage.is_definition());
        errors(&self.db, file).iter().any(|error| {
            let is_here = |passage: &Passage| passage.origin.range.contains(error.range.start());
            error.severity == Severity::Error && definitions().any(is_here)
        })
    }
}
