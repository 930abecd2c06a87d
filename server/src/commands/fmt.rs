//! `treeless fmt`

use std::io::Write;
use std::path::{Path, PathBuf};

use treeless_semantics::Db;

use crate::failure::{Failure, Outcome};
use crate::files;
use crate::project::Project;
use crate::terminal::printable_name;

const EXAMPLES: &str = "\
Examples:
  treeless fmt .
  treeless fmt sums.hop --check";

/// Format Hope files in place
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Files, folders to search, or - for standard input
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let paths = files::find_all(&self.paths).into_iter();
        let outcomes = paths.map(|path| self.format(&path?));
        Failure::last_of(outcomes.filter_map(Result::err).collect())
    }

    fn format(&self, path: &Path) -> Outcome {
        let project = Project::open(path)?;
        let has_errors = project.report_own_errors();
        let text = treeless_syntax::format(project.db.parse(project.file))
            .filter(|_| !has_errors)
            .ok_or(Failure::Program)?;
        if !self.check {
            return project.source.replace(&text);
        }
        if text != project.source.text {
            let name = printable_name(&path.to_string_lossy());
            writeln!(std::io::stdout(), "{name} is not formatted")?;
            return Err(Failure::Program);
        }
        Ok(())
    }
}
