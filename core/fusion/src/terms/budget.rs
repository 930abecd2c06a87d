//! The one budget of work, and the one of size.
//!
//! Each method ends by its own argument, but that may take exponential time and text. The work is
//! shared by all the trials of one attempt, so that backtracking cannot multiply it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use treeless_ir::{Distinct, Expr, Global};

use super::workspace::Workspace;

/// In nodes. It lets the smallest pipeline become a dozen functions before they are tidied.
const LEAST_WORK: usize = 6_000;
/// For each node of the site, and of each function that is read: large code may take more.
const WORK_PER_NODE: usize = 32;
/// The new functions may always have this many nodes: some twenty lines.
const LEAST_SIZE: usize = 260;
/// To fuse stages at once takes the square of their number. More are fused in stretches, and those in turn.
pub const MOST_STAGES: usize = 16;
/// What a `dec` and the left sides of a function count for.
pub const NODES_OF_A_FUNCTION: usize = 25;

#[derive(Clone, Default)]
pub struct Budget {
    left: Rc<Cell<usize>>,
    /// The functions that it has been raised for, in any trial.
    read: Rc<RefCell<Distinct<Global>>>,
    /// What this trial has to leave for those after it.
    reserved: usize,
    site_size: usize,
}

impl Budget {
    pub fn for_site(site: &Expr) -> Budget {
        let site_size = site.size();
        Budget {
            left: Rc::new(Cell::new(LEAST_WORK + WORK_PER_NODE * site_size)),
            read: Rc::default(),
            reserved: 0,
            site_size,
        }
    }

    /// Tells whether there is any work left.
    pub fn spend(&self, term: &Expr) -> bool {
        self.left.set(self.left.get().saturating_sub(term.size()));
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() <= self.reserved
    }

    /// For a trial that may fail: half of what is left.
    pub fn half(&self) -> Budget {
        Budget {
            reserved: self.reserved.midpoint(self.left.get()),
            ..self.clone()
        }
    }

    /// Each function raises the budget once, or a trial that fails over and over would pay for itself.
    pub(super) fn credit(&self, id: Global, body: &Expr) {
        if self.read.borrow_mut().insert(id) {
            self.left
                .set(self.left.get() + WORK_PER_NODE / 2 * body.size());
        }
    }
}

impl Workspace<'_> {
    pub fn is_too_large(&self, term: &Expr) -> bool {
        let made = self.reachable(term).into_iter();
        term.size()
            + made
                .map(|id| self.size_of(id, NODES_OF_A_FUNCTION))
                .sum::<usize>()
            > self.most_size()
    }

    /// Whether `term` has twice as many ways back to an earlier function as there is room for
    /// functions. Tidying is dear, and would not bring that within the budget.
    pub fn has_too_many_loops(&self, term: &Expr) -> bool {
        let loops = self.reachable(term).into_iter().filter(|id| {
            self.callees(*id)
                .iter()
                .any(|callee| callee.is_made() && callee.role <= id.role)
        });
        loops.count() * NODES_OF_A_FUNCTION > 2 * self.most_size()
    }

    /// Fusion may write out half as much again as it has read.
    fn most_size(&self) -> usize {
        let sources = self.unfolded.iter().filter(|id| !id.is_made());
        let read: usize = sources
            .map(|id| self.size_of(*id, NODES_OF_A_FUNCTION / 2))
            .sum();
        let site = self.budget.site_size;
        LEAST_SIZE.max(3 * (read + site) / 2) + 3 * site
    }

    fn size_of(&self, id: Global, overhead: usize) -> usize {
        self.definition(id)
            .map_or(0, |definition| definition.body.size() + overhead)
    }
}
