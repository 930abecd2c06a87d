//! The small lazy language that fusion and evaluation share. It knows no text.
//!
//! The language is first-order where it can be: calls, constructors and primitives are saturated
//! and their tuple parameters are flattened. Every function value is a [`Kind::Lambda`].
//!
//! Pairs are unlifted: a pair pattern forces nothing, so no program can tell a failing pair from a
//! pair of failures. That is what makes flattening exact.
//!
//! Passes recurse over expressions, and a list literal is as deep as it is long. Callers give them
//! a large stack.

mod arm_index;
pub mod calls;
mod data;
mod distinct;
mod equations;
mod expr;
mod function;
pub mod matching;
mod name;
mod pattern;
mod primitive;
mod types;
pub mod unify;
mod variables;

pub use arm_index::ArmIndex;
pub use data::{Con, Constructor, DataType, Shape};
pub use distinct::Distinct;
pub use equations::equations_of;
pub use expr::{Arm, Expr, Kind, Number, Origin, Test};
pub use function::{Equation, Function, Law, Program};
pub use name::{Global, Role, Supply, Symbol, Var, no_name, symbol};
pub use pattern::Pattern;
pub use primitive::Primitive;
pub use types::{Type, TypeDefinition};
pub use variables::Substitution;
