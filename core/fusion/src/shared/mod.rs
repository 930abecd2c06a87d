//! The parts that the methods share. Each exists once.

pub mod configuration;
pub mod derivation;
pub mod drive;
pub mod graph;
pub mod higher_order;
pub mod laws;
pub mod occurrence;
pub mod pairs;
pub mod producers;
pub mod simplify;
pub mod specialise;
pub mod term;
pub mod unfolding;
pub mod workspace;
