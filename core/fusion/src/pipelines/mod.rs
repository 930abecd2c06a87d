//! Finds where a function builds a structure only to take it apart.

mod links;
mod sites;

pub use links::{Link, Stage, Verdict, links};
pub use sites::{Site, sites};
