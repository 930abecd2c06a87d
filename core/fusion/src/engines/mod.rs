//! The machinery that the methods share: unfold and fold, and fusing one pair at a time.

pub mod call_patterns;
pub mod configuration;
pub mod drive;
pub mod generalise;
pub mod halves;
pub mod laws;
pub mod pairs;
pub mod specialise;
pub mod tidy;
pub mod unfolding;

use treeless_ir::{Expr, Global, Kind, Origin};

use crate::terms::lint::Fault;
use crate::terms::shape::tails;

/// Which structures a fusion is to remove.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Also those that come to light inside the functions that it unfolds.
    Everything,
    /// Those of the producers at these origins. All other calls stay calls.
    Only(Vec<Origin>),
}

impl Scope {
    /// Whether `term` builds a structure that is to go, or hands one on.
    pub(crate) fn holds(&self, term: &Expr) -> bool {
        let Scope::Only(chosen) = self else {
            return true;
        };
        let is_chosen = |part: &Expr| chosen.contains(&part.origin);
        tails(term).into_iter().any(|tail| match tail.kind {
            Kind::Call(..) if tail.origin.0.is_some() => is_chosen(tail),
            _ => tail.any(is_chosen),
        })
    }
}

/// Why a method leaves a pipeline as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declined {
    /// No safe producer lies in a safe consumer.
    NoSafePair,
    /// No call is the argument of a call that takes it apart.
    NoPair,
    UnsafeProducer(Global),
    /// The argument of this consumer grows.
    Grows(Global),
    /// Only the first cells would go.
    OnlyPeels,
    /// A new function would do nothing but call itself.
    OnlyLoops,
    TooLarge,
    NotStrict(Global),
    /// The consumer never meets the producer's recursive call.
    NoFixedPoint(Global),
    NoFold(Global),
    NoBuild(Global),
    InspectsAccumulator(Global),
    /// Both sides accumulate, which would give a chain of closures.
    ConsumerAccumulates(Global),
    InverseRemains(Global),
    /// A dictionary would be built again at each use.
    DictionaryRemains,
    NoAppend,
    /// With an accumulator, this producer would copy the last piece of its list.
    CopiesLastPiece(Global),
    /// With an accumulator, this producer would still take its own result apart.
    StaysObstructed(Global),
    /// What this consumer does cell by cell would pile up as thunks.
    ChainOfThunks(Global),
    /// What this consumer gives for a shared part would be held, where it was streamed.
    HoldsResult(Global),
    /// This consumer would build all of its result, even where only the head is wanted.
    BuildsAhead(Global),
    /// The result of this producer is no type variable in its skeleton, so there is no theorem.
    NotParametric(Global),
    /// This function needs the whole of what it is given.
    NotTakenApart(Global),
    /// A lambda that was built once would be built at each step.
    CopiesLambda,
    /// It would write out cells that may never be wanted.
    BuildsAtOnce,
    /// A large element would be built with its cell.
    BuildsElements,
    TooManyParameters,
    /// A case could be written only as a lambda that is applied at once.
    NoEquations,
    /// The result costs just what the source does.
    SavesNothing,
    /// The place is an idiom that belongs to another method.
    NotItsKind,
    /// An earlier attempt has given the same. Only [`crate::Fusion::without_repeats`] says so.
    Repeats,
    /// A top-level expression would print with another type.
    TypeChanges,
    /// A rule has a bug.
    Lint(Fault),
    /// The result would call this function, which can be neither named nor copied.
    Hidden(Global),
    /// A new function has no type that a `dec` can state.
    NoType,
}
