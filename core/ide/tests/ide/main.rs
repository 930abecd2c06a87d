//! Tests of fusion and of the editor's features, on small programs.
#![cfg(test)]

mod correct_programs;
mod diagnostics;
mod evaluation;
mod features;
mod fixture;
mod idioms;
mod imports;
mod incremental;
mod loading;
mod mistakes;
mod mutations;
mod operators;
mod plan;
mod properties;
mod random_programs;
mod snapshots;
