//! How deep an item may be where stacks are small.
//!
//! The [limits](crate::limits) suit a stack of 1 GiB. Later passes recurse once for each operator
//! of a chain and each element of a list, so with a smaller stack a shorter item is refused.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Element, SyntaxKind};

/// What the hungriest pass takes for one level, with room to spare.
const PER_ELEMENT: usize = if cfg!(debug_assertions) { 1536 } else { 768 };
/// A name may be an operator.
const PER_NAME: usize = 4 * PER_ELEMENT;
/// The elements of a pattern each become a case.
const PATTERN_FACTOR: usize = 3;
/// What the parser takes for one level of nesting.
const PER_NESTING: usize = 6 * PER_ELEMENT;

static STACK_SIZE: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Says that the threads of this process have stacks of only `bytes`. It must come before parsing.
pub fn limit_stack(bytes: usize) {
    STACK_SIZE.store(bytes, Ordering::Relaxed);
}

pub(crate) fn allows_nesting(depth: usize) -> bool {
    depth * PER_NESTING < STACK_SIZE.load(Ordering::Relaxed)
}

pub(crate) fn allows(item: Element) -> bool {
    let size = STACK_SIZE.load(Ordering::Relaxed);
    size == usize::MAX || needed(item, PER_ELEMENT) < size
}

pub(crate) fn complaint() -> String {
    let size = STACK_SIZE.load(Ordering::Relaxed) >> 20;
    format!(
        "this item is over the limit of {size} MiB of stack, which the cap on address space leaves; split it, or raise the cap"
    )
}

/// Any part of `element` may come to lie below all of its other parts.
fn needed(element: Element, per_element: usize) -> usize {
    use SyntaxKind::*;
    let pattern = match element.kind {
        EquationItem | Rule | Let => element.nodes().next(),
        Where => element.nodes().nth(1),
        _ => None,
    };
    let is_chain = element.kind == Run && element.children().nth(1).is_some();
    let (mut own, mut deepest) = (0_usize, 0);
    for child in element.children() {
        let is_pattern = pattern.is_some_and(|pattern| pattern.span == child.span);
        let per_inner = match is_pattern {
            true => PATTERN_FACTOR * PER_ELEMENT,
            false => per_element,
        };
        own = own.saturating_add(match child.kind {
            Name if is_chain => PER_NAME,
            _ if child.is_token() && !is_chain => 0,
            _ => per_element,
        });
        let inner = match child.kind {
            String => child.text().chars().count().saturating_mul(per_inner),
            _ if child.is_token() => 0,
            _ => needed(child, per_inner),
        };
        // The parts of a pattern are tested one below the other.
        match per_element > PER_ELEMENT {
            true => own = own.saturating_add(inner),
            false => deepest = deepest.max(inner),
        }
    }
    own.saturating_add(deepest)
}
