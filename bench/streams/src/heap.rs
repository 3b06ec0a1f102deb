//! Counts the bytes on the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static IN_USE: AtomicUsize = AtomicUsize::new(0);

pub struct Counting;

/// What Rust code has asked for, exactly.
pub fn in_use() -> usize {
    IN_USE.load(Relaxed)
}

/// What `malloc` has handed out, to C and to Rust alike. It takes the few kilobytes of its cache for
/// in use, which is nothing beside a zstd context.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn in_use_with_c() -> Option<usize> {
    // SAFETY: it takes no arguments and only reads the allocator's counters.
    let counters = unsafe { libc::mallinfo2() };
    Some(counters.uordblks + counters.hblkhd)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn in_use_with_c() -> Option<usize> {
    None
}

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise about `layout` is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Relaxed);
        // SAFETY: as in `alloc`.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        IN_USE.fetch_add(size.wrapping_sub(layout.size()), Relaxed);
        // SAFETY: `pointer` came from `System`, with this layout, and the caller vouches for `size`.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}
