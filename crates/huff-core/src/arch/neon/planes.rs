//! The vector operations for byte planes, in NEON.

use std::arch::aarch64::*;

use super::cast;
use crate::arch::PlaneLayout;
use crate::arch::const_array;
use crate::arch::shared::planes::{self, Vector};

neon! {
    pub(super) unsafe fn split(elements: *const u8, chunks: usize, layout: PlaneLayout, out: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::split::<uint8x16_t>(elements, chunks, layout, out) }
    }

    pub(super) unsafe fn join(src: *const u8, chunks: usize, layout: PlaneLayout, elements: *mut u8) {
        // SAFETY: the caller's conditions are passed on.
        unsafe { planes::join::<uint8x16_t>(src, chunks, layout, elements) }
    }
}

/// Shifts each element left, or right if `bits` is negative.
#[inline]
#[target_feature(enable = "neon")]
fn shift<const W: usize>(x: uint8x16_t, bits: i8) -> uint8x16_t {
    match W {
        1 => vshlq_u8(x, vdupq_n_s8(bits)),
        2 => cast(vshlq_u16(cast(x), vdupq_n_s16(bits.into()))),
        4 => cast(vshlq_u32(cast(x), vdupq_n_s32(bits.into()))),
        _ => cast(vshlq_u64(cast(x), vdupq_n_s64(bits.into()))),
    }
}

// SAFETY: `load` and `store` are the unaligned moves of 16 bytes.
unsafe impl Vector for uint8x16_t {
    const LEN: usize = 16;

    #[inline(always)]
    unsafe fn zero() -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { vdupq_n_u8(0) }
    }

    #[inline(always)]
    unsafe fn load(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { vld1q_u8(at) }
    }

    #[inline(always)]
    unsafe fn store(self, at: *mut u8) {
        // SAFETY: the caller vouches for the CPU and the pointer.
        unsafe { vst1q_u8(at, self) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { veorq_u8(self, other) }
    }

    #[inline(always)]
    unsafe fn unzip(self, next: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe { [vuzp1q_u8(self, next), vuzp2q_u8(self, next)] }
    }

    #[inline(always)]
    unsafe fn zip(self, odd: Self) -> [Self; 2] {
        // SAFETY: the caller vouches for the CPU.
        unsafe { [vzip1q_u8(self, odd), vzip2q_u8(self, odd)] }
    }

    #[inline(always)]
    unsafe fn add<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => vaddq_u8(self, other),
                2 => cast(vaddq_u16(cast(self), cast(other))),
                4 => cast(vaddq_u32(cast(self), cast(other))),
                _ => cast(vaddq_u64(cast(self), cast(other))),
            }
        }
    }

    #[inline(always)]
    unsafe fn sub<const W: usize>(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            match W {
                1 => vsubq_u8(self, other),
                2 => cast(vsubq_u16(cast(self), cast(other))),
                4 => cast(vsubq_u32(cast(self), cast(other))),
                _ => cast(vsubq_u64(cast(self), cast(other))),
            }
        }
    }

    #[inline(always)]
    unsafe fn shift_left<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { shift::<W>(self, bits as i8) }
    }

    #[inline(always)]
    unsafe fn shift_right<const W: usize>(self, bits: usize) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe { shift::<W>(self, -(bits as i8)) }
    }

    #[inline(always)]
    unsafe fn running_sum<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            let (mut x, zero) = (self, Self::zero());
            if W <= 1 {
                x = x.add::<W>(vextq_u8::<15>(zero, x));
            }
            if W <= 2 {
                x = x.add::<W>(vextq_u8::<14>(zero, x));
            }
            if W <= 4 {
                x = x.add::<W>(vextq_u8::<12>(zero, x));
            }
            x.add::<W>(vextq_u8::<8>(zero, x))
        }
    }

    #[inline(always)]
    unsafe fn splat_last<const W: usize>(self) -> Self {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            vqtbl1q_u8(self, cast(const { const_array!(16, 0, |lane| (16 - W + lane % W) as u8) }))
        }
    }
}
