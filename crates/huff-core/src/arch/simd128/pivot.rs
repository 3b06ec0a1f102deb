//! Pivot kernels from swizzles, with a control from a table for each eight mask bits. A swizzle gives
//! zero for any index from 16 up.

use std::arch::wasm32::*;

use super::vector;
use crate::arch::pivot::{MergeArgs, PartitionArgs, mode};
use crate::arch::shared::shuffles::{
    MERGE_HIGH, MERGE_LOW, PARTITION_HIGH, PARTITION_LOW, REVERSE, Shuffles, close_words,
    field_bytes,
};
use crate::arch::{ByteSet, CHUNK, const_array, shared, with_const_bits};

/// The bytes of a vector.
const ROW: usize = 16;

/// The sixteen bytes that start `shift` into the entry for `mask`. `shift` counts up to 16.
#[inline(always)]
fn control(table: &'static Shuffles, mask: u8, shift: u32) -> v128 {
    let at = ROW * usize::from(mask) + shift.min(16) as usize;
    // SAFETY: sixteen bytes follow the last entry.
    unsafe { v128_load(table.start().add(at).cast()) }
}

/// Looks `x` up in the first `ROWS` rows of `table`. Each index is in range for one row alone.
#[inline(always)]
fn lookup<const ROWS: usize>(table: &[u8], mut x: v128) -> v128 {
    let mut found = u8x16_splat(0);
    for &row in &table.as_chunks().0[..ROWS] {
        found = v128_or(found, u8x16_swizzle(vector(row), x));
        x = u8x16_sub(x, u8x16_splat(ROW as u8));
    }
    found
}

/// A bit for each byte of `chunk` that passes `test`.
#[inline(always)]
fn marks(chunk: &[u8; CHUNK], test: impl Fn(v128) -> v128) -> u64 {
    let rows = chunk.as_chunks::<ROW>().0.iter();
    rows.rfold(0, |word, &row| word << ROW | u64::from(u8x16_bitmask(test(vector(row)))))
}

pub(super) unsafe fn partition<const MODE: u8>(args: &PartitionArgs) -> usize {
    let ranks = args.ranks;
    // SAFETY: the caller's conditions are passed on.
    unsafe {
        if MODE != mode::MAP {
            partition_with::<MODE>(args, |x| x)
        } else if ranks.ascii {
            partition_with::<MODE>(args, |x| lookup::<8>(&ranks.of, x))
        } else {
            partition_with::<MODE>(args, |x| lookup::<16>(&ranks.of, x))
        }
    }
}

/// See [`PARTITION_LOW`] for the lanes.
#[inline(always)]
unsafe fn partition_with<const MODE: u8>(
    args: &PartitionArgs,
    map: impl Fn(v128) -> v128,
) -> usize {
    let &PartitionArgs { src, chunks, key, bitmap, left, right, .. } = args;
    let (keys, mut ones) = (u8x16_splat(key), 0);
    for row in 0..chunks * (CHUNK / ROW) {
        // SAFETY: each side has advanced by no more than `src`, so it has as much room, and a store
        // to `right` ends no later than the row that has just been loaded.
        unsafe {
            let x = map(v128_load(src.add(ROW * row).cast()));
            let goes_right =
                if MODE == mode::COMPACT { u8x16_ne(x, keys) } else { u8x16_ge(x, keys) };
            let mask = u8x16_bitmask(goes_right);
            bitmap.add(2 * row).cast::<u16>().write_unaligned(mask);
            let [low, high] = mask.to_le_bytes();
            let gap = control(&PARTITION_HIGH, high, low.count_zeros());
            let sides = u8x16_swizzle(x, u8x16_add(control(&PARTITION_LOW, low, 0), gap));
            v128_store(right.add(ones).cast(), sides);
            if MODE != mode::COMPACT {
                v128_store(
                    left.add(ROW * row - ones).cast(),
                    u8x16_swizzle(sides, vector(REVERSE)),
                );
            }
            ones += mask.count_ones() as usize;
        }
    }
    ones
}

/// See [`MERGE_LOW`] for the lanes. Each side's swizzle gives zero in the lanes of the other.
pub(super) unsafe fn merge<const CONSTANT: bool>(args: &MergeArgs) -> usize {
    let &MergeArgs { bitmap, chunks, constant, left, right, out } = args;
    let mut ones = 0;
    for chunk in 0..chunks {
        for row in (0..CHUNK / ROW).map(|row| CHUNK / ROW * chunk + row) {
            // SAFETY: each side has advanced by no more than `out`, so it holds as much.
            unsafe {
                let mask = bitmap.add(2 * row).cast::<u16>().read_unaligned();
                let [low, high] = mask.to_le_bytes();
                let sources = u8x16_add(control(&MERGE_LOW, low, 0), control(&MERGE_HIGH, high, 0));
                let from_left = if CONSTANT {
                    v128_and(u8x16_splat(constant), i8x16_lt(sources, i8x16_splat(0)))
                } else {
                    u8x16_swizzle(v128_load(left.add(ROW * row - ones).cast()), v128_not(sources))
                };
                let from_right = u8x16_swizzle(v128_load(right.add(ones).cast()), sources);
                v128_store(out.add(ROW * row).cast(), v128_or(from_left, from_right));
                ones += mask.count_ones() as usize;
            }
        }
    }
    ones
}

/// Three shifts and selections join 2, 4 and 8 fields: with 3 bits, `a b` gives `a + 8 * b`. A
/// swizzle then closes up the 6 bytes.
pub(super) unsafe fn pack(src: *const u8, chunks: usize, bits: usize, out: *mut u8) {
    with_const_bits!(bits, BITS => for row in 0..chunks * (CHUNK / ROW) {
        const WIDTH: u32 = BITS as u32;
        // SAFETY: `src` holds `chunks`.
        let x = v128_and(unsafe { v128_load(src.add(ROW * row).cast()) }, u8x16_splat((1 << WIDTH) - 1));
        let x = v128_bitselect(x, u16x8_shr(x, 8 - WIDTH), u16x8_splat((1 << WIDTH) - 1));
        let x = v128_bitselect(x, u32x4_shr(x, 16 - 2 * WIDTH), u32x4_splat((1 << (2 * WIDTH)) - 1));
        let x = v128_bitselect(x, u64x2_shr(x, 32 - 4 * WIDTH), u64x2_splat((1 << (4 * WIDTH)) - 1));
        let closed = u8x16_swizzle(x, vector(const { close_words(BITS) }));
        // SAFETY: the last store ends within 58 bytes of the last chunk's start.
        unsafe { v128_store(out.add(2 * BITS * row).cast(), closed) };
    });
}

/// Each field's two bytes go to a 16-bit lane, a multiply lifts the field to the top, and a shift
/// brings it down: with 3 bits, field 2 is at bit 6, so its factor is 2^7.
pub(super) unsafe fn unpack(
    src: *const u8,
    chunks: usize,
    bits: usize,
    symbols: &[u8; 128],
    out: *mut u8,
) {
    // A copy, which the stores cannot change, stays in registers.
    let symbols = *symbols;
    with_const_bits!(bits, BITS => for row in 0..chunks * (CHUNK / ROW) {
        const LIFT: [u8; ROW] = const_array!(ROW, 0, |lane| {
            (1u16 << (16 - BITS - lane / 2 * BITS % 8)).to_le_bytes()[lane % 2]
        });
        // SAFETY: the last load ends within 58 bytes of the last chunk's start.
        let x = unsafe { v128_load(src.add(2 * BITS * row).cast()) };
        let fields = |bytes| u16x8_shr(u16x8_mul(u8x16_swizzle(x, vector(bytes)), vector(LIFT)), 16 - BITS as u32);
        let x = u8x16_narrow_i16x8(fields(const { field_bytes(BITS, 0) }), fields(const { field_bytes(BITS, 8) }));
        let found = lookup::<{ (1usize << BITS).div_ceil(ROW) }>(&symbols, x);
        // SAFETY: `out` holds `chunks`.
        unsafe { v128_store(out.add(ROW * row).cast(), found) };
    });
}

pub(super) fn sort_by_length(lengths: &[u8; 256], sorted: &mut [u8; 384]) -> [u16; 17] {
    let equal = |chunk: &_, length| marks(chunk, |x| u8x16_eq(x, u8x16_splat(length)));
    shared::sort_by_length(lengths, sorted, equal)
}

/// Byte `0x43` picks byte 3 of the set by its low five bits, and bit 2 of that by its top three.
pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
    const BITS: [u8; ROW] = const_array!(ROW, 0, |lane| 1 << (lane % 8));
    shared::find_symbols(chunks, set, |chunk, set| {
        marks(chunk, |x| {
            let members = lookup::<2>(&set.0, v128_and(x, u8x16_splat(31)));
            let bit = u8x16_swizzle(vector(BITS), u8x16_shr(x, 5));
            u8x16_eq(v128_and(members, bit), u8x16_splat(0))
        })
    });
}
