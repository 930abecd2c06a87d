//! Terms, and what can be done to them with no knowledge of any method.

pub mod annotation;
pub mod budget;
mod conditions;
pub mod derivation;
pub mod graph;
pub mod lint;
pub mod occurrence;
pub mod shape;
pub mod sharing;
pub mod simplify;
#[cfg(test)]
mod tests;
pub mod typing;
pub mod workspace;
