//! `treeless fmt`

use std::io::Write;
use std::path::{Path, PathBuf};

use treeless_semantics::Db;

use crate::failure::{Failure, Outcome};
use crate::files;
use crate::project::Project;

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
        let paths = self.paths.iter().flat_map(|path| files::find(path));
        Failure::last_of(paths.filter_map(|path| self.format(&path).err()).collect())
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
            writeln!(std::io::stdout(), "{} is not formatted", path.display())?;
            return Err(Failure::Program);
        }
        Ok(())
    }
}
