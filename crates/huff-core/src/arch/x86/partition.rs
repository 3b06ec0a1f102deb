//! Partitions, by a shuffle for each row with a control from two tables.
//!
//! Finding a row's table entries takes as many scalar instructions as moving it takes in all. So a
//! [`Plan`] finds them for a batch of rows first, with vectors.

use std::arch::x86_64::{__m128i, _mm_loadl_epi64};
use std::mem::MaybeUninit;

use super::lookup::Lookup;
use super::{ROW, Rows};
use crate::arch::CHUNK;
use crate::arch::pivot::{PartitionArgs, mode};
use crate::arch::prefetch::Ahead;
use crate::arch::shared::shuffles::{PARTITION_HIGH, PARTITION_LOW, REVERSE};

/// The chunks of one plan: enough to hide the wait between its passes, in a sliver of the cache.
const BATCH: usize = 32;

const ROWS_PER_CHUNK: usize = CHUNK / ROW;

/// A number for each row of a batch, and for a chunk more, which planning may write.
type PerRow = [MaybeUninit<u16>; (BATCH + 1) * ROWS_PER_CHUNK];

/// For each row: the offsets of its two table entries, and how many of its bytes are right ones.
///
/// The mask bytes `0b110`, `0b1` give 6 * 16, 1 * 16 + 8 - 2, and 3: see [`PARTITION_HIGH`].
#[repr(align(32))]
struct Plan {
    low: PerRow,
    high: PerRow,
    ones: PerRow,
}

impl Plan {
    #[inline(always)]
    fn new() -> Self {
        Self {
            low: [MaybeUninit::uninit(); _],
            high: [MaybeUninit::uninit(); _],
            ones: [MaybeUninit::uninit(); _],
        }
    }

    /// # Safety
    ///
    /// The CPU has the tier's features, `chunks` is at most a batch, and `bitmap` is valid for
    /// `8 * chunks` bytes.
    #[inline(always)]
    unsafe fn fill<V: Rows>(&mut self, bitmap: *const u8, chunks: usize) {
        let whole = 8 * chunks / V::LEN * V::LEN;
        // SAFETY: the loads stay in the bitmap. The stores go at most a chunk past `chunks`.
        unsafe {
            for at in (0..whole).step_by(V::LEN) {
                self.set::<V>(at / 2, V::load(bitmap.add(at)));
            }
            for at in (whole..8 * chunks).step_by(8) {
                self.set::<__m128i>(at / 2, _mm_loadl_epi64(bitmap.add(at).cast()));
            }
        }
    }

    /// # Safety
    ///
    /// The CPU has the tier's features, and the plan has room for `V::LEN / 2` rows from `row`.
    #[inline(always)]
    unsafe fn set<V: Rows>(&mut self, row: usize, masks: V) {
        // SAFETY: the caller's conditions.
        unsafe {
            let (nibble, entry) = (V::splat8(15), V::splat16(0xFF0));
            let (up, down) = (masks.shift_left::<2>(4), masks.shift_right::<2>(4));
            let ones = V::ones_in_nibbles(V::and(masks, nibble))
                .add::<1>(V::ones_in_nibbles(V::and(down, nibble)));
            let shift = V::splat16(8).sub::<2>(V::and(ones, V::splat16(0xFF)));
            let high = V::and(down, entry).add::<2>(shift);
            V::and(up, entry).store(self.low.as_mut_ptr().add(row).cast());
            high.store(self.high.as_mut_ptr().add(row).cast());
            V::dot8(ones, V::splat8(1)).store(self.ones.as_mut_ptr().add(row).cast());
        }
    }

    /// The control for the vector that starts at `row`, and the right bytes of each of its rows.
    ///
    /// # Safety
    ///
    /// The CPU has the tier's features, and the plan has been filled for that vector.
    #[inline(always)]
    unsafe fn step<V: Rows>(&self, row: usize) -> (V, [usize; 2]) {
        // SAFETY: the caller's conditions. Each table holds a row at any offset that a plan gives.
        unsafe {
            let pair = |numbers: &PerRow| {
                let read = |row| usize::from(numbers.as_ptr().add(row).read().assume_init());
                [read(row), if V::LEN > ROW { read(row + 1) } else { 0 }]
            };
            let low = V::load_rows(pair(&self.low).map(|at| PARTITION_LOW.start().add(at)));
            let high = V::load_rows(pair(&self.high).map(|at| PARTITION_HIGH.start().add(at)));
            (low.add::<1>(high), pair(&self.ones))
        }
    }
}

/// See [`PARTITION_LOW`] for the lanes.
#[inline(always)]
pub(in crate::arch) unsafe fn partition<V: Rows, const MODE: u8>(args: &PartitionArgs) -> usize {
    let &PartitionArgs { mut src, mut chunks, key, ranks, mut bitmap, mut left, mut right } = args;
    let (mut plan, mut mapped) =
        (Plan::new(), MaybeUninit::<[V; BATCH * ROWS_PER_CHUNK]>::uninit());
    let mut ahead = Ahead::take(chunks);
    // SAFETY: each side has advanced by no more than `src`, so it has as much room, and a store to
    // `right` never reaches input that is still to be loaded. `mapped` holds a batch.
    unsafe {
        let tables = [Lookup::<V, 8>::new(&ranks.of[..128]), Lookup::new(&ranks.of[128..])];
        while chunks > 0 {
            let batch = chunks.min(BATCH);
            let from = if MODE == mode::MAP { mapped.as_mut_ptr().cast() } else { src.cast_mut() };
            for chunk in 0..batch {
                ahead.fetch();
                let (at, word) = (CHUNK * chunk, bitmap.add(8 * chunk));
                if MODE == mode::MAP {
                    map(&tables, src.add(at), from.add(at));
                }
                mark::<V, MODE>(from.add(at), key, word);
            }
            plan.fill::<V>(bitmap, batch);
            for chunk in 0..batch {
                for part in (0..CHUNK).step_by(V::LEN) {
                    let (control, [first, second]) =
                        plan.step::<V>(ROWS_PER_CHUNK * chunk + part / ROW);
                    let sides = V::shuffle(V::load(from.add(CHUNK * chunk + part)), control);
                    sides.store_rows([right, right.add(first)]);
                    right = right.add(first).add(second);
                    if MODE != mode::COMPACT {
                        let next = left.wrapping_sub(first);
                        V::shuffle(sides, V::repeat(REVERSE))
                            .store_rows([left.wrapping_add(part), next.wrapping_add(part + ROW)]);
                        left = next.wrapping_sub(second);
                    }
                }
                left = left.wrapping_add(CHUNK);
            }
            (src, bitmap, chunks) = (src.add(CHUNK * batch), bitmap.add(8 * batch), chunks - batch);
        }
    }
    right.addr() - args.right.addr()
}

/// Looks a chunk up in the tables for the bytes under 128 and for the others, which text seldom has.
///
/// # Safety
///
/// Both pointers are valid for a chunk.
#[inline(always)]
unsafe fn map<V: Rows>([low, high]: &[Lookup<V, 8>; 2], src: *const u8, out: *mut u8) {
    // SAFETY: the caller's condition. The tables prove that the CPU has the tier's features.
    unsafe {
        let mut any = V::zero();
        for part in (0..CHUNK).step_by(V::LEN) {
            any = V::or(any, V::load(src.add(part)));
        }
        if V::signs(any) == 0 {
            for part in (0..CHUNK).step_by(V::LEN) {
                low.get(V::load(src.add(part))).store(out.add(part));
            }
            return;
        }
        for part in (0..CHUNK).step_by(V::LEN) {
            let x = V::load(src.add(part));
            let index = V::and(x, V::splat8(127));
            V::blend(low.get(index), high.get(index), x).store(out.add(part));
        }
    }
}

/// Writes a chunk's word of bitmap.
///
/// # Safety
///
/// The CPU has the tier's features. `src` is valid for a chunk, and `word` for 8 bytes.
#[inline(always)]
unsafe fn mark<V: Rows, const MODE: u8>(src: *const u8, key: u8, word: *mut u8) {
    for part in (0..CHUNK).step_by(V::LEN) {
        // SAFETY: the caller's conditions.
        unsafe {
            let (x, keys) = (V::load(src.add(part)), V::splat8(key as i8));
            let mask = if MODE == mode::COMPACT {
                !V::signs(V::equal(x, keys))
            } else {
                V::signs(V::equal(V::max_unsigned(x, keys), x))
            };
            word.add(part / 8).copy_from_nonoverlapping(mask.to_le_bytes().as_ptr(), V::LEN / 8);
        }
    }
}
