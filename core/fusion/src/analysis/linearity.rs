//! Linear parameters (Chin, definition 6), for each branch by itself.
//!
//! Only the spine counts: the parameter, and its parts of its own type. An element that is used
//! twice gets a `let` when the function is unfolded (8.1), and does no harm.

use rustc_hash::FxHashMap;
use treeless_ir::{Arm, Expr, Kind, Test, Var};

use super::Definition;
use crate::terms::occurrence::Occurrences;
use crate::terms::shape::recursive_fields;

/// Most bodies have no more.
const FEW_VARIABLES: usize = 14;

/// The variable that makes `var` non-linear, and the expression that uses it twice.
pub fn repeated(var: Var, body: &Expr) -> Option<(Var, &Expr)> {
    Uses::of(body).repeated(var, body)
}

/// For each parameter, whether it is [`repeated`]; and whether one that is not has an element that is.
pub fn repeats(definition: &Definition) -> (Vec<bool>, bool) {
    let (uses, body) = (Uses::of(&definition.body), &definition.body);
    let parameters = definition.parameters.iter();
    let are_repeated: Vec<bool> = (parameters.clone())
        .map(|var| uses.repeated(*var, body).is_some())
        .collect();
    let repeats_an_element = (parameters.zip(&are_repeated))
        .filter(|(_, is_repeated)| !**is_repeated)
        .flat_map(|(var, _)| uses.fields(*var))
        .any(|(field, is_spine, arm)| !is_spine && !uses.is_linear(field, arm));
    (are_repeated, repeats_an_element)
}

/// What one walk tells of all the variables of a body, so that a deep pattern is not walked for each.
#[derive(Default)]
struct Uses<'e> {
    /// One under a lambda counts as two.
    counts: FxHashMap<Var, usize>,
    arms: Vec<(Var, &'e [Arm])>,
}

impl<'e> Uses<'e> {
    fn of(body: &'e Expr) -> Uses<'e> {
        let mut uses = Uses::default();
        uses.counts.reserve(FEW_VARIABLES);
        uses.note(body, 1);
        uses.arms.sort_by_key(|(var, _)| var.number);
        uses
    }

    fn note(&mut self, expr: &'e Expr, weight: usize) {
        match &expr.kind {
            Kind::Var(var) => *self.counts.entry(*var).or_default() += weight,
            Kind::Lambda(_, body) => return self.note(body, 2),
            Kind::Case(scrutinee, arms) => self
                .arms
                .extend(scrutinee.as_var().map(|var| (var, arms.as_slice()))),
            _ => {}
        }
        expr.for_each_child(|child| self.note(child, weight));
    }

    fn is_linear(&self, var: Var, scope: &Expr) -> bool {
        self.counts.get(&var).is_none_or(|count| *count < 2)
            || Occurrences::of(var, scope).is_linear()
    }

    fn repeated(&self, var: Var, scope: &'e Expr) -> Option<(Var, &'e Expr)> {
        if !self.is_linear(var, scope) {
            return Some((var, scope));
        }
        self.fields(var)
            .filter(|(_, is_spine, _)| *is_spine)
            .find_map(|(field, _, arm)| self.repeated(field, arm))
    }

    /// Each field that a pattern takes out of `var`, whether it is of the spine, and its scope.
    fn fields(&self, var: Var) -> impl Iterator<Item = (Var, bool, &'e Expr)> {
        let first = self
            .arms
            .partition_point(|(other, _)| other.number < var.number);
        let own = self
            .arms
            .iter()
            .skip(first)
            .take_while(move |(other, _)| *other == var);
        let of_arm = |arm: &'e Arm| match &arm.test {
            Test::Con(con, fields) => Some(
                std::iter::zip(fields, recursive_fields(con))
                    .map(|(field, is_spine)| (*field, is_spine, &arm.body)),
            ),
            _ => None,
        };
        own.flat_map(|(_, arms)| *arms).filter_map(of_arm).flatten()
    }
}
