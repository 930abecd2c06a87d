//! The salsa database: modules, names, fixities, types, and lowering to ir. It holds the library.
//!
//! A file has one [`Outline`], which is read from its declarations and the left sides of its
//! equations. Everything else is a query for one *unit*: a function, a top-level expression or a
//! law. What is known of a unit holds no offsets, so an edit repeats only the work on the units
//! whose code it changes.

mod check;
mod coverage;
mod database;
mod entity;
pub mod library;
mod loader;
mod maps;
mod modules;
mod outline;
mod patch;
mod problem;
mod program;
mod scope;
mod terms;
mod type_text;
mod units;

pub use check::{Checked, Local, OddVariable, Place, Respelling};
pub use coverage::{Gap, GapKind, gaps};
pub use database::{Database, Db, Key, Stop};
pub use entity::{Entity, Mention};
pub use loader::{Found, Loader, NoFiles};
pub use maps::written_name;
pub use outline::{Declared, Outline, Target, TypeInfo, Unit, UnitKind, Value, outline};
pub use patch::Patch;
pub use problem::{Fault, Problem};
pub use program::View;
pub use scope::Scope;
pub use terms::Tightness;
pub use units::{IF_THEN_ELSE, all_checked, checked, cluster, locals};
