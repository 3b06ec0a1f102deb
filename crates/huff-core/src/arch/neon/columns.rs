//! The shuffle for columns, in NEON.

use std::arch::aarch64::*;

use crate::arch::shared::columns::{Shuffle, columns_for};

columns_for!(neon, shuffles: uint8x16_t, sums: uint8x16_t);

// SAFETY: `read` and `write` are the unaligned moves of 16 bytes.
unsafe impl Shuffle for uint8x16_t {
    const LEN: usize = 16;

    #[inline(always)]
    unsafe fn read(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { vld1q_u8(at) }
    }

    #[inline(always)]
    unsafe fn write(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { vst1q_u8(at, self) }
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { vqtbl1q_u8(self, indices) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { vorrq_u8(self, other) }
    }
}
