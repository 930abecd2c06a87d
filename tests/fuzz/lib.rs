//! What the fuzz targets check. The seeded property tests check the same.

#[path = "../../core/syntax/tests/syntax/invariants.rs"]
mod invariants;

pub use invariants::*;
