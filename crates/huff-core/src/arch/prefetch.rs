//! Prefetches the next block's memory while the kernels work on this one.
//!
//! A block is read, or written, in bursts that last a fraction of its compression time, and the
//! hardware prefetcher cannot keep up with them. So a caller names the memory that it will need
//! next, and the long loops fetch a little of each stream as they go. This is only a hint: it
//! changes no result, and does nothing except on x86-64.

use std::cell::Cell;

/// More than this would push the work itself out of the cache.
const MAX_LEN: usize = 32 << 10;

/// About how many iterations the loops of one block run. A stream of any length is divided among
/// them.
const STEPS: usize = 1365;

/// The two streams that a block moves between.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Raw,
    Compressed,
}

thread_local! {
    /// For each stream: the next address, the end and the step. They are never dereferenced.
    static WANTED: [Cell<[usize; 3]>; 2] = const { [const { Cell::new([0; 3]) }; 2] };
}

/// Says that this thread will need the start of `bytes` soon.
pub(crate) fn soon(stream: Stream, bytes: &[u8]) {
    let (start, len) = (bytes.as_ptr().addr(), bytes.len().min(MAX_LEN));
    WANTED.with(|wanted| wanted[stream as usize].set([start, start + len, len.div_ceil(STEPS)]));
}

/// One loop's share of the prefetching: for each stream, the next address and the step.
pub(crate) struct Ahead([(usize, usize); 2]);

impl Ahead {
    /// Claims the steps for a loop that will call [`fetch`](Self::fetch) this many `times`.
    #[inline(always)]
    pub fn take(times: usize) -> Self {
        static HOT: u8 = 0;
        let share = |wanted: &Cell<[usize; 3]>| {
            let [next, end, step] = wanted.get();
            wanted.set([next.saturating_add(times.wrapping_mul(step)), end, step]);
            if next < end { (next, step) } else { ((&raw const HOT).addr(), 0) }
        };
        WANTED.with(|[raw, compressed]| Self([share(raw), share(compressed)]))
    }

    #[inline(always)]
    pub fn fetch(&mut self) {
        for (next, step) in &mut self.0 {
            // SAFETY: every x86-64 CPU has SSE, and a prefetch of any address is harmless.
            #[cfg(target_arch = "x86_64")]
            unsafe {
                use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
                _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(*next));
            }
            *next = next.wrapping_add(*step);
        }
    }
}

/// Fetches, into the first-level cache, the line that a loop writing at `at` will soon reach. A
/// tile and its buffers outgrow that cache, and a store that misses it holds up the stores behind
/// it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn before_writing(at: *const u8) {
    const DISTANCE_BYTES: usize = 384;
    line(at.wrapping_add(DISTANCE_BYTES));
}

/// Fetches `value` into the first-level cache.
#[inline(always)]
pub(crate) fn now<T>(value: &T) {
    for offset in (0..size_of::<T>()).step_by(64) {
        line(std::ptr::from_ref(value).cast::<u8>().wrapping_add(offset));
    }
}

/// Fetches the line of any `address` into the first-level cache.
#[inline(always)]
pub(super) fn line(address: *const u8) {
    // SAFETY: every x86-64 CPU has SSE, and a prefetch of any address is harmless.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    _ = address;
}
