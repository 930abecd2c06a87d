//! Running a file's expressions, and those typed at a prompt.

mod draft;
mod passage;
mod run;
mod session;

pub use passage::Passage;
pub use run::{
    Console, Evaluation, Statistics, expressions, run, run_one, run_sealed, run_with_peak,
};
pub use session::{Remark, Session};
