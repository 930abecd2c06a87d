//! What Tab offers at the prompt.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};
use treeless_ide::Session;
use treeless_semantics::Stop;

use super::command::Command;
use crate::files::has_hope_extension;

/// The items that only a prompt carries out.
const WORDS: [&str; 3] = ["display", "exit", "save"];

pub struct Names {
    pub session: Rc<RefCell<Session>>,
    /// The earlier lines of the item that is being typed.
    pub unfinished: String,
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = line.get(..cursor).unwrap_or(line);
        let pair = |name: &str| Pair {
            display: name.to_owned(),
            replacement: name.to_owned(),
        };
        let code = match Command::read(typed).filter(|_| self.unfinished.trim().is_empty()) {
            Some(_) if !typed.contains(' ') => {
                let names = Command::names().filter(|name| name.starts_with(typed));
                return Ok((0, names.map(pair).collect()));
            }
            Some((Ok(Command::Load), _)) => {
                return FilenameCompleter::new().complete_path(line, cursor);
            }
            Some(_) => typed
                .split_once(' ')
                .map_or("", |(_, code)| code)
                .to_owned(),
            None => format!("{}{typed}", self.unfinished),
        };
        // The session is busy while a program reads its `input`.
        let Ok(mut session) = self.session.try_borrow_mut() else {
            return Ok((cursor, Vec::new()));
        };
        session.watch(Stop::default());
        let folder = session.folder().to_owned();
        let (start, found) = session.completions(&code, &|| modules_in(&folder));
        let words = WORDS
            .into_iter()
            .filter(|word| code == typed && word.starts_with(typed));
        let mut names: Vec<&str> = found
            .iter()
            .map(|found| found.name.as_str())
            .chain(words)
            .collect();
        names.sort_unstable();
        names.dedup();
        let start = cursor.saturating_sub(code.len() - start);
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Validator for Names {}

impl Helper for Names {}

fn modules_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let paths = entries
        .map(|entry| entry.path())
        .filter(|path| has_hope_extension(path));
    paths
        .filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned()))
        .collect()
}
