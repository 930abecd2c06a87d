//! `treeless repl`

mod command;
mod completion;
mod interpreter;
mod interrupt;
mod terminal;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use treeless_ide::{Limits, Passage, Session, Symbol};
use treeless_syntax::{SyntaxKind, TextSize};

use self::command::Command;
use self::interpreter::Interpreter;
use self::terminal::{Line, Terminal};
use crate::disk::Disk;
use crate::failure::{Failure, Outcome};
use crate::files::is_standard_input;
use crate::project;

const EXAMPLES: &str = "\
Examples:
  treeless repl
  treeless repl sums.hop                        Start with the definitions of this file
  echo 'energy 10;' | treeless repl sums.hop

At the prompt, :help lists the commands.";

const PROMPT: &str = ">: ";
const CONTINUATION: &str = ".. ";
/// What messages call the text that was typed.
const TYPED: &str = "<input>";

/// Define and evaluate Hope at a prompt
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file whose definitions to start with
    file: Option<PathBuf>,
    /// Stop each expression after this many steps
    #[arg(long, value_name = "STEPS")]
    fuel: Option<u64>,
    /// Stop an expression that needs more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 1024)]
    memory: usize,
}

/// Gathers lines into items and commands, and hands them to the interpreter.
struct Reader<'a> {
    terminal: &'a Terminal,
    interpreter: Interpreter<'a>,
    /// All the lines so far, so that a message can quote any of them.
    typed: String,
    /// Where the text starts that is not yet an item.
    taken: usize,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if self.file.as_deref().is_some_and(is_standard_input) {
            let reason = "the prompt reads standard input anyway; leave out the `-`";
            return Err(Failure::Call(reason.to_owned()));
        }
        crate::threads::start_pool();
        let session = Session::new(
            Arc::new(Disk::default()),
            &std::env::current_dir()?,
            project::hope_path(),
        );
        let session = Rc::new(RefCell::new(session));
        let terminal = Terminal::open(Rc::clone(&session))?;
        let limits = Limits {
            fuel: self.fuel.unwrap_or(u64::MAX),
            memory: self.memory.saturating_mul(1 << 20),
        };
        let mut interpreter = Interpreter::new(session, &terminal, limits);
        terminal.chat(concat!(
            "Treeless ",
            env!("CARGO_PKG_VERSION"),
            ". End each item with `;`. `:help` lists the commands, and `exit;` leaves."
        ));
        if let Some(file) = &self.file {
            interpreter.load(file)?;
        }
        let mut reader = Reader {
            terminal: &terminal,
            interpreter,
            typed: String::new(),
            taken: 0,
        };
        reader.read_all()?;
        terminal.finish()?;
        match reader.interpreter.has_failed && !terminal.is_interactive() {
            true => Err(Failure::Program),
            false => Ok(()),
        }
    }
}

impl Reader<'_> {
    fn read_all(&mut self) -> Outcome {
        while !self.interpreter.is_done && self.terminal.is_open() {
            let is_open = self.is_in_item();
            let prompt = if is_open { CONTINUATION } else { PROMPT };
            let unfinished = self.rest().to_owned();
            match self.terminal.read_item_line(prompt, &unfinished)? {
                Line::Text(text)
                    if text.trim().is_empty() && is_open && self.terminal.is_interactive() =>
                {
                    self.take_items(true);
                }
                // A paste comes as one text, and what follows an interruption in it is dropped.
                Line::Text(text) => {
                    self.interpreter.was_interrupted = false;
                    for line in text.split('\n') {
                        if !self.is_halted() {
                            self.take_line(line);
                        }
                    }
                }
                Line::Interrupted => self.taken = self.typed.len(),
                Line::End => {
                    self.take_items(true);
                    break;
                }
            }
            if !self.is_in_item() {
                self.terminal.remember();
            }
        }
        Ok(())
    }

    fn is_halted(&self) -> bool {
        self.interpreter.is_done
            || (self.interpreter.was_interrupted && self.terminal.is_interactive())
    }

    fn rest(&self) -> &str {
        self.typed.get(self.taken..).unwrap_or_default()
    }

    fn is_in_item(&self) -> bool {
        treeless_syntax::tokenize(self.rest()).any(|(kind, _)| !kind.is_trivia())
    }

    fn take_line(&mut self, line: &str) {
        let command = Command::read(line);
        // Within an item, a line such as `: num` goes on with it.
        let command = command.filter(|(command, _)| {
            !self.is_in_item() || (command.is_ok() && line.starts_with(':'))
        });
        if command.is_some() {
            self.take_items(true);
        }
        let start = self.typed.len();
        self.typed.extend([line, "\n"]);
        let Some((command, argument)) = command else {
            let is_bare = matches!(self.rest().trim(), "exit" | "display");
            if is_bare || line.contains([';', '!']) {
                self.take_items(is_bare);
            }
            return;
        };
        self.taken = self.typed.len();
        let items = split(argument, start + line.trim_end().len() - argument.len());
        self.interpreter.set_source(TYPED.into(), &self.typed);
        self.interpreter.command(command, argument, items);
    }

    /// Carries out the items that are complete. With `is_end`, the last needs no `;`.
    fn take_items(&mut self, is_end: bool) {
        let mut items = split(self.rest(), self.taken);
        let last = items
            .pop()
            .map(|last| if is_end { last.finished() } else { last });
        items.extend(last.filter(Passage::is_finished));
        if let Some(last) = items.last() {
            self.taken = last.end().into();
            self.interpreter.set_source(TYPED.into(), &self.typed);
        }
        self.interpreter.was_interrupted = false;
        for item in items
            .iter()
            .filter(|item| item.kind() != SyntaxKind::IgnoredItem || item.has_errors())
        {
            if !self.is_halted() {
                self.interpreter.item(item);
            }
        }
    }
}

fn split(text: &str, start: usize) -> Vec<Passage> {
    Passage::split(text, Symbol::from(TYPED), TextSize::new(start as u32))
}
