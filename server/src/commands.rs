//! The command line. Each command has a file, with its arguments and a `run`.

mod completions;

use clap::{Parser, Subcommand};

use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  treeless check .                  Report on every Hope file below this folder
  treeless run sums.hop --stats     Evaluate a file, and count its costs
  treeless fuse sums.hop --diff     Show what fusion would change
  treeless fuse sums.hop --write    Change it
  treeless explain sums.hop         Say why each pipeline fuses, or does not

Exit status: 0 for success, 1 for errors in the program, 2 for a wrong call or an unreadable file.";

#[derive(Parser)]
#[command(version, about, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Completions(completions::Arguments),
}

impl Arguments {
    pub fn run(self) -> Outcome {
        match self.command {
            Command::Completions(arguments) => arguments.run(),
        }
    }
}
