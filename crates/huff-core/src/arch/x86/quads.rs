//! Shuffle controls from a bitmap, by arithmetic alone.
//!
//! A *quad* is four lanes, and has a nibble of the bitmap. One shuffle looks up the same lane of every
//! quad in four vectors, so four shuffles and a transposition give all their controls. Loading an
//! entry for each byte of the bitmap is slower: loads and stores hold each other up.

use super::{ROW, Rows};
use crate::arch::CHUNK;
use crate::arch::const_array;

/// For each lane of a quad, its value under each nibble.
pub(super) type Table = [[u8; ROW]; 4];

/// Hands `visit` the controls of four vectors at a time, or of a last chunk on its own, with the
/// number of the chunk at which they start.
///
/// A lane has its entry in `table`, plus what `addends` gives for its quad. That gets the nibbles, a
/// byte each, with those of a row side by side in 32 bits.
///
/// # Safety
///
/// The CPU has the tier's features, and `bitmap` is valid for `8 * chunks` bytes.
#[inline(always)]
pub(super) unsafe fn for_each_step<V: Rows>(
    bitmap: *const u8,
    chunks: usize,
    table: &Table,
    addends: impl Fn(V) -> V,
    mut visit: impl FnMut(usize, &[V]),
) {
    let (step, vectors) = (V::LEN / ROW, CHUNK / V::LEN);
    // SAFETY: a step reads the words of its own chunks, and the last one word if only that is left.
    unsafe {
        let word = |chunk: usize| bitmap.add(8 * chunk).cast::<i64>().read_unaligned();
        for chunk in (0..chunks / step).map(|index| index * step) {
            let masks = match step {
                1 => V::splat64(word(chunk)),
                _ => V::repeat(bitmap.add(8 * chunk).cast::<[u8; ROW]>().read()),
            };
            visit(chunk, &controls(masks, table, &addends));
        }
        if !chunks.is_multiple_of(step) {
            visit(chunks - 1, &controls(V::splat64(word(chunks - 1)), table, &addends)[..vectors]);
        }
    }
}

/// The controls of four vectors, whose bitmap starts each row of `masks`.
///
/// # Safety
///
/// The CPU has the tier's features.
#[inline(always)]
unsafe fn controls<V: Rows>(masks: V, table: &Table, addends: &impl Fn(V) -> V) -> [V; 4] {
    // The transposition works within rows, so each gets the bytes for that row of every vector.
    let order = &const {
        const_array!(2 * ROW, 0u8, |lane| match lane % 2 {
            0 => (2 * (V::LEN / ROW * (lane % ROW / 4) + lane / ROW) + lane / 2 % 2) as u8,
            _ => 0x80,
        })
    };
    // SAFETY: the caller's condition. `order` holds the widest vector.
    unsafe {
        let bytes = V::shuffle(masks, V::load(order.as_ptr()));
        let nibbles = V::and(V::or(bytes, bytes.shift_left::<2>(4)), V::splat8(15));
        let (addends, mut lanes) = (addends(nibbles), [nibbles; 4]);
        for (lane, &row) in lanes.iter_mut().zip(table) {
            *lane = V::shuffle(V::repeat(row), nibbles).add::<1>(addends);
        }
        let [a, b, c, d] = lanes;
        let (first, second) = (V::mix_low8(a, b), V::mix_low8(c, d));
        let (third, fourth) = (V::mix_high8(a, b), V::mix_high8(c, d));
        [
            V::mix_low16(first, second),
            V::mix_high16(first, second),
            V::mix_low16(third, fourth),
            V::mix_high16(third, fourth),
        ]
    }
}
