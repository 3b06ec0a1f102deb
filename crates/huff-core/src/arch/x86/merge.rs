//! Merges, by a shuffle of each side for each row.

use super::{ROW, Rows};
use crate::arch::CHUNK;
use crate::arch::pivot::MergeArgs;
use crate::arch::prefetch::Ahead;
use crate::arch::shared::const_array;
use crate::arch::shared::shuffles::{MERGE_HIGH, MERGE_LOW};

/// See [`MERGE_LOW`] for the lanes. A shuffle gives zero where the index is the other side's.
#[inline(always)]
pub(in crate::arch) unsafe fn merge<V: Rows, const CONSTANT: bool>(args: &MergeArgs) -> usize {
    let &MergeArgs { bitmap, chunks, constant, mut left, mut right, out } = args;
    let mut ahead = Ahead::take(chunks);
    for chunk in 0..chunks {
        ahead.fetch();
        for part in (0..CHUNK).step_by(V::LEN) {
            // SAFETY: each side has advanced by no more than `out`, so it holds as much.
            unsafe {
                let masks = bitmap.add(8 * chunk + part / 8);
                let first = usize::from(masks.cast::<u16>().read_unaligned());
                let (sources, all) = if V::LEN == ROW {
                    (sources_from_tables::<V>(first), first)
                } else {
                    let all = masks.cast::<u32>().read_unaligned();
                    (sources_by_counting(all), all as usize)
                };
                let (first, all) = (first.count_ones() as usize, all.count_ones() as usize);
                let from_right = V::shuffle(V::load_rows([right, right.add(first)]), sources);
                let merged = if CONSTANT {
                    V::blend(from_right, V::splat8(constant as i8), sources)
                } else {
                    let at = left.wrapping_add(part);
                    let x = V::load_rows([at, at.wrapping_add(ROW - first)]);
                    V::or(from_right, V::shuffle(x, sources.xor(V::splat8(-1))))
                };
                merged.store(out.add(CHUNK * chunk + part));
                (left, right) = (left.wrapping_sub(all), right.add(all));
            }
        }
        left = left.wrapping_add(CHUNK);
    }
    right.addr() - args.right.addr()
}

/// # Safety
///
/// The CPU has the tier's features, `V` has one row, and `mask` has 16 bits.
#[inline(always)]
unsafe fn sources_from_tables<V: Rows>(mask: usize) -> V {
    // SAFETY: each table has a row for every byte.
    unsafe {
        V::load(MERGE_LOW.start().add(mask % 256 * ROW))
            .add::<1>(V::load(MERGE_HIGH.start().add(mask / 256 * ROW)))
    }
}

/// The same for two rows, where four table entries would make loads the bottleneck.
///
/// Mask `0b0110` has `0 1 2 2` ones up to each lane. A right lane's source is one less, and a left
/// lane adds its own number's complement: `!0 0 1 !1`.
///
/// # Safety
///
/// The CPU has the tier's features.
#[inline(always)]
unsafe fn sources_by_counting<V: Rows>(masks: u32) -> V {
    static BYTE_OF_LANE: [u8; 2 * ROW] = const_array!(2 * ROW, 0, |lane| lane as u8 / 8);
    const UP_TO_LANE: u64 = 0xFF7F_3F1F_0F07_0301;
    const NIBBLES: u64 = u64::from_ne_bytes([15; 8]);
    // SAFETY: the caller's condition. `BYTE_OF_LANE` holds the widest vector.
    unsafe {
        let x = V::shuffle(V::splat32(masks as i32), V::load(BYTE_OF_LANE.as_ptr()));
        let low = V::and(x, V::splat64((UP_TO_LANE & NIBBLES) as i64));
        let high = V::and(x.shift_right::<2>(4), V::splat64((UP_TO_LANE >> 4 & NIBBLES) as i64));
        let ones = V::ones_in_nibbles(low).add::<1>(V::ones_in_nibbles(high));
        let carry =
            V::repeat(const { const_array!(ROW, 0, |lane| if lane < 8 { 0x80 } else { 7 }) });
        let ones = ones.add::<1>(V::shuffle(ones, carry));
        let own_bit = V::repeat(const { const_array!(ROW, 0, |lane| 1 << (lane % 8)) });
        let is_right = V::equal(V::and(x, own_bit), own_bit);
        ones.add::<1>(V::or(
            is_right,
            V::repeat(const { const_array!(ROW, 0, |lane| !(lane as u8)) }),
        ))
    }
}
