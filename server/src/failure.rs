//! How a command ends when it does not succeed.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::terminal::{printable, printable_name};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The program has errors, and they have been shown.
    Program,
    /// The call is wrong, or a file cannot be read or written.
    Call(String),
    /// Whoever read the output has gone, as in `treeless run endless.hop | head`.
    ClosedPipe,
}

impl Failure {
    pub fn of_file(path: &Path, reason: impl Display) -> Failure {
        Failure::Call(format!(
            "{}: {reason}",
            printable_name(&path.to_string_lossy())
        ))
    }

    /// Reports all but the gravest, and fails with that.
    pub fn last_of(mut failures: Vec<Failure>) -> Outcome {
        failures.sort_by_key(|failure| matches!(failure, Failure::Call(_)));
        let last = failures.pop();
        failures
            .into_iter()
            .for_each(|failure| _ = failure.report());
        last.map_or(Ok(()), Err)
    }

    /// Says what has not yet been said, and gives the exit status.
    pub fn report(self) -> ExitCode {
        match self {
            Failure::ClosedPipe => ExitCode::SUCCESS,
            Failure::Program => ExitCode::FAILURE,
            Failure::Call(message) => {
                writeln!(io::stderr(), "error: {}", printable(&message)).ok();
                ExitCode::from(2)
            }
        }
    }
}

/// An error in writing the command's output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Call(error.to_string()),
        }
    }
}
