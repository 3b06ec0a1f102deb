//! The shuffle for columns, in SSSE3.

use std::arch::x86_64::*;

use crate::arch::shared::columns::{Shuffle, columns_for};

columns_for!(sse4, shuffles: __m128i, sums: __m128i);

// SAFETY: `read` and `write` are the unaligned moves of 16 bytes.
unsafe impl Shuffle for __m128i {
    const LEN: usize = 16;

    #[inline(always)]
    unsafe fn read(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm_loadu_si128(at.cast()) }
    }

    #[inline(always)]
    unsafe fn write(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm_storeu_si128(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm_shuffle_epi8(self, indices) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm_or_si128(self, other) }
    }
}
