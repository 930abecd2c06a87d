//! How much may come of one function when it is fused round after round.
//!
//! Each fusion keeps to the size budget, but that budget follows from the text which the round
//! before has left. Without a bound over all rounds, growth would compound.

use treeless_fusion::Method;
use treeless_ir::Symbol;

use super::Pipeline;
use super::candidates::Candidate;
use crate::Edit;
use crate::file::File;

/// For each pipeline as it was written.
const MOST_FUSIONS: usize = 6;
/// A new function is fused in its turn, and so are those that come of it, but only this far.
const MOST_GENERATIONS: u32 = 3;
/// For each pipeline, beyond twice the function's length. The largest fusion is not counted, since
/// a large callee makes a large result.
const MOST_BYTES: usize = 700;
/// Beyond twice the function's length, for fusions with its own recursive call. Each copies the
/// function, and the next would copy the copy.
const MOST_BYTES_OF_COPIES: usize = 800;

/// What one fusion adds to the text.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    bytes: usize,
    is_copy: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    fusions: usize,
    bytes: usize,
    largest: usize,
    bytes_of_copies: usize,
}

impl Growth {
    /// Specialising on a dictionary is free: it is bounded by the type that the dictionary stands for.
    pub fn of(pipeline: &Pipeline, candidate: &Candidate) -> Growth {
        let growth = |edit: &Edit| edit.text.len().saturating_sub(edit.range.len().into());
        let is_free = candidate.fusion.methods.contains(&Method::Generic);
        let edits = candidate.edits.iter().filter(|_| !is_free);
        Growth {
            bytes: edits.map(growth).sum(),
            is_copy: !is_free && pipeline.is_own_recursion(),
        }
    }
}

impl Allowance {
    pub fn new(file: File, name: Symbol, pipelines: usize) -> Allowance {
        let unit = file.outline.unit(name);
        let items = unit.into_iter().flat_map(|unit| &unit.items);
        let length: usize = items
            .map(|item| usize::from(file.item_range(*item).len()))
            .sum();
        Allowance {
            fusions: MOST_FUSIONS * pipelines,
            bytes: MOST_BYTES * pipelines + 2 * length,
            largest: 0,
            bytes_of_copies: MOST_BYTES_OF_COPIES + 2 * length,
        }
    }

    /// Whatever is left admits one more round, however large.
    pub fn admits(self, growth: Growth, generation: u32) -> bool {
        generation <= MOST_GENERATIONS
            && self.fusions > 0
            && self.bytes > 0
            && (self.bytes_of_copies > 0 || !growth.is_copy)
    }

    pub fn spend(&mut self, growth: Growth) {
        self.fusions = self.fusions.saturating_sub(1);
        self.bytes = self.bytes.saturating_sub(growth.bytes.min(self.largest));
        self.largest = self.largest.max(growth.bytes);
        if growth.is_copy {
            self.bytes_of_copies = self.bytes_of_copies.saturating_sub(growth.bytes);
        }
    }
}
