//! Annotations and the five fusion methods, as pure functions over ir. It knows only ir.
//!
//! [`analyse`] annotates one recursive group, given the groups below it. [`sites`] finds the
//! pipelines of a function, and [`fuse`] turns one of them into new equations.
//!
//! Every method keeps to one rule of cost: a function that it makes stands for at least one call
//! that it has unfolded, and an argument is copied only if that copies no work. So steps never rise.

mod analysis;
mod finish;
mod methods;
mod pipelines;
mod shared;

use std::sync::Arc;

use treeless_ir::{Global, Program};

pub use analysis::{
    Analysed, Annotation, Definition, Growth, Hazard, Improvement, Loop, Obstruction, Parameter,
    Reasons, analyse, loops, owner, reasons,
};
pub use finish::{Fusion, NewFunction, Replacement};
pub use methods::{Declined, Method, Outcome, Request, first_that_applies, fuse};
pub use pipelines::{Link, Site, Stage, Verdict, links, sites};
pub use shared::derivation::{Derivation, Step};
pub use shared::graph::{Group, groups};

/// A program whose functions have been through [`analyse`]. The caller keeps those results, so
/// that an edit repeats only the analyses that it touches.
pub trait Facts: Program {
    /// `None` for a function that must not be unfolded. For a local function, see [`owner`].
    fn definition(&self, id: Global) -> Option<Arc<Definition>>;

    /// `None` just when there is no definition.
    fn annotation(&self, id: Global) -> Option<Arc<Annotation>>;
}
