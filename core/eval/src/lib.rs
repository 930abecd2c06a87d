//! A call-by-need machine over the ir, which counts its costs. It knows only the ir.
//!
//! A function is compiled to register code when it is first called. The machine has a stack of its
//! own, so the program's recursion never uses the native one, and a copying collector, so cycles
//! are reclaimed. It touches the outside only through a [`World`].

#![expect(
    clippy::indexing_slicing,
    reason = "registers, addresses and code positions come from the compiler, not from the program"
)]

mod code;
mod collect;
mod compile;
mod execute;
mod ledger;
mod liveness;
mod machine;
mod numbers;
mod observe;
mod primitives;
mod show;
mod value;

pub use ledger::{Account, Place};
pub use machine::{Cost, Failure, Limits, Machine, Sealed, World};
pub use numbers::show_number;
pub use observe::Observation;
pub use show::{Fixities, Infix};
