//! The shuffle for columns, in WebAssembly.

use std::arch::wasm32::*;

use crate::arch::shared::columns::{Shuffle, columns_for};

columns_for!(simd128, shuffles: v128, sums: v128);

// SAFETY: `read` and `write` are the unaligned moves of 16 bytes.
unsafe impl Shuffle for v128 {
    const LEN: usize = 16;

    #[inline(always)]
    unsafe fn read(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the pointer.
        unsafe { v128_load(at.cast()) }
    }

    #[inline(always)]
    unsafe fn write(self, at: *mut u8) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { v128_store(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices)
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        v128_or(self, other)
    }
}
