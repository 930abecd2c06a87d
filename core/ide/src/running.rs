//! Running a file's expressions.

mod run;

pub use run::{Console, Statistics, run, run_one};
