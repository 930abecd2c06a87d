//! How much lies below a function, all of which each trial of it would run.

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Global, Kind, Program};

use crate::draft::Draft;

/// A function that stands on more levels does so small a part of its own work that no generated
/// input can show a saving in it.
const MOST_LEVELS: usize = 12;
/// Fusion turns levels of calls into nested operations, and their work is still there.
const OPERATIONS_OF_A_LEVEL: usize = 8;

/// For each function that has been planned, the levels that its callers stand on.
#[derive(Default)]
pub(super) struct Depths(FxHashMap<Global, usize>);

impl Depths {
    /// Given that the groups below `members` have been noted.
    pub fn are_too_many(&self, draft: Draft, members: &[Global]) -> bool {
        self.below(draft, &self.with_helpers(draft, members)) > MOST_LEVELS
    }

    pub fn note(&mut self, draft: Draft, members: &[Global]) {
        let own = self.with_helpers(draft, members);
        // Once it is printed, a helper is a callee like any other.
        let near = own
            .iter()
            .flat_map(|id| draft.callees(*id))
            .chain(own.clone());
        let functions = near.filter_map(|id| draft.function(id));
        let operations = functions.map(|function| nesting(&function.body)).max();
        let depth = self.below(draft, &own) + 1 + operations.unwrap_or(0) / OPERATIONS_OF_A_LEVEL;
        self.0.extend(members.iter().map(|id| (*id, depth)));
    }

    fn with_helpers(&self, draft: Draft, members: &[Global]) -> Vec<Global> {
        draft.reach(members, |id| !id.is_declared() && !self.0.contains_key(&id))
    }

    fn below(&self, draft: Draft, own: &[Global]) -> usize {
        let callees = own.iter().flat_map(|id| draft.callees(*id));
        callees
            .filter_map(|id| self.0.get(&id))
            .max()
            .map_or(0, |depth| *depth)
    }
}

/// The most primitive operations on one way into `expr`.
fn nesting(expr: &Expr) -> usize {
    let inside = expr.children().map(nesting).max().unwrap_or(0);
    inside + usize::from(matches!(expr.kind, Kind::Primitive(..)))
}
