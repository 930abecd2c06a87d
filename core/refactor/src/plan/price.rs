//! What a saving is worth, and what text costs. Both are logarithms, so they add up over the steps.

use treeless_eval::Cost;
use treeless_fusion::{Idiom, Site};

use super::Choice;
use crate::referee::Saving;

/// A step counts for this much of a cell. So once most of the heap has gone, the rest is worth little.
const STEP: f64 = 0.25;
/// Even an edit that adds nothing has to be read. In tokens.
const LEAST_GROWTH: i64 = 3;
/// A short equation, in tokens.
const EQUATION: i64 = 16;
/// The first step must pay this much more than those after it. Printing and reading back shifts each
/// figure a little, and this keeps a finished program from starting again.
const MARGIN: f64 = 1.15;

#[derive(Clone, Copy)]
pub(super) struct Price {
    /// To double the text, the cost must fall by this power of two.
    rate: f64,
    /// Added to the size that growth is set against, in tokens.
    allowance: f64,
    /// The growth that costs nothing, in tokens.
    free: i64,
    margin: f64,
}

impl Price {
    pub const OF_WORKLOAD: Price = Price {
        rate: 0.35,
        allowance: 0.0,
        free: 0,
        margin: MARGIN,
    };
    /// For a function that the file's workload does without.
    pub const BESIDE_WORKLOAD: Price = Price {
        rate: 1.3,
        allowance: 0.0,
        free: 0,
        margin: MARGIN,
    };
    /// Where nothing says what matters, a function is allowed a helper or two, and one more equation for nothing.
    pub const ALONE: Price = Price {
        rate: 0.3,
        allowance: 150.0,
        free: EQUATION,
        margin: MARGIN,
    };
    pub const FREE: Price = Price {
        rate: 0.01,
        allowance: 150.0,
        free: EQUATION,
        margin: MARGIN,
    };

    pub fn under_way(self) -> Price {
        Price {
            margin: 1.0,
            ..self
        }
    }

    /// For a saving on generated inputs.
    pub fn pays(self, saving: Saving, growth: i64, size: usize) -> bool {
        let (before, after) = (weight_alone(saving.before), weight_alone(saving.after));
        self.gain((before - after, before), (growth, size)) > 0.0
    }

    /// How far the worth of `saved`, of `total`, is above the price of `growth`, on `size`.
    pub fn gain(self, (saved, total): (f64, f64), (growth, size): (i64, usize)) -> f64 {
        let worth = -(1.0 - (saved / total.max(1.0)).min(0.999)).ln();
        let grown = (growth - self.free).max(LEAST_GROWTH) as f64 / (size as f64 + self.allowance);
        // A function by itself has no larger program to dwindle in, so its tenth line costs as much as its first.
        let price = if self.allowance > 0.0 {
            grown
        } else {
            grown.ln_1p()
        };
        worth - self.margin * self.rate * price
    }
}

pub(super) fn weight(cost: Cost) -> f64 {
    cost.heap() as f64 + STEP * cost.steps as f64
}

/// On generated inputs, where the question is whether a structure goes, a cell counts for more than a thunk.
pub(super) fn weight_alone(cost: Cost) -> f64 {
    weight(cost) + cost.cells as f64 / 2.0
}

/// Only a tuple or written-out data goes without a new equation.
pub(super) fn least_growth(site: &Site) -> i64 {
    if matches!(site.idiom, Some(Idiom::Tuple | Idiom::WrittenOut)) {
        LEAST_GROWTH
    } else {
        EQUATION
    }
}

/// The budget on size for a file of `size` tokens: it may double, and a little more.
pub(super) fn most_growth(size: usize) -> i64 {
    (size + size / 8) as i64
}

/// What a rewrite is expected to save at most, if this much heap is within its reach.
pub(super) fn most_saved(heap: u64) -> f64 {
    heap as f64
}

/// The budget on size for all that comes of one function, given the size of what it has read.
pub(super) fn most_size(read: usize, choice: Choice) -> usize {
    match choice {
        Choice::Untested(_) => 2 * read,
        Choice::Worth | Choice::All => 4 * read + 400,
    }
}
