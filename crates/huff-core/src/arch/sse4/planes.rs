//! The vector operations for byte planes, in SSE4.

use std::arch::x86_64::*;

use crate::arch::PlaneLayout;
use crate::arch::const_array;
use crate::arch::shared::planes::{self, Vector};

sse4! {
    pub(super) unsafe fn split(elements: *const u8, chunks: usize, layout: PlaneLayout, out: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::split::<__m128i>(elements, chunks, layout, out) }
    }

    pub(super) unsafe fn join(src: *const u8, chunks: usize, layout: PlaneLayout, elements: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::join::<__m128i>(src, chunks, layout, elements) }
    }
}

// SAFETY: `load` and `store` are the unaligned moves of 16 bytes.
unsafe impl Vector for __m128i {
    const LEN: usize = 16;

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm_setzero_si128() }
    }

    #[inline(always)]
    unsafe fn load(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm_loadu_si128(at.cast()) }
    }

    #[inline(always)]
    unsafe fn store(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm_storeu_si128(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm_xor_si128(self, other) }
    }

    #[inline(always)]
    unsafe fn unzip(self, next: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let sort = const { const_array!(16, 0, |lane| (lane % 8 * 2 + lane / 8) as u8) };
            let sort = Self::load(sort.as_ptr());
            let (a, b) = (_mm_shuffle_epi8(self, sort), _mm_shuffle_epi8(next, sort));
            [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)]
        }
    }

    #[inline(always)]
    unsafe fn zip(self, odd: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe { [_mm_unpacklo_epi8(self, odd), _mm_unpackhi_epi8(self, odd)] }
    }

    #[inline(always)]
    unsafe fn add<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => _mm_add_epi8(self, other),
                2 => _mm_add_epi16(self, other),
                4 => _mm_add_epi32(self, other),
                _ => _mm_add_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    unsafe fn sub<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => _mm_sub_epi8(self, other),
                2 => _mm_sub_epi16(self, other),
                4 => _mm_sub_epi32(self, other),
                _ => _mm_sub_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_left<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => {
                    _mm_and_si128(_mm_sll_epi16(self, count), _mm_set1_epi8((0xFFu8 << bits) as i8))
                }
                2 => _mm_sll_epi16(self, count),
                4 => _mm_sll_epi32(self, count),
                _ => _mm_sll_epi64(self, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_right<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => {
                    _mm_and_si128(_mm_srl_epi16(self, count), _mm_set1_epi8((0xFFu8 >> bits) as i8))
                }
                2 => _mm_srl_epi16(self, count),
                4 => _mm_srl_epi32(self, count),
                _ => _mm_srl_epi64(self, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn running_sum<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let mut x = self;
            if W <= 1 {
                x = x.add::<W>(_mm_bslli_si128::<1>(x));
            }
            if W <= 2 {
                x = x.add::<W>(_mm_bslli_si128::<2>(x));
            }
            if W <= 4 {
                x = x.add::<W>(_mm_bslli_si128::<4>(x));
            }
            x.add::<W>(_mm_bslli_si128::<8>(x))
        }
    }

    #[inline(always)]
    unsafe fn splat_last<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let last = const { const_array!(16, 0, |lane| (16 - W + lane % W) as u8) };
            _mm_shuffle_epi8(self, Self::load(last.as_ptr()))
        }
    }
}
