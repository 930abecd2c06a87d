//! Functions, laws, and the program that holds them.

use std::sync::Arc;

use crate::{Expr, Global, Pattern, Shape, Type, TypeDefinition, Var};

/// A top-level function. A top-level expression is one too, with no parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub id: Global,
    pub ty: Type,
    /// One for each curried argument of the equations.
    pub shapes: Vec<Shape>,
    /// The flat parameters: as many as the widths of the shapes add up to.
    pub parameters: Vec<Var>,
    /// The equations as one tree of flat cases over the parameters.
    pub body: Expr,
    /// The equations as they were written, in order.
    pub equations: Vec<Equation>,
}

/// One equation of a function, or one rule of a lambda.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    /// One for each curried argument.
    pub patterns: Vec<Pattern>,
    pub body: Expr,
}

/// A user's claim that two expressions are equal: `!law len(app(xs, ys)) <= len xs + len ys;`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Law {
    pub variables: Vec<(Var, Type)>,
    pub left: Expr,
    pub right: Expr,
}

/// All the functions and types that an expression can reach.
pub trait Program {
    /// `None` if the function has an error.
    fn function(&self, id: Global) -> Option<Arc<Function>>;

    /// Its declared type, and how a call passes its arguments. One with an error has those too.
    fn signature(&self, _: Global) -> Option<(Type, Vec<Shape>)> {
        None
    }

    fn type_definition(&self, id: Global) -> TypeDefinition;

    /// Called now and then during long work. It unwinds if that work is no longer wanted.
    fn unwind_if_cancelled(&self) {}
}
