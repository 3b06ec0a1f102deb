//! The vector operations for byte planes, in WebAssembly.

use std::arch::wasm32::*;

use super::vector;
use crate::arch::shared::planes::{self, Vector};
use crate::arch::{PlaneLayout, const_array};

pub(super) unsafe fn split(elements: *const u8, chunks: usize, layout: PlaneLayout, out: *mut u8) {
    // SAFETY: the caller's conditions are passed on.
    unsafe { planes::split::<v128>(elements, chunks, layout, out) }
}

pub(super) unsafe fn join(src: *const u8, chunks: usize, layout: PlaneLayout, elements: *mut u8) {
    // SAFETY: the caller's conditions are passed on.
    unsafe { planes::join::<v128>(src, chunks, layout, elements) }
}

/// Defines a method as one of four intrinsics, by the width of its elements.
macro_rules! by_width {
    ($name:ident($other:ident: $type:ty) = $argument:expr, $one:ident $two:ident $four:ident $eight:ident) => {
        #[inline(always)]
        unsafe fn $name<const W: usize>(self, $other: $type) -> Self {
            match W {
                1 => $one(self, $argument),
                2 => $two(self, $argument),
                4 => $four(self, $argument),
                _ => $eight(self, $argument),
            }
        }
    };
}

/// Moves each byte up by `BYTES` lanes, with zeros below. An index that has wrapped gives a zero.
#[inline(always)]
fn move_up<const BYTES: u8>(x: v128) -> v128 {
    u8x16_swizzle(x, vector(const { const_array!(16, 0, |lane| (lane as u8).wrapping_sub(BYTES)) }))
}

// SAFETY: `load` and `store` are the unaligned moves of 16 bytes.
unsafe impl Vector for v128 {
    const LEN: usize = 16;

    #[inline(always)]
    unsafe fn zero() -> Self {
        u8x16_splat(0)
    }

    #[inline(always)]
    unsafe fn load(at: *const u8) -> Self {
        // SAFETY: the caller vouches for the pointer.
        unsafe { v128_load(at.cast()) }
    }

    #[inline(always)]
    unsafe fn store(self, at: *mut u8) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { v128_store(at.cast(), self) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        v128_xor(self, other)
    }

    #[inline(always)]
    unsafe fn unzip(self, next: Self) -> [Self; 2] {
        [
            u8x16_shuffle::<0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30>(self, next),
            u8x16_shuffle::<1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31>(self, next),
        ]
    }

    #[inline(always)]
    unsafe fn zip(self, odd: Self) -> [Self; 2] {
        [
            u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(self, odd),
            u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(
                self, odd,
            ),
        ]
    }

    by_width!(add(other: Self) = other, u8x16_add u16x8_add u32x4_add u64x2_add);
    by_width!(sub(other: Self) = other, u8x16_sub u16x8_sub u32x4_sub u64x2_sub);
    by_width!(shift_left(bits: usize) = bits as u32, u8x16_shl u16x8_shl u32x4_shl u64x2_shl);
    by_width!(shift_right(bits: usize) = bits as u32, u8x16_shr u16x8_shr u32x4_shr u64x2_shr);

    #[inline(always)]
    unsafe fn running_sum<const W: usize>(self) -> Self {
        // SAFETY: the whole build has the tier's feature.
        let add = |x: Self, earlier| unsafe { x.add::<W>(earlier) };
        let x = if W <= 1 { add(self, move_up::<1>(self)) } else { self };
        let x = if W <= 2 { add(x, move_up::<2>(x)) } else { x };
        let x = if W <= 4 { add(x, move_up::<4>(x)) } else { x };
        add(x, move_up::<8>(x))
    }

    #[inline(always)]
    unsafe fn splat_last<const W: usize>(self) -> Self {
        u8x16_swizzle(self, vector(const { const_array!(16, 0, |lane| (16 - W + lane % W) as u8) }))
    }
}
