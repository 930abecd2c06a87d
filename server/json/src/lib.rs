//! The results of `ide` as JSON, with lines and columns for its offsets. The language server, the
//! command line and the playground all send these forms, which docs/command-line.md describes.

mod derivation;
pub mod lines;
mod profile;
mod running;

pub use derivation::derivation;
pub use profile::profile;
pub use running::{cost, evaluation};
