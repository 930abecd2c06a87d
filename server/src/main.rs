//! The `treeless` binary: a language server for Hope, and a command line onto the same core. It is
//! the only crate that does I/O or knows LSP.

mod cache;
mod commands;
mod disk;
mod explanations;
mod failure;
mod files;
mod lsp;
mod memory;
mod paths;
mod project;
mod report;
mod terminal;
mod threads;

use std::process::ExitCode;

use clap::Parser;
use treeless_json::lines;

fn main() -> ExitCode {
    // On Windows, `*.hop` is left for the program to expand.
    let arguments = commands::Arguments::parse_from(wild::args_os());
    threads::choose_stack_size(arguments.is_server());
    match threads::on_large_stack(|| arguments.run()).unwrap_or_else(|error| Err(error.into())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
