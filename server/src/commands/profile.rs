//! `treeless profile`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use treeless_ide::{Limits, Profile, Symbol};
use treeless_semantics::Db;
use treeless_syntax::TextRange;

use crate::failure::{Failure, Outcome};
use crate::lines::{Lines, Unit};
use crate::project::Project;
use crate::terminal::{Printable, printable_json};

const EXAMPLES: &str = "\
Examples:
  treeless profile life.hop
  treeless profile life.hop --format json --fuel 1000000";

/// The human format leaves out what has a smaller share.
const LEAST_SHARE: f64 = 0.005;
const LONGEST_TERM: usize = 60;

/// Run a Hope file, and rank its functions and pipelines by the heap that they build
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Stop the run after this many steps
    #[arg(long, value_name = "STEPS", default_value_t = 200_000_000)]
    fuel: u64,
    /// Stop an expression that needs more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 1024)]
    memory: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Two tables
    Human,
    /// One object
    Json,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let project = Project::open(&self.file)?;
        let has_errors = project.report_errors();
        let limits = Limits {
            fuel: self.fuel,
            memory: self.memory.saturating_mul(1 << 20),
        };
        let profile = treeless_ide::profile(project.db, project.file, limits);
        let text = project.db.parse(project.file).text();
        let lines = Lines::new(text, Unit::Character);
        let mut output = BufWriter::new(Printable(io::stdout().lock()));
        match self.format {
            Format::Human => print_tables(&mut output, &profile, text, &lines)?,
            Format::Json => {
                let place = |offset| {
                    let position = lines.position(offset);
                    serde_json::json!({ "line": position.line + 1, "column": position.character + 1 })
                };
                let range = |range: TextRange| serde_json::json!({ "start": place(range.start()), "end": place(range.end()) });
                let json = treeless_json::profile(&profile, text, range, |offset| {
                    lines.line_of(offset) + 1
                });
                writeln!(output, "{}", printable_json(&json))?;
            }
        }
        output.flush()?;
        (!has_errors).then_some(()).ok_or(Failure::Program)
    }
}

fn print_tables(
    output: &mut impl Write,
    profile: &Profile,
    text: &str,
    lines: &Lines,
) -> io::Result<()> {
    let cost = profile.cost;
    writeln!(
        output,
        "{} cells and {} closures in {} steps",
        cost.cells, cost.closures, cost.steps
    )?;
    if let Some(why) = &profile.stopped {
        writeln!(output, "These are not the counts of a whole run: {why}")?;
    }
    let row = |heap: u64, range: TextRange| {
        format!(
            "{:>5.1}%  {:>5}",
            100.0 * profile.share(heap),
            lines.line_of(range.start()) + 1
        )
    };
    let name = |name: Option<Symbol>| name.map_or("an expression", |name| name.as_str());
    let counts = |heap: u64| profile.share(heap) >= LEAST_SHARE;
    let functions: Vec<_> = profile
        .functions
        .iter()
        .filter(|function| counts(function.heap))
        .collect();
    if !functions.is_empty() {
        writeln!(output, "\n  Heap   Line  Function")?;
    }
    for function in functions {
        writeln!(
            output,
            "{}  {}",
            row(function.heap, function.range),
            name(function.name)
        )?;
    }
    let pipelines: Vec<_> = profile
        .pipelines
        .iter()
        .filter(|pipeline| counts(pipeline.heap))
        .collect();
    if !pipelines.is_empty() {
        writeln!(output, "\n  Heap   Line  Pipeline")?;
    }
    for pipeline in pipelines {
        let mut term = text[pipeline.range]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        if let Some((cut, _)) = term.char_indices().nth(LONGEST_TERM) {
            term.replace_range(cut.., " ...");
        }
        writeln!(
            output,
            "{}  {term}, in {}",
            row(pipeline.heap, pipeline.range),
            name(pipeline.function)
        )?;
        match &pipeline.saving {
            Ok(share) => writeln!(
                output,
                "{:15}fusing it saves {:.1}% of the heap",
                "",
                100.0 * share
            )?,
            Err(reason) => writeln!(output, "{:15}it stays: {reason}", "")?,
        }
    }
    Ok(())
}
