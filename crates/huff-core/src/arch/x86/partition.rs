//! Partitions, by two shuffles for each row.
//!
//! A partitioned group has its right bytes first, and its left ones last, backwards. The first
//! shuffle partitions each quad, and the second nests the quads: `a B c D` and `E f g H` give
//! `B D c a` and `E H g f`, and then `B D E H g f c a`. Only the counts decide the second, so its
//! table is small.
//!
//! With AVX2 on Zen 3, stores are the bottleneck: four for each 32 bytes, of which every other one
//! crosses a 32-byte line and so counts twice.

use std::arch::x86_64::{__m128i, _mm_loadl_epi64};
use std::mem::MaybeUninit;

use super::lookup::Map;
use super::{ROW, Rows, quads};
use crate::arch::CHUNK;
use crate::arch::const_array;
use crate::arch::pivot::{PartitionArgs, mode};
use crate::arch::prefetch::Ahead;
use crate::arch::shared::shuffles::{REVERSE, select};

/// The chunks of one plan: enough to hide the latency between its passes, and little of the cache.
const BATCH: usize = 32;

const ROWS_PER_CHUNK: usize = CHUNK / ROW;

/// The first shuffle, within a quad.
const QUAD: quads::Table = const_array!(4, [0; ROW], |lane| {
    const_array!(ROW, 0, |nibble| select(nibble, lane) + select(nibble ^ 15, 3 - lane))
});

#[repr(align(64))]
struct Nests([[u8; ROW]; 125]);

/// The second shuffle. The digits of its index, in base 5, are the right bytes of the first three
/// quads. The last quad lies in the middle as it is.
static NESTS: Nests = Nests(const_array!(125, [0; ROW], |index| {
    let (mut control, mut front, mut back, mut quad) = ([0; ROW], 0, ROW, 0);
    while quad < 4 {
        let (ones, mut lane) = ([index % 5, index / 5 % 5, index / 25, 4][quad], 0);
        while lane < 4 {
            control[if lane < ones { front + lane } else { back - 4 + lane }] =
                (4 * quad + lane) as u8;
            lane += 1;
        }
        (front, back, quad) = (front + ones, back - 4 + ones, quad + 1);
    }
    control
}));

/// Two bytes for each row of a batch: twice its index in [`NESTS`], and how many of its bytes are
/// right ones. Vectors find those for far less than scalar instructions would.
///
/// It has a word for each chunk, and for one more, which planning may write.
#[repr(align(32))]
struct Plan([MaybeUninit<u64>; BATCH + 1]);

impl Plan {
    /// # Safety
    ///
    /// The CPU has the tier's features, `chunks` is at most a batch, and `bitmap` is valid for
    /// `8 * chunks` bytes.
    #[inline(always)]
    unsafe fn fill<V: Rows>(&mut self, bitmap: *const u8, chunks: usize) {
        let (whole, plan) = (8 * chunks / V::LEN * V::LEN, self.0.as_mut_ptr().cast::<u8>());
        // SAFETY: the loads stay in the bitmap. The stores go at most a word past `chunks`.
        unsafe {
            for at in (0..whole).step_by(V::LEN) {
                Self::of(V::load(bitmap.add(at))).store(plan.add(at));
            }
            for at in (whole..8 * chunks).step_by(8) {
                let rows = Self::of::<__m128i>(_mm_loadl_epi64(bitmap.add(at).cast()));
                rows.store_rows([plan.add(at); 2]);
            }
        }
    }

    /// # Safety
    ///
    /// The CPU has the tier's features.
    #[inline(always)]
    unsafe fn of<V: Rows>(masks: V) -> V {
        // SAFETY: the caller's condition.
        unsafe {
            let even = V::ones_in_nibbles(V::and(masks, V::splat8(15)));
            let odd = V::ones_in_nibbles(V::and(masks.shift_right::<2>(4), V::splat8(15)));
            let nest =
                V::dot8(even, V::splat16(2 | 50 << 8)).add::<2>(V::dot8(odd, V::splat16(10)));
            V::or(nest, V::dot8(even.add::<1>(odd), V::splat8(1)).shift_left::<2>(8))
        }
    }
}

#[inline(always)]
pub(in crate::arch) unsafe fn partition<V: Rows, const MODE: u8>(args: &PartitionArgs) -> usize {
    let &PartitionArgs { mut src, mut chunks, key, ranks, mut bitmap, mut left, mut right } = args;
    let mut plan = Plan([MaybeUninit::uninit(); _]);
    let mut mapped = MaybeUninit::<[V; BATCH * ROWS_PER_CHUNK]>::uninit();
    let mut ahead = Ahead::take(chunks);
    // SAFETY: each side has advanced by no more than `src`, so it has as much room, and a store to
    // `right` never reaches input that is still to be loaded. `mapped` holds a batch.
    unsafe {
        let map = Map::<V>::new(&ranks.of);
        while chunks > 0 {
            let batch = chunks.min(BATCH);
            let from = if MODE == mode::MAP { mapped.as_mut_ptr().cast() } else { src.cast_mut() };
            for chunk in 0..batch {
                ahead.fetch();
                if MODE == mode::MAP {
                    map.chunk(src.add(CHUNK * chunk), from.add(CHUNK * chunk));
                }
                let word = marks::<V, MODE>(from.add(CHUNK * chunk), key);
                bitmap.add(8 * chunk).cast::<u64>().write_unaligned(word);
            }
            plan.fill::<V>(bitmap, batch);
            quads::for_each_step(
                bitmap,
                batch,
                &QUAD,
                #[inline(always)]
                |_| V::splat32(0x0C08_0400),
                #[inline(always)]
                |first, controls| {
                    for (chunk, controls) in (first..).zip(controls.chunks(CHUNK / V::LEN)) {
                        let plan = plan.0.as_ptr().add(chunk).read().assume_init();
                        let src = from.add(CHUNK * chunk);
                        let ones = send::<V, MODE>(src, controls, plan, [left, right]);
                        (left, right) = (left.wrapping_add(CHUNK - ones), right.add(ones));
                    }
                },
            );
            (src, bitmap, chunks) = (src.add(CHUNK * batch), bitmap.add(8 * batch), chunks - batch);
        }
    }
    right.addr() - args.right.addr()
}

/// Partitions a chunk, and returns how many bytes went right.
///
/// # Safety
///
/// The CPU has the tier's features, and `plan` is the chunk's word of a [`Plan`]. Each pointer is
/// valid for a chunk, but [`mode::COMPACT`] needs no `left`.
#[inline(always)]
unsafe fn send<V: Rows, const MODE: u8>(
    src: *const u8,
    controls: &[V],
    plan: u64,
    [left, right]: [*mut u8; 2],
) -> usize {
    let (plan, rows) = (plan.to_le_bytes().map(usize::from), V::LEN / ROW);
    // The right bytes before each row.
    let mut ones = [0; ROWS_PER_CHUNK + 1];
    for row in 0..ROWS_PER_CHUNK {
        ones[row + 1] = ones[row] + plan[2 * row + 1];
    }
    let of_vector = |index: usize| [rows * index, rows * index + rows - 1];
    // SAFETY: the caller's conditions. No row has more than 16 ones, or an index past the table.
    unsafe {
        let mut sides = [V::zero(); ROWS_PER_CHUNK];
        for (index, &control) in controls.iter().enumerate() {
            let nests =
                of_vector(index).map(|row| NESTS.0.as_ptr().cast::<u8>().add(8 * plan[2 * row]));
            let quads = V::shuffle(V::load(src.add(V::LEN * index)), control);
            sides[index] = V::shuffle(quads, V::load_rows(nests));
        }
        // Stores to one side are faster in a row than in turns with the other side's.
        for (index, side) in sides[..controls.len()].iter().enumerate() {
            side.store_rows(of_vector(index).map(|row| right.add(ones[row])));
        }
        if MODE != mode::COMPACT {
            for (index, &side) in sides[..controls.len()].iter().enumerate() {
                V::shuffle(side, V::repeat(REVERSE))
                    .store_rows(of_vector(index).map(|row| left.add(ROW * row - ones[row])));
            }
        }
    }
    ones[ROWS_PER_CHUNK]
}

/// A chunk's word of bitmap.
///
/// # Safety
///
/// The CPU has the tier's features, and `src` is valid for a chunk.
#[inline(always)]
pub(super) unsafe fn marks<V: Rows, const MODE: u8>(src: *const u8, key: u8) -> u64 {
    let mut word = 0;
    for part in (0..CHUNK).step_by(V::LEN) {
        // SAFETY: the caller's conditions.
        unsafe {
            let (x, keys) = (V::load(src.add(part)), V::splat8(key as i8));
            let other = if MODE == mode::COMPACT { keys } else { V::max_unsigned(x, keys) };
            word |= u64::from(V::signs(V::equal(x, other)) as u32) << part;
        }
    }
    if MODE == mode::COMPACT { !word } else { word }
}
