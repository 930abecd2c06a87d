//! `treeless fuse`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use treeless_ide::{Fused, Method, Options, Symbol};

use crate::failure::{Failure, Outcome};
use crate::project::Project;
use crate::threads;

const EXAMPLES: &str = "\
Examples:
  treeless fuse sums.hop --diff
  treeless fuse sums.hop --function energy --write
  treeless fuse sums.hop --method shortcut > fused.hop";

/// Print a Hope file with its intermediate data removed, wherever that pays
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// Use one method alone
    #[arg(long, default_value = "auto", value_parser = method_parser())]
    method: Choice,
    /// Fuse only this function
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Print only what changes
    #[arg(long, conflicts_with = "write")]
    diff: bool,
    /// Replace the file
    #[arg(long)]
    write: bool,
}

#[derive(Clone, Copy)]
struct Choice(Option<Method>);

fn method_parser() -> impl TypedValueParser<Value = Choice> {
    let names = ["auto"]
        .into_iter()
        .chain(Method::PUBLISHED.map(Method::name));
    PossibleValuesParser::new(names).map(|name| {
        Choice(
            Method::PUBLISHED
                .into_iter()
                .find(|method| method.name() == name),
        )
    })
}

impl Arguments {
    pub fn run(self) -> Outcome {
        threads::start_pool();
        let project = Project::open(&self.file)?;
        if project.report_errors() {
            return Err(Failure::Program);
        }
        let extent = project.extent(self.function.as_deref())?;
        let fused = {
            // It draws only on a terminal.
            let style = ProgressStyle::with_template("Fusing {wide_bar} {pos}/{len}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(0)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear);
            treeless_ide::fuse_all(
                project.db,
                project.file,
                extent,
                Options {
                    method: self.method.0,
                    ..Options::default()
                },
                &|done, total| {
                    bar.set_length(total as u64);
                    bar.set_position(done as u64);
                },
            )
        };
        if self.write {
            project.source.replace(&fused.text)?;
        } else if self.diff {
            let name = self.file.display().to_string();
            let diff = similar::TextDiff::configure()
                .algorithm(similar::Algorithm::Patience)
                .diff_lines(&project.source.text, &fused.text);
            project
                .source
                .print(&diff.unified_diff().header(&name, &name).to_string())?;
        } else {
            project.source.print(&fused.text)?;
        }
        io::stderr().write_all(summary(&fused).as_bytes()).ok();
        Ok(())
    }
}

fn summary(fused: &Fused) -> String {
    let place = |function: Option<Symbol>| {
        function.map_or("an expression".to_owned(), |name| format!("`{name}`"))
    };
    let mut text: String = fused
        .bugs
        .iter()
        .map(|bug| format!("warning: the referee rejected {bug}\n"))
        .collect();
    for change in &fused.changes {
        let mut methods: Vec<&str> = change.methods.iter().map(|method| method.name()).collect();
        methods.dedup();
        let place = place(change.function);
        text += &format!(
            "In {place}, by {}: {}\n",
            methods.join(", then "),
            change.summary
        );
    }
    for place in fused.left_alone.iter().copied().map(place) {
        text += &format!(
            "Left {place} alone: its fusions lead on to further ones, and would multiply the text\n"
        );
    }
    match fused.changes.len() {
        0 => text + "Nothing to fuse\n",
        count => text + &format!("Fused {}\n", super::counted(count, "pipeline")),
    }
}
