//! What has been defined at a prompt.
//!
//! A session is a list of passages, which the database sees as one file. Each change is tried on a
//! copy of that list, and kept in one last step. So an error, or work that is cancelled and
//! unwinds, loses nothing.

mod defining;
mod loading;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use treeless_eval::{Cost, Failure, Limits, World};
use treeless_ir::Symbol;
use treeless_semantics::{Database, Loader, Stop};
use treeless_syntax::{TextRange, TextSize};

use super::Passage;
use super::draft::{Draft, arranged, text_of};
use super::run::{describe, evaluate, why_faulty, with_machine};
use crate::{Completion, Diagnostic, Extent, Fused, Options};

const MOST_UNDONE: usize = 100;
/// The source of the passages that the session writes itself.
const WRITTEN: &str = "<session>";

pub struct Session {
    db: Database,
    loader: Arc<dyn Loader>,
    /// The key of the file that the passages make. Modules are sought beside it.
    id: Symbol,
    passages: Vec<Passage>,
    /// Each `dec` that will replace a function when its first equation comes.
    waiting: Vec<Passage>,
    past: VecDeque<Vec<Passage>>,
    /// The loaded file, and its text at that time.
    loaded: Option<(Symbol, String)>,
    written: String,
}

/// What a session has to say. Its places hold in [`Session::db`] until the next call.
#[derive(Debug)]
pub enum Remark {
    /// With the source that it is about.
    Diagnostic(Symbol, Diagnostic),
    Note(String),
}

impl Session {
    /// `folder` is absolute. Modules are sought there, and then on `search_path`.
    pub fn new(loader: Arc<dyn Loader>, folder: &Path, search_path: Vec<String>) -> Session {
        let mut db = Database::new(Arc::clone(&loader));
        db.set_search_path(search_path);
        Session {
            db,
            loader,
            id: key_in(folder),
            passages: Vec::new(),
            waiting: Vec::new(),
            past: VecDeque::new(),
            loaded: None,
            written: String::new(),
        }
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    /// Where modules are sought first.
    pub fn folder(&self) -> &Path {
        Path::new(self.db.name_of(self.id).as_str())
            .parent()
            .unwrap_or(Path::new(""))
    }

    /// Gives the text of a source that passages are cut from, such as all that has been typed.
    pub fn set_source(&mut self, source: Symbol, text: &str) {
        self.db.set_text(source, Some(text));
    }

    /// Has all further work unwind with [`salsa::Cancelled`] once `stop` is raised.
    pub fn watch(&mut self, stop: Stop) {
        self.db.watch(stop);
    }

    /// The definitions, as the text of a module.
    pub fn definitions(&self) -> String {
        let text = text_of(
            self.passages
                .iter()
                .filter(|passage| passage.is_definition()),
        );
        text.trim_start().to_owned()
    }

    /// The expressions of the loaded file.
    pub fn expressions(&self) -> Vec<Passage> {
        let all = self
            .passages
            .iter()
            .filter(|passage| passage.is_expression());
        all.cloned().collect()
    }

    /// Evaluates an expression below all the definitions. The cost is `None` if it could not start.
    pub fn evaluate(
        &mut self,
        expression: &Passage,
        limits: Limits,
        world: &dyn World,
        print: &mut dyn FnMut(&str) -> bool,
    ) -> (Option<Cost>, Vec<Remark>) {
        let passages = with(&self.passages, expression);
        let draft = self.draft(&passages);
        let unit = match runnable(&draft) {
            Ok(unit) => unit,
            Err(errors) => return (None, errors),
        };
        let (outcome, cost) = with_machine(draft.file, world, limits, |machine| {
            (evaluate(draft.file, unit, machine, print), machine.cost())
        });
        let failure = outcome.err().filter(|failure| *failure != Failure::Closed);
        let error = failure.map(|failure| describe(draft.file, unit, failure, limits));
        (Some(cost), remarks(&draft, error))
    }

    /// The type of an expression, which is not evaluated.
    pub fn type_of(&mut self, expression: &Passage) -> Result<String, Vec<Remark>> {
        let passages = with(&self.passages, expression);
        let draft = self.draft(&passages);
        let function = draft.file.checked(runnable(&draft)?).function.as_ref();
        let ty = function.map(|function| draft.file.view().show_type(&function.ty));
        Ok(ty.unwrap_or_default())
    }

    /// Replaces a function by its fused form, and gives the new and changed functions as the text.
    /// `None` if the session has no such function.
    pub fn fuse(&mut self, name: &str) -> Option<Result<Fused, Vec<Remark>>> {
        let (passages, id) = (self.passages.clone(), self.id);
        let draft = self.draft(&passages);
        let offset = crate::find_function(draft.file.db, id, name)?;
        let unit = draft.file.unit_around(offset)?;
        if draft.file.checked(unit).function.is_none() {
            return Some(Err(remarks(&draft, [why_faulty(draft.file, unit)])));
        }
        let is_loaded = passages.get(unit.extent().0 as usize)?.is_loaded;
        let extent = Extent::Around(offset);
        let fused = crate::fuse_all(&self.db, id, extent, Options::default(), &|_, _| {});
        let (mut all, mut changed) = (Vec::new(), Vec::new());
        for new in Passage::split(&fused.text, id, TextSize::new(0)) {
            match passages
                .iter()
                .find(|old| old.text.trim() == new.text.trim())
            {
                Some(old) => all.push(old.clone()),
                None => {
                    changed.push(all.len());
                    all.extend(self.write(&new.text, is_loaded));
                }
            }
        }
        let draft = self.draft(&all);
        let functions: Vec<_> = changed
            .into_iter()
            .flat_map(|index| draft.subjects(index))
            .collect();
        let is_shown = |index: &usize| {
            draft
                .subjects(*index)
                .iter()
                .any(|own| functions.contains(own))
        };
        let text = text_of(&arranged(&all, (0..all.len()).filter(is_shown)));
        if !fused.changes.is_empty() {
            self.keep(all);
        }
        let text = text.trim_start().to_owned();
        Some(Ok(Fused { text, ..fused }))
    }

    /// Takes back the last change since a file was loaded. Tells whether there was one.
    pub fn undo(&mut self) -> bool {
        self.waiting.pop().is_some()
            || self
                .past
                .pop_back()
                .map(|old| self.passages = old)
                .is_some()
    }

    /// The names that could follow `typed`, and where the part of it starts that they replace.
    pub fn completions(
        &mut self,
        typed: &str,
        neighbours: &dyn Fn() -> Vec<String>,
    ) -> (usize, Vec<Completion>) {
        let text = text_of(&self.passages) + typed;
        self.db.set_text(self.id, Some(&text));
        let (range, mut found) =
            crate::completions(&self.db, self.id, TextSize::of(&text), neighbours);
        let start: &str = &text[TextRange::new(range.start(), TextSize::of(&text))];
        found.retain(|completion| completion.name.starts_with(start));
        (typed.len().saturating_sub(start.len()), found)
    }

    fn draft<'a>(&'a mut self, passages: &'a [Passage]) -> Draft<'a> {
        if let Some((file, text)) = &self.loaded {
            self.db.set_text(*file, Some(text));
        }
        Draft::new(&mut self.db, self.id, passages)
    }

    fn keep(&mut self, passages: Vec<Passage>) {
        if self.past.len() == MOST_UNDONE {
            self.past.pop_front();
        }
        self.past
            .push_back(std::mem::replace(&mut self.passages, passages));
    }

    /// Makes passages of a text that no file has, and nobody typed.
    fn write(&mut self, text: &str, is_loaded: bool) -> Vec<Passage> {
        let start = TextSize::of(&self.written);
        self.written += text;
        self.db.set_text(WRITTEN.into(), Some(&self.written));
        let passages = Passage::split(text, WRITTEN.into(), start).into_iter();
        passages
            .map(|passage| Passage {
                is_loaded,
                ..passage
            })
            .collect()
    }
}

/// No `uses` can name it.
fn key_in(folder: &Path) -> Symbol {
    folder.join("<prompt>").to_string_lossy().as_ref().into()
}

fn with(passages: &[Passage], last: &Passage) -> Vec<Passage> {
    passages.iter().chain([last]).cloned().collect()
}

fn remarks(draft: &Draft, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Remark> {
    let traced = diagnostics
        .into_iter()
        .map(|diagnostic| draft.trace_back(diagnostic));
    traced
        .map(|(source, diagnostic)| Remark::Diagnostic(source, diagnostic))
        .collect()
}

/// Fails with the errors of the passage at `index`.
fn check(draft: &Draft, index: usize) -> Result<(), Vec<Remark>> {
    let mut errors = draft.errors_of(index);
    // An editor offers this as a fix.
    let dec = draft.unit(index).and_then(|unit| {
        let ty = draft
            .file
            .view()
            .write_type(draft.file.checked(unit).inferred.as_ref()?);
        Some(format!("type `dec {} : {ty};` first", unit.id.name))
    });
    for error in errors
        .iter_mut()
        .filter(|error| error.code == "missing-dec")
    {
        error.help = error.help.take().or(dec.clone());
    }
    let errors = remarks(draft, errors);
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}

/// The last passage, which is an expression, or its errors.
fn runnable<'a>(draft: &Draft<'a>) -> Result<&'a treeless_semantics::Unit, Vec<Remark>> {
    let unit = draft.unit(draft.last());
    unit.filter(|unit| draft.file.checked(unit).function.is_some())
        .ok_or_else(|| {
            let inherited = || remarks(draft, unit.map(|unit| why_faulty(draft.file, unit)));
            check(draft, draft.last()).err().unwrap_or_else(inherited)
        })
}
