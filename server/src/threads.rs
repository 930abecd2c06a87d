//! Threads with stacks for passes that recurse over expressions.
//!
//! A stack costs address space only, until it is used. Where even that is capped, stacks shrink.

use std::sync::LazyLock;
use std::thread::{self, Builder};

const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 8 << 20;

/// The largest size at which this process has room for all of its threads, and a heap beside them.
pub static STACK_SIZE: LazyLock<usize> = LazyLock::new(|| {
    let has_room = |&size: &usize| {
        let spawn = |_| Builder::new().stack_size(size).spawn(|| ());
        let threads: Result<Vec<_>, _> = (0..8).map(spawn).collect();
        threads.is_ok_and(|threads| threads.into_iter().all(|thread| thread.join().is_ok()))
    };
    let sizes = std::iter::successors(Some(LARGEST_STACK), |size| Some(size / 2));
    let mut sizes = sizes.take_while(|&size| size > SMALLEST_STACK);
    sizes.find(has_room).unwrap_or(SMALLEST_STACK)
});

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let builder = Builder::new().stack_size(*STACK_SIZE);
        let thread = builder.spawn_scoped(scope, work);
        let result = thread.expect("the size has been tried").join();
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Starts rayon's threads, one for each core. It must come before any parallel work.
pub fn start_pool() {
    let builder = rayon::ThreadPoolBuilder::new().stack_size(*STACK_SIZE);
    builder.build_global().ok();
}
