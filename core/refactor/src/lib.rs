//! From rewrites to one tested edit.
//!
//! A rewrite is applied to a [`draft`] of the program, in ir. The [`plan`] chooses among rewrites by
//! what each saves for the text that it adds, and the [`referee`] tests those that it takes. The draft
//! that is left is named and [written](write) once, and read back once as a check.

pub mod candidate;
pub mod draft;
pub mod edit;
pub mod file;
mod fitness;
pub mod knowledge;
pub mod laws;
mod names;
pub mod plan;
mod print;
pub mod referee;
pub mod size;
pub mod vocabulary;
pub mod warnings;
pub mod workload;
pub mod write;
