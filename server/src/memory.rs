//! The allocator, and the size of its pages.

/// Fusion makes and drops many small terms, on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The allocator asks for huge pages, which spare a short run most of its page faults. A process
/// that lives long would keep all of each page that it has touched.
pub fn use_small_pages() {
    #[cfg(target_os = "linux")]
    rustix::thread::disable_transparent_huge_pages(true).ok();
}
