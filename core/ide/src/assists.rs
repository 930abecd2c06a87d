//! What helps to write a file: completion, signatures and quick fixes.

mod completion;
pub(crate) mod imports;
mod quick_fixes;
mod signature;
mod silence;

pub use completion::{Completion, ImportingCompletion, completions, importing_completions};
pub use quick_fixes::quick_fixes;
pub use signature::{Signature, signature};
pub use silence::allow_fixes;
