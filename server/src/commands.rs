//! The command line. Each command has a file, with its arguments and a `run`.

mod check;
mod completions;
mod explain;
mod fmt;
mod fuse;
mod lsp;
mod profile;
mod repl;
mod run;
mod why;

use clap::{Parser, Subcommand};

use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  treeless check .                  Report on every Hope file below this folder
  treeless run sums.hop --stats     Evaluate a file, and count its costs
  treeless repl sums.hop            Try its functions at a prompt
  treeless profile sums.hop         Show where its run builds data
  treeless fuse sums.hop --diff     Show what fusion would change
  treeless fuse sums.hop --write    Change it
  treeless explain sums.hop         Say why each pipeline fuses, or does not
  treeless why missing-case         Explain the code of a diagnostic

Exit status: 0 for success, 1 for errors in the program, 2 for a wrong call or an unreadable file.";

#[derive(Parser)]
#[command(version, about, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Arguments),
    Run(run::Arguments),
    Repl(repl::Arguments),
    Profile(profile::Arguments),
    Fuse(fuse::Arguments),
    Explain(explain::Arguments),
    Why(why::Arguments),
    Fmt(fmt::Arguments),
    Lsp(lsp::Arguments),
    Completions(completions::Arguments),
}

impl Arguments {
    pub fn is_server(&self) -> bool {
        matches!(self.command, Command::Lsp(_))
    }

    pub fn run(self) -> Outcome {
        if matches!(
            self.command,
            Command::Lsp(_) | Command::Run(_) | Command::Repl(_)
        ) {
            crate::memory::use_small_pages();
        }
        match self.command {
            Command::Check(arguments) => arguments.run(),
            Command::Run(arguments) => arguments.run(),
            Command::Repl(arguments) => arguments.run(),
            Command::Profile(arguments) => arguments.run(),
            Command::Fuse(arguments) => arguments.run(),
            Command::Explain(arguments) => arguments.run(),
            Command::Why(arguments) => arguments.run(),
            Command::Fmt(arguments) => arguments.run(),
            Command::Lsp(arguments) => arguments.run(),
            Command::Completions(arguments) => arguments.run(),
        }
    }
}

/// `1 file`, `2 files`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
