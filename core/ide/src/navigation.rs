//! From one place to others: declarations, uses, calls, and renaming.

mod calls;
mod moves;
pub(crate) mod references;
mod rename;
pub(crate) mod symbols;

pub use calls::{Calls, callable, incoming_calls, outgoing_calls};
pub use moves::rename_modules;
pub use references::{Reference, definition, highlights, references};
pub use rename::{prepare_rename, rename};
pub use symbols::{Declaration, NameKind, declarations, search_declarations};
