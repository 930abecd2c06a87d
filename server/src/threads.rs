//! Threads with stacks for passes that recurse over expressions.
//!
//! A stack costs address space only, until it is used. Where even that is capped, stacks shrink.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder};

const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 8 << 20;

/// The server's threads beside rayon's: the main one, the publisher and the workers.
pub const MOST_OTHER_THREADS: usize = 7;

static STACK_SIZE: AtomicUsize = AtomicUsize::new(LARGEST_STACK);

/// Shares out a cap on address space. The stacks of the server's threads take at most two fifths of
/// it, and those of a command, which has only one thread beside rayon's, a quarter.
pub fn choose_stack_size(is_server: bool) {
    let share = |limit: usize| match is_server {
        true => limit / 5 * 2 / (MOST_OTHER_THREADS + pool_size(limit)),
        false => limit / 4 / (1 + pool_size(limit)),
    };
    if let Some(size) = address_space()
        .map(share)
        .filter(|size| *size < LARGEST_STACK)
    {
        let size = size.max(SMALLEST_STACK);
        STACK_SIZE.store(size, Ordering::Relaxed);
        treeless_syntax::limit_stack(size);
    }
}

pub fn stack_size() -> usize {
    STACK_SIZE.load(Ordering::Relaxed)
}

/// Under a cap, a machine with many cores leaves some idle, so that each stack is of some use.
fn pool_size(limit: usize) -> usize {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    cores.min((limit / LARGEST_STACK / 2).max(2))
}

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
            .stack_size(stack_size())
            .spawn_scoped(scope, work)?;
        Ok(thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Starts rayon's threads, one for each core. It must come before any parallel work.
pub fn start_pool() {
    let builder = rayon::ThreadPoolBuilder::new().stack_size(stack_size());
    let builder = builder.num_threads(address_space().map_or(0, pool_size));
    builder.build_global().ok();
}
