//! `treeless check`

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use rayon::prelude::*;
use treeless_ide::{Diagnostic, Severity, Symbol};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Source};
use crate::report::Reporter;
use crate::{explanations, project, terminal, threads};

const EXAMPLES: &str = "\
Examples:
  treeless check sums.hop
  treeless check src tests --format json";

/// Print the errors, warnings and intermediate data of Hope files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files, folders to search, or - for standard input
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// With excerpts of the source
    Human,
    /// One array of objects
    Json,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        threads::start_pool();
        // On a thread of the pool, it shares that thread's memory and need not be woken after each step.
        rayon::scope(|_| self.check())
    }

    fn check(self) -> Outcome {
        let mut unreadable = Vec::new();
        let (db, keys) = project::load_all(|| read(&self.paths, &mut unreadable));
        let db = Box::leak(Box::new(db));
        let of_file = |db: &mut _, file: &Symbol| {
            treeless_ide::diagnostics(db, *file)
                .into_iter()
                .map(|diagnostic| (*file, diagnostic))
                .collect::<Vec<_>>()
        };
        let found: Vec<(Symbol, Diagnostic)> = keys
            .par_iter()
            .map_with(db.clone(), of_file)
            .flatten_iter()
            .collect();
        if self.format == Format::Json {
            let mut reporter = Reporter::new(db);
            let all: serde_json::Value = found
                .iter()
                .map(|(file, diagnostic)| reporter.json(*file, diagnostic))
                .collect();
            std::io::stdout().write_all((terminal::printable_json(&all) + "\n").as_bytes())?;
        } else {
            let is_styled = anstream::stdout().current_choice() != anstream::ColorChoice::Never;
            // Plain text need not be searched for styles to strip.
            let mut output: Box<dyn Write> = match is_styled {
                true => Box::new(anstream::stdout()),
                false => Box::new(std::io::stdout()),
            };
            // Each reporter indexes the lines anew, so a core gets only one.
            let share = found.len().div_ceil(rayon::current_num_threads()).max(64);
            let chunks = found.par_chunks(share).map_with(db.clone(), |db, chunk| {
                let mut reporter = Reporter::new(db).styled(is_styled);
                chunk
                    .iter()
                    .map(|(file, diagnostic)| reporter.human(*file, diagnostic) + "\n\n")
                    .collect::<String>()
            });
            for chunk in chunks.collect::<Vec<String>>() {
                output.write_all(chunk.as_bytes())?;
            }
            output.flush()?;
            if unreadable.is_empty() || !keys.is_empty() {
                writeln!(std::io::stderr(), "{}", summary(keys.len(), &found)).ok();
            }
            point_to_explanation(&found);
        }
        Failure::last_of(unreadable)?;
        found
            .iter()
            .all(|(_, diagnostic)| diagnostic.severity != Severity::Error)
            .then_some(())
            .ok_or(Failure::Program)
    }
}

fn read(paths: &[PathBuf], unreadable: &mut Vec<Failure>) -> Vec<Source> {
    let mut sources = Vec::new();
    for path in files::find_all(paths) {
        match path.and_then(|path| Source::read(&path)) {
            Ok(source) => sources.push(source),
            Err(failure) => unreadable.push(failure),
        }
    }
    sources
}

/// For a reader at a terminal, and the first error or warning.
fn point_to_explanation(found: &[(Symbol, Diagnostic)]) {
    let mut grave = found
        .iter()
        .map(|(_, diagnostic)| diagnostic)
        .filter(|diagnostic| {
            matches!(diagnostic.severity, Severity::Error | Severity::Warning)
                && explanations::of(diagnostic.code).is_some()
        });
    if let Some(Diagnostic { code, .. }) = grave.next().filter(|_| std::io::stderr().is_terminal())
    {
        writeln!(std::io::stderr(), "For more, run `treeless why {code}`").ok();
    }
}

fn summary(files: usize, found: &[(Symbol, Diagnostic)]) -> String {
    let count = |wanted: &[Severity]| {
        found
            .iter()
            .filter(|(_, diagnostic)| wanted.contains(&diagnostic.severity))
            .count()
    };
    let counts = [
        (files, "file"),
        (count(&[Severity::Error]), "error"),
        (count(&[Severity::Warning]), "warning"),
        (count(&[Severity::Information, Severity::Hint]), "note"),
    ];
    let [files, errors, warnings, notes] = counts.map(|(count, noun)| super::counted(count, noun));
    format!("Checked {files}: {errors}, {warnings}, {notes}")
}
