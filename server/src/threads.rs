//! Threads with stacks for passes that recurse over expressions.
//!
//! A stack costs address space only, until it is used. Where even that is capped, stacks shrink.

use std::sync::LazyLock;
use std::thread::{self, Builder};

const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 8 << 20;

/// The threads beside rayon's: the main one, and the server's publisher and workers.
pub const MOST_OTHER_THREADS: usize = 7;

/// The stacks of all threads together take at most two fifths of the address space.
pub static STACK_SIZE: LazyLock<usize> = LazyLock::new(|| {
    let share = |limit: usize| {
        limit / 5 * 2
            / (MOST_OTHER_THREADS + thread::available_parallelism().map_or(1, usize::from))
    };
    address_space()
        .map_or(LARGEST_STACK, share)
        .clamp(SMALLEST_STACK, LARGEST_STACK)
});

/// `None` if there is no cap, or the system does not tell.
fn address_space() -> Option<usize> {
    if usize::BITS < 64 {
        return Some(1 << 31);
    }
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.lines().find_map(|line| {
        line.strip_prefix("Max address space")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    })
}

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    thread::scope(|scope| {
        let thread = Builder::new()
            .stack_size(*STACK_SIZE)
            .spawn_scoped(scope, work)?;
        Ok(thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Starts rayon's threads, one for each core. It must come before any parallel work.
pub fn start_pool() {
    let builder = rayon::ThreadPoolBuilder::new().stack_size(*STACK_SIZE);
    builder.build_global().ok();
}
