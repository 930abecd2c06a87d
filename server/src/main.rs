//! The `treeless` binary: a language server for Hope, and a command line onto the same core. It is
//! the only crate that does I/O or knows LSP.

mod cache;
mod commands;
mod disk;
mod explanations;
mod failure;
mod files;
mod lines;
mod lsp;
mod memory;
mod paths;
mod profile;
mod project;
mod report;
mod terminal;
mod threads;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let arguments = commands::Arguments::parse();
    threads::choose_stack_size(arguments.is_server());
    match threads::on_large_stack(|| arguments.run()).unwrap_or_else(|error| Err(error.into())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
