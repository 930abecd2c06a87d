//! What an editor or the command line asks about Hope files. It knows no protocol and does no I/O.
//!
//! Each feature is a function of the database and a place in a file. It answers in plain values,
//! whose ranges count bytes.

mod action;
mod diagnostic;
mod edit;
mod rich_text;

pub use action::{Action, ActionKind};
pub use diagnostic::{Diagnostic, Location, Related, Severity};
pub use edit::{Edit, line_end_at};
pub use rich_text::RichText;
