//! Removes forwarding and doubled functions, and unused, doubled and constant parameters. What is
//! left is what the budget on size counts.

pub mod duplicates;
mod inline;
mod parameters;
pub mod patterns;

use treeless_ir::Expr;

use crate::terms::workspace::Workspace;

/// More than this are hard to read, and some forty are too many for Paterson's interpreter.
pub const MOST_PARAMETERS: usize = 7;

/// It ends, since each round removes a function or a parameter.
pub fn tidy(workspace: &mut Workspace, mut term: Expr) -> Expr {
    let count = |workspace: &Workspace| -> usize {
        let definitions = workspace
            .made
            .iter()
            .filter_map(|id| workspace.definition(*id));
        definitions.map(|found| 1 + found.parameters.len()).sum()
    };
    workspace.made = workspace.reachable(&term);
    workspace.halves.clear();
    let mut before = usize::MAX;
    while (1..before).contains(&count(workspace)) {
        before = count(workspace);
        inline::inline(workspace, &mut term);
        workspace.made = workspace.reachable(&term);
        workspace.lint("inlining", &term);
        parameters::tidy(workspace, &mut term);
        workspace.lint("removing parameters", &term);
        duplicates::merge(workspace, &mut term);
        workspace.made = workspace.reachable(&term);
        workspace.lint("merging functions", &term);
    }
    term
}

pub fn has_too_many_parameters(workspace: &Workspace, term: &Expr) -> bool {
    let definitions = workspace.reachable_definitions(term);
    definitions
        .iter()
        .any(|found| found.parameters.len() > MOST_PARAMETERS)
}
