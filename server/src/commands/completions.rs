//! `treeless completions`

use std::io::Write;

use clap::CommandFactory;

use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  source <(treeless completions bash)
  treeless completions fish > ~/.config/fish/completions/treeless.fish";

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut script = Vec::new();
        let mut command = super::Arguments::command();
        clap_complete::generate(self.shell, &mut command, "treeless", &mut script);
        Ok(std::io::stdout().write_all(&script)?)
    }
}
