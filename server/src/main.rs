//! The `treeless` binary: a language server for Hope, and a command line onto the same core. It is
//! the only crate that does I/O or knows LSP.

mod cache;
mod commands;
mod explanations;
mod failure;
mod files;
mod lines;
mod lsp;
mod memory;
mod project;
mod report;
mod threads;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let arguments = commands::Arguments::parse();
    match threads::on_large_stack(|| arguments.run()).unwrap_or_else(|error| Err(error.into())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
