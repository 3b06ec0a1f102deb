//! The vector operations for byte planes, in AVX2.

use std::arch::x86_64::*;

use super::twice;
use crate::arch::PlaneLayout;
use crate::arch::const_array;
use crate::arch::shared::planes::{self, Vector};

avx2! {
    pub(super) unsafe fn split(elements: *const u8, chunks: usize, layout: PlaneLayout, out: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::split::<__m256i>(elements, chunks, layout, out) }
    }

    pub(super) unsafe fn join(src: *const u8, chunks: usize, layout: PlaneLayout, elements: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::join::<__m256i>(src, chunks, layout, elements) }
    }
}

/// The shuffle that fills each half of a vector with its last element.
const fn last_of_half<const W: usize>() -> __m256i {
    twice(const_array!(16, 0, |lane| (16 - W + lane % W) as u8))
}

// SAFETY: `load` and `store` are the unaligned moves of 32 bytes.
unsafe impl Vector for __m256i {
    const LEN: usize = 32;

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm256_setzero_si256() }
    }

    #[inline(always)]
    unsafe fn load(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm256_loadu_si256(at.cast()) }
    }

    #[inline(always)]
    unsafe fn store(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { _mm256_storeu_si256(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { _mm256_xor_si256(self, other) }
    }

    #[inline(always)]
    unsafe fn unzip(self, next: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let sort = const { twice(const_array!(16, 0, |lane| (lane % 8 * 2 + lane / 8) as u8)) };
            let (a, b) = (_mm256_shuffle_epi8(self, sort), _mm256_shuffle_epi8(next, sort));
            [
                _mm256_permute4x64_epi64::<0xD8>(_mm256_unpacklo_epi64(a, b)),
                _mm256_permute4x64_epi64::<0xD8>(_mm256_unpackhi_epi64(a, b)),
            ]
        }
    }

    #[inline(always)]
    unsafe fn zip(self, odd: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let (low, high) = (_mm256_unpacklo_epi8(self, odd), _mm256_unpackhi_epi8(self, odd));
            [
                _mm256_permute2x128_si256::<0x20>(low, high),
                _mm256_permute2x128_si256::<0x31>(low, high),
            ]
        }
    }

    #[inline(always)]
    unsafe fn add<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => _mm256_add_epi8(self, other),
                2 => _mm256_add_epi16(self, other),
                4 => _mm256_add_epi32(self, other),
                _ => _mm256_add_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    unsafe fn sub<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => _mm256_sub_epi8(self, other),
                2 => _mm256_sub_epi16(self, other),
                4 => _mm256_sub_epi32(self, other),
                _ => _mm256_sub_epi64(self, other),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_left<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => _mm256_and_si256(
                    _mm256_sll_epi16(self, count),
                    _mm256_set1_epi8((0xFFu8 << bits) as i8),
                ),
                2 => _mm256_sll_epi16(self, count),
                4 => _mm256_sll_epi32(self, count),
                _ => _mm256_sll_epi64(self, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_right<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let count = _mm_cvtsi32_si128(bits as i32);
            match W {
                1 => _mm256_and_si256(
                    _mm256_srl_epi16(self, count),
                    _mm256_set1_epi8((0xFFu8 >> bits) as i8),
                ),
                2 => _mm256_srl_epi16(self, count),
                4 => _mm256_srl_epi32(self, count),
                _ => _mm256_srl_epi64(self, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn running_sum<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let mut x = self;
            if W <= 1 {
                x = x.add::<W>(_mm256_bslli_epi128::<1>(x));
            }
            if W <= 2 {
                x = x.add::<W>(_mm256_bslli_epi128::<2>(x));
            }
            if W <= 4 {
                x = x.add::<W>(_mm256_bslli_epi128::<4>(x));
            }
            x = x.add::<W>(_mm256_bslli_epi128::<8>(x));
            let totals = _mm256_shuffle_epi8(x, const { last_of_half::<W>() });
            x.add::<W>(_mm256_permute2x128_si256::<0x08>(totals, totals))
        }
    }

    #[inline(always)]
    unsafe fn splat_last<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            _mm256_permute4x64_epi64::<0xFF>(_mm256_shuffle_epi8(
                self,
                const { last_of_half::<W>() },
            ))
        }
    }
}
