//! The vector operations for byte planes, in AVX-512.

use std::arch::x86_64::*;

use super::vector;
use crate::arch::PlaneLayout;
use crate::arch::const_array;
use crate::arch::shared::planes::{self, Vector};

avx512! {
    pub(super) unsafe fn split(elements: *const u8, chunks: usize, layout: PlaneLayout, out: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::split::<__m512i>(elements, chunks, layout, out) }
    }

    pub(super) unsafe fn join(src: *const u8, chunks: usize, layout: PlaneLayout, elements: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::join::<__m512i>(src, chunks, layout, elements) }
    }
}

// SAFETY: `load` and `store` are the unaligned moves of 64 bytes.
unsafe impl Vector for __m512i {
    const LEN: usize = 64;

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm512_setzero_si512() }
    }

    #[inline(always)]
    unsafe fn load(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm512_loadu_si512(at.cast()) }
    }

    #[inline(always)]
    unsafe fn store(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm512_storeu_si512(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm512_xor_si512(self, other) }
    }

    #[inline(always)]
    unsafe fn unzip(self, next: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let even = const { vector(const_array!(64, 0, |lane| 2 * lane as u8)) };
            let odd = const { vector(const_array!(64, 0, |lane| 2 * lane as u8 + 1)) };
            [_mm512_permutex2var_epi8(self, even, next), _mm512_permutex2var_epi8(self, odd, next)]
        }
    }

    #[inline(always)]
    unsafe fn zip(self, odd: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let low =
                const { vector(const_array!(64, 0, |lane| (lane / 2 + lane % 2 * 64) as u8)) };
            let high = _mm512_add_epi8(low, _mm512_set1_epi8(32));
            [_mm512_permutex2var_epi8(self, low, odd), _mm512_permutex2var_epi8(self, high, odd)]
        }
    }

    #[inline(always)]
    unsafe fn add<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => _mm512_add_epi8(self, other),
                2 => _mm512_add_epi16(self, other),
                4 => _mm512_add_epi32(self, other),
                _ => _mm512_add_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    unsafe fn sub<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => _mm512_sub_epi8(self, other),
                2 => _mm512_sub_epi16(self, other),
                4 => _mm512_sub_epi32(self, other),
                _ => _mm512_sub_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_left<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => _mm512_and_si512(
                    _mm512_sll_epi16(self, count),
                    _mm512_set1_epi8((0xFFu8 << bits) as i8),
                ),
                2 => _mm512_sll_epi16(self, count),
                4 => _mm512_sll_epi32(self, count),
                _ => _mm512_sll_epi64(self, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_right<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => _mm512_and_si512(
                    _mm512_srl_epi16(self, count),
                    _mm512_set1_epi8((0xFFu8 >> bits) as i8),
                ),
                2 => _mm512_srl_epi16(self, count),
                4 => _mm512_srl_epi32(self, count),
                _ => _mm512_srl_epi64(self, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn running_sum<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let mut x = self;
            if W <= 1 {
                x = x.add::<W>(_mm512_bslli_epi128::<1>(x));
            }
            if W <= 2 {
                x = x.add::<W>(_mm512_bslli_epi128::<2>(x));
            }
            if W <= 4 {
                x = x.add::<W>(_mm512_bslli_epi128::<4>(x));
            }
            x = x.add::<W>(_mm512_bslli_epi128::<8>(x));
            // Quarters 1 and 3 take the total of the quarter before, then the top half that of the bottom.
            let quarter = const {
                vector(const_array!(64, 0, |lane| (lane / 32 * 32 + 16 - W + lane % W) as u8))
            };
            x = x.add::<W>(_mm512_maskz_permutexvar_epi8(0xFFFF_0000_FFFF_0000, quarter, x));
            let half = const { vector(const_array!(64, 0, |lane| (32 - W + lane % W) as u8)) };
            x.add::<W>(_mm512_maskz_permutexvar_epi8(0xFFFF_FFFF_0000_0000, half, x))
        }
    }

    #[inline(always)]
    unsafe fn splat_last<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let last = const { vector(const_array!(64, 0, |lane| (64 - W + lane % W) as u8)) };
            _mm512_permutexvar_epi8(last, self)
        }
    }
}
