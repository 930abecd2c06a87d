//! The prompt's input and output: a line editor on a terminal, and plain lines on a pipe.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, BufWriter, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use treeless_ide::{Session, World};

use super::completion::Names;
use super::interrupt;
use crate::failure::{Failure, Outcome};
use crate::files::Source;
use crate::terminal::printable;

const MOST_HISTORY: usize = 1_000;
/// The longest that output waits in its buffer while the program computes.
const PATIENCE: Duration = Duration::from_millis(20);
/// A longer line is not taken for a program's own prompt.
const MOST_PROMPT_BYTES: usize = 200;

type Editor = rustyline::Editor<Names, DefaultHistory>;

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

pub struct Terminal {
    /// `None` if the input is no terminal.
    editor: Option<RefCell<Editor>>,
    /// The lines that will make the next entry of the history.
    entry: RefCell<Vec<String>>,
    output: RefCell<BufWriter<Stdout>>,
    flushed_at: Cell<Instant>,
    /// What has been printed since the last line end.
    open_line: RefCell<String>,
    write_error: RefCell<Option<io::Error>>,
}

impl Terminal {
    pub fn open(session: Rc<RefCell<Session>>) -> Outcome<Terminal> {
        let editor = io::stdin().is_terminal().then(|| new_editor(session));
        let editor = editor.transpose().map_err(unreadable)?.map(RefCell::new);
        interrupt::listen(editor.is_some())?;
        Ok(Terminal {
            editor,
            entry: RefCell::default(),
            output: RefCell::new(BufWriter::new(io::stdout())),
            flushed_at: Cell::new(Instant::now()),
            open_line: RefCell::default(),
            write_error: RefCell::default(),
        })
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// Whether all writing has gone well.
    pub fn is_open(&self) -> bool {
        self.write_error.borrow().is_none()
    }

    /// `unfinished` is what came before of the same item.
    pub fn read_item_line(&self, prompt: &str, unfinished: &str) -> Outcome<Line> {
        if let Some(editor) = &self.editor {
            self.end_line();
            let mut editor = editor.borrow_mut();
            editor
                .helper_mut()
                .into_iter()
                .for_each(|names| unfinished.clone_into(&mut names.unfinished));
        }
        let line = self.read_line(prompt)?;
        if let (Line::Text(text), true) = (&line, self.is_interactive()) {
            self.entry.borrow_mut().push(text.clone());
        }
        Ok(line)
    }

    /// Makes one entry of the history from the lines since the last, so an item comes back whole.
    pub fn remember(&self) {
        let entry = self.entry.take().join("\n");
        if let Some(mut editor) = self.editor.as_ref().map(RefCell::borrow_mut) {
            editor.add_history_entry(entry.trim_end()).ok();
            history_file().map(|file| editor.append_history(&file));
        }
    }

    /// Tells whether it takes more.
    pub fn print(&self, text: &str) -> bool {
        let mut line = self.open_line.borrow_mut();
        match text.rsplit_once('\n') {
            Some((_, last)) => last.clone_into(&mut line),
            None if line.len() <= MOST_PROMPT_BYTES => *line += text,
            None => {}
        }
        self.note(self.output.borrow_mut().write_all(text.as_bytes()));
        self.is_open()
    }

    /// Prints a line of its own, which can give the terminal no orders.
    pub fn say(&self, text: &str) {
        self.end_line();
        self.print(&format!("{}\n", printable(text.trim_end())));
    }

    /// Says what only a person needs to hear.
    pub fn chat(&self, text: &str) {
        if self.is_interactive() {
            self.say(text);
        }
    }

    /// Has all output shown, before a message goes to standard error.
    pub fn settle(&self) {
        if self.is_interactive() {
            self.end_line();
        }
        self.flush();
    }

    pub fn finish(&self) -> Outcome {
        self.settle();
        Ok(self.write_error.take().map_or(Ok(()), Err)?)
    }

    fn end_line(&self) {
        if !self.open_line.borrow().is_empty() {
            self.print("\n");
        }
    }

    fn flush(&self) {
        self.note(self.output.borrow_mut().flush());
        self.flushed_at.set(Instant::now());
    }

    fn note(&self, result: io::Result<()>) {
        let mut error = self.write_error.borrow_mut();
        *error = error.take().or(result.err());
    }

    fn read_line(&self, prompt: &str) -> Outcome<Line> {
        self.flush();
        let Some(editor) = &self.editor else {
            let mut bytes = Vec::new();
            let count = io::stdin()
                .lock()
                .read_until(b'\n', &mut bytes)
                .map_err(unreadable)?;
            let text = String::from_utf8_lossy(&bytes);
            let text = text.trim_end_matches(['\n', '\r']).to_owned();
            return Ok(if count == 0 {
                Line::End
            } else {
                Line::Text(text)
            });
        };
        match editor.borrow_mut().readline(prompt) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Line::Interrupted),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                self.say("\nThat was not UTF-8, and is dropped.");
                Ok(Line::Interrupted)
            }
            Err(error) => Err(unreadable(error)),
        }
    }
}

impl World for Terminal {
    fn read(&self, path: &str) -> Result<String, String> {
        let source = Source::read(Path::new(path));
        source.map(|source| source.text).map_err(cannot_read)
    }

    /// The editor draws its line anew, so what the program has printed there is its prompt.
    fn input(&self) -> Result<String, String> {
        if self.is_interactive() && self.open_line.borrow().len() > MOST_PROMPT_BYTES {
            self.end_line();
        }
        let prompt = if self.is_interactive() {
            self.open_line.take()
        } else {
            String::new()
        };
        match self.read_line(&prompt).map_err(cannot_read)? {
            Line::Text(text) => Ok(text + "\n"),
            Line::End => Ok(String::new()),
            Line::Interrupted => {
                interrupt::raise();
                Err("the input was interrupted".to_owned())
            }
        }
    }

    fn idle(&self) {
        if self.flushed_at.get().elapsed() > PATIENCE {
            self.flush();
        }
    }
}

fn new_editor(session: Rc<RefCell<Session>>) -> rustyline::Result<Editor> {
    let config = Config::builder()
        .max_history_size(MOST_HISTORY)?
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true);
    // When the output goes to a file, the line is still edited on the terminal.
    let behavior = if io::stdout().is_terminal() {
        Behavior::Stdio
    } else {
        Behavior::PreferTerm
    };
    let mut editor = Editor::with_config(config.behavior(behavior).build())?;
    editor.set_helper(Some(Names {
        session,
        unfinished: String::new(),
    }));
    if let Some(file) = history_file() {
        file.parent().map(std::fs::create_dir_all);
        editor.load_history(&file).ok();
    }
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    Some(crate::cache::own_folder("XDG_STATE_HOME", ".local/state")?.join("history"))
}

fn unreadable(error: impl std::fmt::Display) -> Failure {
    Failure::Call(format!("standard input: {error}"))
}

fn cannot_read(failure: Failure) -> String {
    match failure {
        Failure::Call(reason) => format!("cannot read {reason}"),
        _ => "cannot read this".to_owned(),
    }
}
