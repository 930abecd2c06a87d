//! `treeless run`

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, BufWriter, StdoutLock, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use treeless_ide::{Console, Diagnostic, Limits, Statistics, World};

use crate::failure::{Failure, Outcome};
use crate::files::Source;
use crate::project::Project;
use crate::report::Reporter;

/// The longest that output waits in its buffer while the program computes.
const PATIENCE: Duration = Duration::from_millis(20);

const EXAMPLES: &str = "\
Examples:
  treeless run sums.hop
  treeless run sums.hop --stats
  treeless run count.hop -- a.txt b.txt     The program sees these as argv";

/// Evaluate the expressions of a Hope file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// What the program sees as `argv`
    arguments: Vec<String>,
    /// Print the steps, cells, closures and peak memory as a last line of JSON on standard error
    #[arg(long)]
    stats: bool,
    /// Stop each expression after this many steps
    #[arg(long, value_name = "STEPS")]
    fuel: Option<u64>,
    /// Stop an expression that needs more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 1024)]
    memory: usize,
}

struct Terminal<'a> {
    project: &'a Project,
    arguments: &'a [String],
    output: RefCell<BufWriter<StdoutLock<'static>>>,
    flushed_at: Cell<Instant>,
    write_error: RefCell<Option<io::Error>>,
    has_errors: Cell<bool>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let project = Project::open(&self.file)?;
        let terminal = Terminal {
            project: &project,
            arguments: &self.arguments,
            output: RefCell::new(BufWriter::new(io::stdout().lock())),
            flushed_at: Cell::new(Instant::now()),
            write_error: RefCell::default(),
            has_errors: Cell::new(project.report_errors()),
        };
        let limits = Limits {
            fuel: self.fuel.unwrap_or(u64::MAX),
            memory: self.memory.saturating_mul(1 << 20),
        };
        let (db, file) = (project.db, project.file);
        let (
            Statistics {
                cost,
                by_constructor,
            },
            peak,
        ) = match self.stats {
            true => treeless_ide::run_with_peak(db, file, limits, &terminal, &terminal),
            false => (treeless_ide::run(db, file, limits, &terminal, &terminal), 0),
        };
        terminal.flush();
        terminal.write_error.take().map_or(Ok(()), Err)?;
        if self.stats {
            let counts: Vec<String> = by_constructor
                .iter()
                .map(|(name, count)| format!("{}: {count}", serde_json::Value::from(name.as_str())))
                .collect();
            let (steps, cells, closures, counts) =
                (cost.steps, cost.cells, cost.closures, counts.join(", "));
            writeln!(
                io::stderr(),
                r#"{{"steps": {steps}, "cells": {cells}, "closures": {closures}, "by_constructor": {{{counts}}}, "peak": {peak}}}"#
            )?;
        }
        (!terminal.has_errors.get())
            .then_some(())
            .ok_or(Failure::Program)
    }
}

impl Terminal<'_> {
    fn flush(&self) {
        self.note(self.output.borrow_mut().flush());
        self.flushed_at.set(Instant::now());
    }

    /// Tells whether all writing has gone well.
    fn note(&self, result: io::Result<()>) -> bool {
        let mut error = self.write_error.borrow_mut();
        *error = error.take().or(result.err());
        error.is_none()
    }
}

impl Console for Terminal<'_> {
    fn print(&self, text: &str) -> bool {
        self.note(self.output.borrow_mut().write_all(text.as_bytes()))
    }

    fn report(&self, error: Diagnostic) {
        self.flush();
        self.has_errors.set(true);
        Reporter::new(self.project.db).complain(self.project.file, &error);
    }
}

impl World for Terminal<'_> {
    fn arguments(&self) -> Vec<String> {
        self.arguments.to_vec()
    }

    fn read(&self, path: &str) -> Result<String, String> {
        Source::read(Path::new(path))
            .map(|source| source.text)
            .map_err(|failure| match failure {
                Failure::Call(reason) => format!("cannot read {reason}"),
                _ => format!("cannot read {path}"),
            })
    }

    fn input(&self) -> Result<String, String> {
        self.flush();
        let (mut input, mut bytes) = (io::stdin().lock(), Vec::new());
        // All that has come is taken at once, up to the end of a character.
        loop {
            let ready = input
                .fill_buf()
                .map_err(|error| format!("cannot read standard input: {error}"))?;
            let count = ready.len();
            bytes.extend(ready);
            input.consume(count);
            if count == 0
                || !std::str::from_utf8(&bytes).is_err_and(|error| error.error_len().is_none())
            {
                return Ok(String::from_utf8_lossy(&bytes).into_owned());
            }
        }
    }

    fn idle(&self) {
        if self.flushed_at.get().elapsed() > PATIENCE {
            self.flush();
        }
    }
}
