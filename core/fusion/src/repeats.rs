//! Notices an attempt that has come to where an earlier one has been. The methods often agree, and
//! what is left of the way would give the same rewrite again.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use treeless_ir::{Expr, Global, Kind, Role};

use crate::engines::Declined;
use crate::terms::workspace::Workspace;

/// Where the attempts at one site have been, on their way to a rewrite.
#[derive(Default)]
pub(crate) struct Trodden(RefCell<FxHashSet<Waypoint>>);

/// Where one attempt has been so far.
pub(crate) struct Way<'t> {
    /// With none, nothing counts as a repeat.
    trodden: Option<&'t Trodden>,
    own: Vec<Waypoint>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Next {
    Followers,
    Polish,
}

#[derive(PartialEq, Eq, Hash)]
struct Waypoint {
    /// The term and its made functions, without their names.
    bodies: Vec<Expr>,
    laws: Vec<usize>,
    is_cut_short: bool,
    next: Next,
}

impl<'t> Way<'t> {
    pub fn new(trodden: Option<&'t Trodden>) -> Way<'t> {
        Way {
            trodden,
            own: Vec::new(),
        }
    }

    pub fn pass(&mut self, workspace: &Workspace, term: &Expr, next: Next) -> Result<(), Declined> {
        let Some(trodden) = self.trodden else {
            return Ok(());
        };
        let here = Waypoint {
            bodies: nameless(workspace, term),
            laws: workspace.laws_used.clone(),
            is_cut_short: workspace.is_cut_short,
            next,
        };
        if trodden.0.borrow().contains(&here) {
            return Err(Declined::Repeats);
        }
        self.own.push(here);
        Ok(())
    }

    /// It has led to a rewrite.
    pub fn arrive(self) {
        if let Some(trodden) = self.trodden {
            trodden.0.borrow_mut().extend(self.own);
        }
    }
}

fn nameless(workspace: &Workspace, term: &Expr) -> Vec<Expr> {
    let made = workspace.reachable(term);
    let definitions = made.iter().filter_map(|id| workspace.definition(*id));
    let mut bodies = vec![term.canonical(&[])];
    bodies.extend(definitions.map(|found| found.body.canonical(&found.parameters)));
    for body in &mut bodies {
        body.visit_mut(&mut |expr| {
            if let Kind::Call(id, _) = &mut expr.kind
                && let Some(index) = made.iter().position(|own| own == id)
            {
                *id = Global::unwritten(Role::Made(index as u32), "");
            }
        });
    }
    bodies
}
