//! `treeless fuse`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use treeless_ide::{Method, Report, Saving, Symbol, Take};

use super::counted;
use crate::failure::{Failure, Outcome};
use crate::project::Project;
use crate::terminal::{printable, printable_name};
use crate::{files, threads};

const EXAMPLES: &str = "\
Examples:
  treeless fuse sums.hop --diff
  treeless fuse sums.hop --function energy --write
  treeless fuse src --write
  treeless fuse sums.hop --all --method shortcut > fused.hop";

/// Print a Hope file with its intermediate data removed, wherever that is worth its lines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A file, or - for standard input. With --diff or --write, also several, or folders to search
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Use one method alone
    #[arg(long, default_value = "auto", value_parser = method_parser())]
    method: Choice,
    /// Fuse only this function
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Take all that saves, however much text it adds
    #[arg(long)]
    all: bool,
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
    let names = ["auto"].into_iter().chain(Method::ALL.map(Method::name));
    PossibleValuesParser::new(names)
        .map(|name| Choice(Method::ALL.into_iter().find(|method| method.name() == name)))
}

impl Arguments {
    pub fn run(self) -> Outcome {
        threads::start_pool();
        if let [path] = self.paths.as_slice()
            && !path.is_dir()
        {
            return self.fuse(path, false);
        }
        if !self.write && !self.diff {
            return Err(Failure::Call(
                "several files, or a folder, need --write or --diff".to_owned(),
            ));
        }
        if self.function.is_some() {
            return Err(Failure::Call("--function needs one file".to_owned()));
        }
        let outcomes = files::find_all(&self.paths)
            .into_iter()
            .map(|path| self.fuse(&path?, true));
        Failure::last_of(outcomes.filter_map(Result::err).collect())
    }

    fn fuse(&self, path: &Path, is_one_of_many: bool) -> Outcome {
        let project = Project::open(path)?;
        if project.report_errors() {
            return Err(Failure::Program);
        }
        let extent = project.extent(self.function.as_deref())?;
        let report = {
            // It draws only on a terminal.
            let style = ProgressStyle::with_template("Fusing {wide_bar} {pos}/{len}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(0)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear);
            let take = if self.all {
                Take::AllThatSaves
            } else {
                Take::WorthItsLines
            };
            treeless_ide::fuse_planned(
                project.db,
                project.file,
                extent,
                self.method.0,
                take,
                &|done, total| {
                    bar.set_length(total as u64);
                    bar.set_position(done as u64);
                },
            )
        };
        let (name, text) = (printable_name(&path.to_string_lossy()), &report.fused.text);
        if self.write {
            project.source.replace(text)?;
        } else if self.diff {
            let diff = similar::TextDiff::configure()
                .algorithm(similar::Algorithm::Patience)
                .diff_lines(&project.source.text, text);
            project
                .source
                .print(&diff.unified_diff().header(&name, &name).to_string())?;
        } else {
            project.source.print(text)?;
        }
        let heading = if is_one_of_many {
            format!("{name}:\n")
        } else {
            String::new()
        };
        io::stderr()
            .write_all(printable(&(heading + &summary(&report))).as_bytes())
            .ok();
        Ok(())
    }
}

fn summary(report: &Report) -> String {
    let fused = &report.fused;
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
        text += &format!(
            "In {}, by {}: {}\n",
            place(change.function),
            methods.join(", then "),
            change.summary
        );
    }
    for place in fused.left_alone.iter().copied().map(place) {
        text += &format!("Left {place} alone: more fusion there would multiply the text\n");
    }
    text += &match report.passed_over {
        0 => String::new(),
        1 => "1 pipeline was not worth its lines; --all takes all that saves\n".to_owned(),
        count => {
            format!("{count} pipelines were not worth their lines; --all takes all that saves\n")
        }
    };
    if fused.changes.is_empty() {
        return text + "Nothing to fuse\n";
    }
    let [before, after] = report.tokens.map(|count| count as f64);
    let growth = format!(
        "{:.2} times the text, {:+} lines",
        after / before.max(1.0),
        report.more_lines
    );
    text += &match report.saving.and_then(Saving::describe) {
        Some(saving) => format!("The whole program: {saving}; {growth}\n"),
        None => format!("The whole program: {growth}\n"),
    };
    text + &format!("Fused {}\n", counted(fused.changes.len(), "pipeline"))
}
