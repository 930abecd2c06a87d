//! What an editor or the command line asks about Hope files. It knows no protocol and does no I/O.
//!
//! Each feature is a function of the database and a place in a file. It answers in plain values,
//! whose ranges count bytes.

mod action;
mod calls;
mod colours;
mod completion;
mod diagnostic;
mod diagnostics;
mod edit;
mod facts;
mod file;
mod fusion;
mod hover;
mod laws;
mod navigation;
mod print;
mod quick_fixes;
mod recheck;
mod referee;
mod rename;
mod rich_text;
mod run;
mod signature;
mod structure;
mod suggestions;
mod symbols;
mod vocabulary;

pub use action::{Action, ActionKind};
pub use calls::{Calls, callable, incoming_calls, outgoing_calls};
pub use colours::{Colour, colours};
pub use completion::{Completion, completions};
pub use diagnostic::{Diagnostic, Location, Related, Severity};
pub use diagnostics::{diagnostics, diagnostics_since, errors};
pub use edit::Edit;
pub use fusion::actions::{FuseActions, fuse_actions};
pub use fusion::candidates::Options;
pub use fusion::derivation::{
    Derivation, DerivedLink, DerivedMethod, DerivedStep, Explanation, derivation, explain,
};
pub use fusion::hints::{Hint, Lens, fuse_lens_title, hints, lenses};
pub use fusion::whole::{
    Change, Extent, Fused, count_fusible, find_function, fuse_all, pays_to_fuse,
};
pub use hover::hover;
pub use navigation::{Reference, definition, highlights, references};
pub use quick_fixes::quick_fixes;
pub use recheck::Checkpoint;
pub use referee::Saving;
pub use rename::{prepare_rename, rename};
pub use rich_text::RichText;
pub use run::{Console, Statistics, run, run_one};
pub use signature::{Signature, signature};
pub use structure::{Fold, folds, selections};
pub use symbols::{Declaration, NameKind, declarations, search_declarations};
pub use treeless_eval::{Cost, Limits, World};
pub use treeless_fusion::Method;
pub use treeless_ir::Symbol;
