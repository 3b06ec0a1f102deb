//! An allocator that counts, and refuses to give any one thread more than [`CAP`].
//!
//! Each test has a thread of its own, so the tests do not disturb each other's figures.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

pub const CAP: usize = 256 << 20;

thread_local! {
    /// Negative if the thread has freed what others allocated.
    static LIVE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: each request goes to `System` unchanged, or fails with a null pointer.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let live = LIVE.get().saturating_add_unsigned(layout.size());
        if live > CAP as isize {
            return std::ptr::null_mut();
        }
        LIVE.set(live);
        PEAK.set(PEAK.get().max(live));
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promises about `layout` are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get() - layout.size() as isize);
        // SAFETY: `alloc` had `pointer` from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[derive(Debug)]
pub struct Usage {
    /// The most bytes held at once, beyond those held before.
    pub peak: usize,
    /// The same for the bytes still held at the end.
    pub held: usize,
    pub allocations: usize,
}

pub fn measure<T>(action: impl FnOnce() -> T) -> (T, Usage) {
    let (live, calls) = (LIVE.get(), CALLS.get());
    PEAK.set(live);
    let result = action();
    let [peak, held] = [&PEAK, &LIVE].map(|bytes| (bytes.get() - live).max(0) as usize);
    (result, Usage { peak, held, allocations: CALLS.get() - calls })
}
