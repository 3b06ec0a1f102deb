//! Byte planes, written once over a few vector operations.

use crate::arch::CHUNK;
use crate::arch::planes::{DELTA, PlaneLayout, ROTATE, with_const_layout};

/// A vector of bytes. Methods with a `W` treat it as little-endian elements of that many bytes.
///
/// # Safety
///
/// An implementation's `LEN` divides [`CHUNK`] and is at least 8, and its `load` and `store` touch
/// exactly `LEN` bytes, at any alignment. The loops' bounds rest on that.
///
/// The caller of any method vouches that the CPU has the tier's features, and of `load` and `store`
/// that the pointer is valid for `LEN` bytes.
pub(in crate::arch) unsafe trait Vector: Copy {
    /// The number of bytes, which divides a chunk.
    const LEN: usize;

    unsafe fn zero() -> Self;
    unsafe fn load(at: *const u8) -> Self;
    unsafe fn store(self, at: *mut u8);
    unsafe fn xor(self, other: Self) -> Self;
    /// `a0 a1 a2 a3`, `b0 b1 b2 b3` give `a0 a2 b0 b2`, `a1 a3 b1 b3`.
    unsafe fn unzip(self, next: Self) -> [Self; 2];
    /// Undoes `unzip`.
    unsafe fn zip(self, odd: Self) -> [Self; 2];
    unsafe fn add<const W: usize>(self, other: Self) -> Self;
    unsafe fn sub<const W: usize>(self, other: Self) -> Self;
    unsafe fn shift_left<const W: usize>(self, bits: usize) -> Self;
    unsafe fn shift_right<const W: usize>(self, bits: usize) -> Self;
    /// `a b c d` gives `a a+b a+b+c a+b+c+d`.
    unsafe fn running_sum<const W: usize>(self) -> Self;
    /// `a b c d` gives `d d d d`.
    unsafe fn splat_last<const W: usize>(self) -> Self;
}

/// Implements `Split`. It is inlined into a function that enables the tier's features.
///
/// # Safety
///
/// As for `Split`, which gives the extents.
#[inline(always)]
pub(in crate::arch) unsafe fn split<V: Vector>(
    src: *const u8,
    chunks: usize,
    layout: PlaneLayout,
    planes: *mut u8,
) {
    // SAFETY: the caller's conditions are passed on.
    unsafe {
        with_const_layout!(layout, W, T => split_as::<V, W, T>(src, chunks, layout.stride, planes))
    }
}

/// Implements `Join`. It is inlined into a function that enables the tier's features.
///
/// # Safety
///
/// As for `Split`, which gives the extents.
#[inline(always)]
pub(in crate::arch) unsafe fn join<V: Vector>(
    planes: *const u8,
    chunks: usize,
    layout: PlaneLayout,
    out: *mut u8,
) {
    // SAFETY: the caller's conditions are passed on.
    unsafe {
        with_const_layout!(layout, W, T => join_as::<V, W, T>(planes, chunks, layout.stride, out))
    }
}

#[inline(always)]
unsafe fn split_as<V: Vector, const W: usize, const T: u8>(
    src: *const u8,
    chunks: usize,
    stride: usize,
    planes: *mut u8,
) {
    // SAFETY: each step reads `W` vectors of elements and writes one to each plane, within `chunks`.
    // Only the first vector has no element before it, and a copy with a zero in front stands in.
    unsafe {
        let mut shifted = [0; 8 + CHUNK];
        if T == DELTA && chunks > 0 {
            V::load(src).store(shifted.as_mut_ptr().add(W));
        }
        for index in (0..chunks * CHUNK).step_by(V::LEN) {
            let mut vectors = [V::zero(); W];
            for (part, vector) in vectors.iter_mut().enumerate() {
                let at = index * W + part * V::LEN;
                let mut x = V::load(src.add(at));
                if T == DELTA {
                    x = x.sub::<W>(V::load(if at == 0 {
                        shifted.as_ptr()
                    } else {
                        src.add(at - W)
                    }));
                }
                let top = x.shift_right::<W>(8 * W - 1);
                *vector = match T {
                    ROTATE => x.add::<W>(x).xor(top),
                    DELTA => x.add::<W>(x).xor(V::zero().sub::<W>(top)),
                    _ => x,
                };
            }
            // Each round moves the lowest bit of a byte's position to the top.
            for _ in 0..W.ilog2() {
                let before = vectors;
                for pair in 0..W / 2 {
                    [vectors[pair], vectors[W / 2 + pair]] =
                        before[2 * pair].unzip(before[2 * pair + 1]);
                }
            }
            for (plane, vector) in vectors.iter().enumerate() {
                vector.store(planes.add(plane * stride + index));
            }
        }
    }
}

#[inline(always)]
unsafe fn join_as<V: Vector, const W: usize, const T: u8>(
    planes: *const u8,
    chunks: usize,
    stride: usize,
    out: *mut u8,
) {
    // SAFETY: each step reads a vector of each plane and writes `W` of elements, within `chunks`.
    unsafe {
        let mut carry = V::zero();
        for index in (0..chunks * CHUNK).step_by(V::LEN) {
            let mut vectors = [V::zero(); W];
            for (plane, vector) in vectors.iter_mut().enumerate() {
                *vector = V::load(planes.add(plane * stride + index));
            }
            for _ in 0..W.ilog2() {
                let before = vectors;
                for pair in 0..W / 2 {
                    [vectors[2 * pair], vectors[2 * pair + 1]] =
                        before[pair].zip(before[W / 2 + pair]);
                }
            }
            for (part, &x) in vectors.iter().enumerate() {
                let (half, low_on_top) = (x.shift_right::<W>(1), x.shift_left::<W>(8 * W - 1));
                let elements = match T {
                    ROTATE => half.xor(low_on_top),
                    DELTA => {
                        let sign = V::zero().sub::<W>(low_on_top.shift_right::<W>(8 * W - 1));
                        let sums = half.xor(sign).running_sum::<W>();
                        let elements = sums.add::<W>(carry);
                        carry = carry.add::<W>(sums.splat_last::<W>());
                        elements
                    }
                    _ => x,
                };
                elements.store(out.add(index * W + part * V::LEN));
            }
        }
    }
}
