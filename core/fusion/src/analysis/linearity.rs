//! Linear parameters (Chin, definition 6), for each branch by itself.
//!
//! Only the spine counts: the parameter, and its parts of its own type. An element that is used
//! twice gets a `let` when the function is unfolded (8.1), and does no harm.

use treeless_ir::{Expr, Kind, Test, Var};

use super::Definition;
use crate::terms::occurrence::Occurrences;
use crate::terms::shape::recursive_fields;

/// The variable that makes `var` non-linear, and the expression that uses it twice.
pub fn repeated(var: Var, body: &Expr) -> Option<(Var, &Expr)> {
    if !Occurrences::of(var, body).is_linear() {
        return Some((var, body));
    }
    let mut found = None;
    for_each_field(var, body, &mut |field, is_spine, arm| {
        if is_spine && found.is_none() {
            found = repeated(field, arm);
        }
    });
    found
}

pub fn repeats_an_element(definition: &Definition) -> bool {
    let mut found = false;
    for var in definition
        .parameters
        .iter()
        .filter(|var| repeated(**var, &definition.body).is_none())
    {
        for_each_field(*var, &definition.body, &mut |field, is_spine, arm| {
            found |= !is_spine && !Occurrences::of(field, arm).is_linear();
        });
    }
    found
}

/// Visits each field that a pattern takes out of `var`, whether it is of the spine, and its scope.
fn for_each_field<'e>(var: Var, body: &'e Expr, visitor: &mut dyn FnMut(Var, bool, &'e Expr)) {
    body.visit(&mut |expr| {
        let Kind::Case(scrutinee, arms) = &expr.kind else {
            return;
        };
        for arm in arms.iter().filter(|_| scrutinee.as_var() == Some(var)) {
            if let Test::Con(con, fields) = &arm.test {
                std::iter::zip(fields, recursive_fields(con))
                    .for_each(|(field, is_spine)| visitor(*field, is_spine, &arm.body));
            }
        }
    });
}
