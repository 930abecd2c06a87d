//! What helps to write a file: completion, signatures and quick fixes.

mod completion;
mod quick_fixes;
mod signature;

pub use completion::{Completion, completions};
pub use quick_fixes::quick_fixes;
pub use signature::{Signature, signature};
