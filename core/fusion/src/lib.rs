//! Annotations and the fusion methods, as pure functions from ir to ir.
//!
//! [`analyse`] annotates one recursive group, given the groups below it. [`sites`] and [`idioms`]
//! find where a function builds what it need not, and a [`Fusion`] makes a [`Rewrite`] of one such place.
//!
//! Each folder imports only those before it: `terms`, `analysis`, `engines`, `methods`, `polish`.
//!
//! Every method keeps to one rule of cost: a function that it makes stands for at least one call
//! that it has unfolded, and an argument is copied only if that copies no work. So steps never rise.

mod analysis;
mod engines;
mod methods;
mod polish;
mod probe;
mod repeats;
mod request;
mod terms;

pub use analysis::{
    Analysed, Growth, Idiom, Link, Loop, Obstruction, Reasons, Site, Stage, Verdict, all_sites,
    analyse, idioms, links, loops, reasons, sites,
};
pub use engines::{Declined, Scope};
pub use methods::{Attempt, Method};
pub use polish::{Change, MOST_PARAMETERS, NewFunction, Request, Rewrite, Surroundings};
pub use probe::first_that_applies;
pub use request::{Fusion, Outcome};
pub use terms::annotation::{Annotation, Definition, Facts, Hazard, Improvement, Parameter};
pub use terms::derivation::{Derivation, Step};
pub use terms::graph::{Group, groups};
pub use terms::workspace::Word;
