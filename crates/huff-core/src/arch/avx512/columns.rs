//! The shuffle for columns, in AVX-512.

use std::arch::x86_64::*;

use crate::arch::shared::columns::{Shuffle, columns_for};

columns_for!(avx512, shuffles: __m512i, sums: __m512i);

// SAFETY: `read` and `write` are the unaligned moves of 64 bytes.
unsafe impl Shuffle for __m512i {
    const LEN: usize = 64;

    #[inline(always)]
    unsafe fn read(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm512_loadu_si512(at.cast()) }
    }

    #[inline(always)]
    unsafe fn write(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm512_storeu_si512(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn shuffle(self, indices: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm512_maskz_permutexvar_epi8(!_mm512_movepi8_mask(indices), indices, self) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm512_or_si512(self, other) }
    }
}
