//! The allocator, and the size of its pages.

use std::alloc::{GlobalAlloc, Layout};
use std::ops::RangeInclusive;

use libmimalloc_sys as mi;

/// Fusion makes and drops many small terms, on several threads.
#[global_allocator]
static ALLOCATOR: Mimalloc = Mimalloc;

/// What each block of mimalloc's has, without being asked.
const LEAST_ALIGNMENT: usize = align_of::<usize>();

/// Unlike the `mimalloc` crate, it asks for an alignment only where one is lacking. That request takes
/// a slower path, which costs a check of a long file about a twentieth of its time.
struct Mimalloc;

/// Mimalloc sets 4 MiB aside for each size of block in this range, on each thread. A vector that grows
/// through the range would leave a huge page behind at each step.
const SPARSE_SIZES: RangeInclusive<usize> = 80 << 10..=512 << 10;

/// A block above [`SPARSE_SIZES`] takes only its own room, which any other may have next.
#[inline]
fn padded(size: usize) -> usize {
    match SPARSE_SIZES.contains(&size) {
        true => SPARSE_SIZES.end() + 1,
        false => size,
    }
}

// SAFETY: each call gives null, or a block of its own with at least the size and the alignment of the
// layout. By the contract of the trait, each block that comes back is one of those.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match layout.align() {
            ..=LEAST_ALIGNMENT => unsafe { mi::mi_malloc(padded(layout.size())) },
            alignment => unsafe { mi::mi_malloc_aligned(layout.size(), alignment) },
        }
        .cast()
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // These are not padded: the interner asks for 64 of one size, which fill what is set aside.
        unsafe { mi::mi_zalloc_aligned(layout.size(), layout.align()) }.cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi::mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match layout.align() {
            ..=LEAST_ALIGNMENT => unsafe { mi::mi_realloc(block.cast(), padded(size)) },
            alignment => unsafe { mi::mi_realloc_aligned(block.cast(), size, alignment) },
        }
        .cast()
    }
}

/// The allocator asks for huge pages, which spare a short run most of its page faults. A process
/// that lives long would keep all of each page that it has touched.
pub fn use_small_pages() {
    #[cfg(target_os = "linux")]
    rustix::thread::disable_transparent_huge_pages(true).ok();
}

#[cfg(test)]
mod tests {
    fn stays_aligned<T: Copy>(value: T) {
        let mut all = Vec::new();
        for _ in 0..5_000 {
            all.reserve_exact(1);
            all.push(value);
            assert!(all.as_ptr().is_aligned(), "{} values", all.len());
        }
    }

    #[test]
    fn a_block_is_aligned_at_each_size_that_it_grows_through() {
        #[derive(Clone, Copy)]
        #[repr(align(128))]
        struct Wide(#[expect(dead_code, reason = "it only takes room")] u8);

        stays_aligned(1_usize);
        stays_aligned(1_u128);
        stays_aligned(Wide(1));
    }
}
