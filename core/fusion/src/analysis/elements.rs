//! The side condition on elements. One that is written out is built with its cell, where the call
//! that gave it waited in a thunk. A caller that only counts the cells pays for all of that.
//!
//! ```text
//! map (lambda x => [x, x, x, x, x, x]) xs   is not   [x, x, x, x, x, x] :: each xs
//! ```

use rustc_hash::FxHashMap;
use treeless_ir::{Expr, Kind, Var};

use super::Site;
use super::space::built;
use crate::terms::shape::{is_cell, recursive_fields};
use crate::terms::workspace::{Word, Workspace};

/// What a producer builds for each element, besides the element: a cell, and a thunk for the rest.
const LINK: usize = 2;
/// What the element itself took while it waited.
const THUNK: usize = 1;

/// Whether `fused` would more than double the heap of a caller that looks at no element. With
/// `saves_a_list`, the source has also built the cell that each element was made from.
pub fn builds_elements_at_once(
    workspace: &Workspace,
    site: &Site,
    fused: &Expr,
    saves_a_list: bool,
) -> bool {
    let made = workspace.reachable_definitions(fused);
    let bodies = made.iter().map(|found| &found.body).chain([fused]);
    let largest = bodies.map(largest_element).max().unwrap_or(0);
    let before = LINK + THUNK + LINK * usize::from(saves_a_list);
    if LINK + largest <= 2 * before {
        return false;
    }
    // An element that the source has written out in a cell was never lazy.
    let is_as_large = |source: &Expr| largest_element(source) >= largest;
    let words = workspace.made.iter().flat_map(|id| workspace.stages(*id));
    let copied = words.filter_map(|word| match word {
        Word::Stage(id) => workspace.facts.function(id),
        _ => None,
    });
    !is_as_large(&site.term)
        && !(workspace.sources().chain(copied)).any(|found| is_as_large(&found.body))
}

/// The most cells and thunks that a cell in `body` builds for its elements.
fn largest_element(body: &Expr) -> usize {
    // A `let` builds its written-out value at once too.
    let mut named: FxHashMap<Var, usize> = FxHashMap::default();
    let mut largest = 0;
    body.visit(&mut |expr| {
        let weigh = |part: &Expr| built(part, &|var| named.get(&var).copied().unwrap_or(0));
        match &expr.kind {
            Kind::Let(var, value, _) if matches!(value.kind, Kind::Con(..)) => {
                named.insert(*var, weigh(value));
            }
            Kind::Con(con, fields) if is_cell(con) => {
                let fields = fields.iter().zip(recursive_fields(con));
                let elements = fields.filter_map(|(field, is_spine)| (!is_spine).then_some(field));
                largest = largest.max(elements.map(weigh).sum());
            }
            _ => {}
        }
    });
    largest
}
