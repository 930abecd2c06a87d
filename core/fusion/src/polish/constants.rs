//! Names a constant again where its data has only been handed on, whole, to a new loop.
//!
//! ```text
//! score_each(b, [[1, 1], [0, 1]])   becomes   score_each(b, masks)
//! ```
//!
//! That is the one call of it that the source made. The loop stands for the calls around it.

use treeless_ir::{Expr, Global};

use super::Request;
use crate::terms::shape::{as_call, is_bulky};
use crate::terms::workspace::Workspace;

pub fn name_again(workspace: &Workspace, term: &mut Expr, request: &Request) {
    let is_loop =
        as_call(term).is_some_and(|(id, _)| id.is_made() && workspace.callees(id).contains(&id));
    for argument in term
        .children_mut()
        .filter(|argument| is_loop && is_bulky(argument))
    {
        let data = argument.canonical(&[]);
        let holds_it = |id: &&Global| {
            let definition = workspace
                .definition(**id)
                .filter(|found| found.parameters.is_empty());
            id.is_declared()
                && request.surroundings.is_visible(**id)
                && definition.is_some_and(|found| found.body.canonical(&[]) == data)
        };
        if let Some(id) = workspace.unfolded.iter().find(holds_it) {
            *argument = Expr::call(*id, Vec::new());
        }
    }
}
