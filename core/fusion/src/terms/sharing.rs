//! The one way to put a term in for a variable. It keeps sharing, so no rule can repeat work.
//!
//! ```text
//! x * x   with   costly n   for   x     is     let x == costly n in x * x
//! ```
//!
//! The ir's own substitutions are forbidden in the rest of this crate: see `clippy.toml`.

#![expect(clippy::disallowed_methods, reason = "this is where they are guarded")]

use treeless_ir::{Expr, Kind, Origin, Substitution, Supply, Var};

use super::occurrence::Occurrences;
use super::shape::is_lambda;
use super::workspace::Workspace;

/// Marks a lambda that is built more often than the source built it. That repeats no work, but
/// costs a closure each time, unless it is applied away.
pub const COPY: Origin = Origin(Some(u32::MAX));

/// A term, and whether it may go to each use of a variable.
pub struct Value {
    term: Expr,
    holds_work: bool,
}

impl Value {
    pub fn of(term: Expr) -> Value {
        Value {
            holds_work: !term.is_atom() && !is_lambda(&term),
            term,
        }
    }

    /// For a term that is known to come to constructors and lambdas alone, at fusion time. The
    /// caller sees to it that no copy is left.
    pub fn dictionary(term: Expr) -> Value {
        Value {
            term,
            holds_work: false,
        }
    }
}

impl Workspace<'_> {
    /// `body`, in which `var` stands for `value`. That is a `let`, unless `value` holds no work, or
    /// is used once on each path, outside any lambda.
    pub fn substitute(&mut self, var: Var, value: Value, body: Expr) -> Expr {
        let uses = Occurrences::of(var, &body);
        self.substitute_counted(var, value, body, uses)
    }

    /// Whether [`Workspace::substitute`] leaves no `let`.
    pub(super) fn is_put_in(&self, value: &Expr, holds_work: bool, uses: Occurrences) -> bool {
        let stays_shared = is_lambda(value) && !self.copies_lambdas && uses.applied < uses.written;
        uses.is_linear() || !(holds_work || stays_shared)
    }

    pub(super) fn substitute_counted(
        &mut self,
        var: Var,
        value: Value,
        mut body: Expr,
        uses: Occurrences,
    ) -> Expr {
        let Value {
            mut term,
            holds_work,
        } = value;
        if !self.is_put_in(&term, holds_work, uses) {
            return Expr::bind(var, term, body);
        }
        if is_lambda(&term) && !uses.is_linear() {
            term.origin = COPY;
        }
        if uses.written > 0 {
            replace(&mut body, var, &mut || match uses.written {
                1 => std::mem::take(&mut term),
                _ => term.fresh_copy(&mut self.supply),
            });
        }
        body
    }
}

/// A copy of `expr` with fresh binders, and other names for some of its free variables.
pub fn renamed(
    expr: &Expr,
    names: impl IntoIterator<Item = (Var, Var)>,
    supply: &mut Supply,
) -> Expr {
    let renaming: Substitution = names
        .into_iter()
        .map(|(old, new)| (old, new.into()))
        .collect();
    expr.instantiate(&renaming, supply)
}

/// Puts in a variable or a literal. Anything else is left out.
pub fn put_atom(expr: &mut Expr, var: Var, atom: &Expr) {
    if atom.is_atom() {
        replace(expr, var, &mut || atom.clone());
    }
}

/// A copy of `expr` that is only ever shown or type-checked, and so has no sharing to keep.
pub fn for_display(expr: &Expr, values: &Substitution) -> Expr {
    let mut copy = expr.clone();
    copy.substitute(values);
    copy
}

/// The most lambdas marked as a [`COPY`] that one run of `body`, or of a lambda in it, builds.
pub fn copies_built(body: &Expr) -> usize {
    fn on_a_path(expr: &Expr, inside: &mut usize) -> usize {
        match &expr.kind {
            Kind::Lambda(_, body) => {
                *inside = on_a_path(body, inside).max(*inside);
                usize::from(expr.origin == COPY)
            }
            Kind::Case(scrutinee, arms) => {
                let most = arms.iter().map(|arm| on_a_path(&arm.body, inside)).max();
                on_a_path(scrutinee, inside) + most.unwrap_or(0)
            }
            _ => expr.children().map(|child| on_a_path(child, inside)).sum(),
        }
    }
    let mut inside = 0;
    on_a_path(body, &mut inside).max(inside)
}

fn replace(expr: &mut Expr, var: Var, value: &mut impl FnMut() -> Expr) {
    match expr.as_var() {
        Some(found) if found == var => *expr = value(),
        _ => expr.for_each_child_mut(|child| replace(child, var, value)),
    }
}
