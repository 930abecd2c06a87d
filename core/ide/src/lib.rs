//! What an editor or the command line asks about Hope files. It knows no protocol and does no I/O.
//!
//! Each feature is a function of the database and a place in a file. It answers in plain values,
//! whose ranges count bytes.

mod action;
mod assists;
mod diagnostics;
mod file;
mod fusion;
mod navigation;
mod reading;
mod rich_text;
mod running;

use treeless_refactor::{edit, knowledge as facts, laws, vocabulary};

pub use action::{Action, ActionKind};
pub use assists::*;
pub use diagnostics::*;
pub use edit::Edit;
pub use fusion::*;
pub use navigation::*;
pub use reading::*;
pub use rich_text::RichText;
pub use running::*;
pub use treeless_eval::{Cost, Limits, World};
pub use treeless_fusion::Method;
pub use treeless_ir::Symbol;
pub use treeless_refactor::referee::Saving;
