//! Carries out each item and command of the prompt, and says what came of it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use treeless_ide::{Limits, Passage, Remark, Session, Severity, Symbol};
use treeless_semantics::Stop;
use treeless_syntax::SyntaxKind;

use super::command::Command;
use super::interrupt::{self, Halt};
use super::terminal::Terminal;
use crate::commands::counted;
use crate::failure::{Failure, Outcome};
use crate::files::Source;
use crate::paths::name_of;
use crate::report::Reporter;
use crate::terminal::printable;

pub struct Interpreter<'a> {
    session: Rc<RefCell<Session>>,
    terminal: &'a Terminal,
    limits: Limits,
    shows_costs: bool,
    pub has_failed: bool,
    pub was_interrupted: bool,
    pub is_done: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(
        session: Rc<RefCell<Session>>,
        terminal: &'a Terminal,
        limits: Limits,
    ) -> Interpreter<'a> {
        Interpreter {
            session,
            terminal,
            limits,
            shows_costs: false,
            has_failed: false,
            was_interrupted: false,
            is_done: false,
        }
    }

    pub fn set_source(&self, source: Symbol, text: &str) {
        self.session.borrow_mut().set_source(source, text);
    }

    /// The first file, without which the prompt does not start.
    pub fn load(&mut self, path: &Path) -> Outcome {
        let source = Source::read(path)?;
        self.attempt(|this, session| {
            this.take_file(session, &source);
            Ok(())
        });
        Ok(())
    }

    pub fn item(&mut self, item: &Passage) {
        let words: Vec<&str> = item.words().take(4).collect();
        self.attempt(|this, session| {
            match words.as_slice() {
                _ if item.is_expression() => this.evaluate(session, item, this.shows_costs),
                ["exit", ";"] => this.is_done = true,
                ["display", ";"] => this.show(&session.definitions()),
                ["save", name, ";"] if !item.has_errors() => this.save(session, name)?,
                ["save", ..] if !item.has_errors() => return Err(refusal("`save` takes one name")),
                ["edit", ..] if !item.has_errors() => {
                    return Err(refusal(
                        "there is no `edit`: change the file in your editor, then `:reload`",
                    ));
                }
                _ => {
                    let remarks = session.define(item);
                    this.tell(session, remarks);
                }
            }
            Ok(())
        });
    }

    /// `items` is `argument`, read as Hope.
    pub fn command(
        &mut self,
        command: Result<Command, &str>,
        argument: &str,
        mut items: Vec<Passage>,
    ) {
        let expression = items.pop().map(Passage::finished);
        let expression =
            expression.filter(|last| items.is_empty() && last.kind() == SyntaxKind::ExpressionItem);
        let word = argument.trim_end_matches(';').trim_end();
        self.attempt(|this, session| {
            let command = command.map_err(|name| {
                refusal(format!("there is no command `{name}`; `:help` lists them"))
            })?;
            match (command, word.is_empty(), expression) {
                (Command::Type, _, Some(expression)) => match session.type_of(&expression) {
                    Ok(ty) => this.terminal.say(&format!("{word} : {ty}")),
                    Err(errors) => this.tell(session, errors),
                },
                (Command::Cost, _, Some(expression)) => this.evaluate(session, &expression, true),
                (Command::Cost, true, _) => {
                    this.shows_costs = !this.shows_costs;
                    this.terminal.chat(if this.shows_costs {
                        "Costs are shown."
                    } else {
                        "Costs are hidden."
                    });
                }
                (Command::Fuse, false, _) => this.fuse(session, word)?,
                (Command::Reload, true, _) => this.reload(session)?,
                (Command::Load, false, _) => this.take_file(session, &read_named(word)?),
                (Command::Run, true, _) => this.run_file(session)?,
                (Command::Undo, true, _) => match session.undo() {
                    true => this.terminal.chat("Taken back."),
                    false => return Err(refusal("there is nothing to take back")),
                },
                (Command::Help, ..) => this.terminal.say(&Command::help()),
                (Command::Quit, ..) => this.is_done = true,
                _ => return Err(refusal(format!("write this as `{}`", command.usage()))),
            }
            Ok(())
        });
    }

    /// Neither Ctrl-C nor a fault of Treeless ends more than `work`.
    fn attempt(&mut self, work: impl FnOnce(&mut Self, &mut Session) -> Outcome) {
        let shared = Rc::clone(&self.session);
        let mut session = shared.borrow_mut();
        let mut outcome = Ok(());
        let guarded = interrupt::guard(|stop| {
            session.watch(stop);
            outcome = work(self, &mut session);
        });
        session.watch(Stop::default());
        let message = match (guarded, outcome) {
            (Err(Halt::Interrupted), _) => {
                self.was_interrupted = true;
                // The terminal has echoed the key on this line.
                if self.terminal.is_interactive() {
                    self.terminal.print("\n");
                }
                "Interrupted.".to_owned()
            }
            (Err(Halt::Panicked), _) => {
                "error: Treeless has failed at this; the definitions are as they were".to_owned()
            }
            (Ok(()), Err(Failure::Call(reason))) => format!("error: {reason}"),
            (Ok(()), _) => return,
        };
        self.has_failed = true;
        self.terminal.settle();
        writeln!(io::stderr(), "{}", printable(&message)).ok();
    }

    fn tell(&mut self, session: &Session, remarks: Vec<Remark>) {
        let mut reporter = Reporter::new(session.db());
        for remark in remarks {
            match remark {
                Remark::Note(note) => self.terminal.chat(&note),
                Remark::Diagnostic(source, diagnostic) => {
                    self.has_failed |= diagnostic.severity == Severity::Error;
                    self.terminal.settle();
                    reporter.complain(source, &diagnostic);
                }
            }
        }
    }

    fn show(&self, text: &str) {
        if !text.is_empty() {
            self.terminal.say(text);
        }
    }

    fn evaluate(&mut self, session: &mut Session, expression: &Passage, shows_cost: bool) {
        let terminal = self.terminal;
        let (cost, errors) = session.evaluate(expression, self.limits, terminal, &mut |text| {
            terminal.print(text)
        });
        if !errors.is_empty() {
            // A program that was stopped while it read its input has not failed.
            treeless_semantics::Db::unwind_if_cancelled(session.db());
        }
        self.tell(session, errors);
        if let Some(cost) = cost.filter(|_| shows_cost) {
            let counts = [
                (cost.steps, "step"),
                (cost.cells, "cell"),
                (cost.closures, "closure"),
            ];
            terminal.say(
                &counts
                    .map(|(count, noun)| counted(count as usize, noun))
                    .join(", "),
            );
        }
    }

    fn run_file(&mut self, session: &mut Session) -> Outcome {
        let expressions = session.expressions();
        if expressions.is_empty() {
            return Err(refusal("no file with expressions is loaded"));
        }
        for expression in expressions {
            self.evaluate(session, &expression, self.shows_costs);
        }
        Ok(())
    }

    fn fuse(&mut self, session: &mut Session, name: &str) -> Outcome {
        let name = name
            .strip_prefix('(')
            .and_then(|name| name.strip_suffix(')'))
            .unwrap_or(name);
        let missing = || {
            refusal(format!(
                "there is no function `{name}` among the definitions, which `display;` shows"
            ))
        };
        match session.fuse(name).ok_or_else(missing)? {
            Err(errors) => self.tell(session, errors),
            Ok(fused) if fused.changes.is_empty() => self
                .terminal
                .say(&format!("Nothing in `{name}` is worth fusing.")),
            Ok(fused) => {
                self.show(&fused.text);
                for change in &fused.changes {
                    self.terminal.say(&format!("! {}", change.summary));
                }
                self.terminal.chat(&format!(
                    "Replaced `{name}` here, but in no file. `:undo` takes it back."
                ));
            }
        }
        Ok(())
    }

    fn take_file(&mut self, session: &mut Session, source: &Source) {
        let remarks = session.load(name_of(&source.path), &source.text);
        self.tell(session, remarks);
        let name = source.path.file_name().unwrap_or_default().display();
        self.terminal.chat(&match session.expressions().len() {
            0 => format!("Loaded {name}."),
            count => format!(
                "Loaded {name}. `:run` evaluates its {}.",
                counted(count, "expression")
            ),
        });
    }

    fn reload(&mut self, session: &mut Session) -> Outcome {
        let Some(file) = session.loaded_file() else {
            let errors = session.reload_modules();
            self.tell(session, errors);
            self.terminal.chat("Read the modules again.");
            return Ok(());
        };
        let source = Source::read(Path::new(file.as_str()))?;
        if let Err(errors) = session.check_update(&source.text) {
            self.tell(session, errors);
            return Err(refusal(
                "the file has errors now, so the definitions are as they were; `:load` takes it anyway",
            ));
        }
        self.take_file(session, &source);
        Ok(())
    }

    fn save(&mut self, session: &mut Session, name: &str) -> Outcome {
        if !name
            .chars()
            .all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''))
        {
            return Err(refusal(
                "the name of a module is a word, as in `save mine;`",
            ));
        }
        if session.finds_module(name) {
            return Err(refusal(format!(
                "there is a module `{name}` already; choose another name"
            )));
        }
        let path = session.folder().join(format!("{name}.hop"));
        write_new(&path, &session.definitions())
            .map_err(|error| Failure::of_file(&path, format!("cannot write: {error}")))?;
        session.use_instead(name);
        self.terminal.chat(&format!(
            "Saved {}, which the session now uses.",
            path.display()
        ));
        Ok(())
    }
}

fn refusal(reason: impl Into<String>) -> Failure {
    Failure::Call(reason.into())
}

/// The name may be in quotes or escaped, as Tab writes it, and may lack its extension.
fn read_named(name: &str) -> Outcome<Source> {
    let escape = cfg!(unix).then_some('\\');
    let name = rustyline::completion::unescape(name.trim_matches('"'), escape);
    let path = name_of(&Path::new(".").join(&*name));
    let path = Path::new(path.as_str());
    let completed = Some(path.with_extension("hop"))
        .filter(|full| !path.is_file() && path.extension().is_none() && full.is_file());
    Source::read(completed.as_deref().unwrap_or(path))
}

fn write_new(path: &Path, text: &str) -> io::Result<()> {
    let mut file = std::fs::File::create_new(path)?;
    file.write_all(text.as_bytes())
        .inspect_err(|_| _ = std::fs::remove_file(path))
}
