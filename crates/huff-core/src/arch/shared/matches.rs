//! Sequences, four at a time, for tiers whose vectors are 16 bytes.
//!
//! Numbers stay scalar there, since four lanes do not repay a prefix sum and a shift for each.

use std::ops::BitOr;

use super::const_array;
use crate::arch::matches::{BATCH_LEN, Batch, GROUP, Numbers};
use crate::sequence::{MIN_MATCH, RepeatOffsets};

type Bytes = [u8; 16];
type Lanes = [u32; 4];

/// A shuffle gives zero for an index with this bit.
const ZERO: u8 = 0x80;

/// The shuffle that fills each lane from the lane that `sources` names, with its [`ZERO`] bit.
const fn lane_shuffle(sources: [u8; 4]) -> Bytes {
    const_array!(16, 0, |index| {
        let source = sources[index / 4];
        source & ZERO | (4 * (source & 3) + index as u8 % 4)
    })
}

/// For each mask of lanes, the shuffle that deals out consecutive numbers to them.
static EXPANSIONS: [Bytes; 16] = const_array!(16, [0; 16], |mask| {
    lane_shuffle(const_array!(4, 0, |lane| match mask >> lane & 1 {
        1 => (mask & ((1 << lane) - 1)).count_ones() as u8,
        _ => ZERO,
    }))
});

/// For each four choices of offset: where their offsets come from, and then the recent ones after
/// them. A source is a repeat offset, or with the [`ZERO`] bit a new one. The choices new, 1, 2, 0
/// give `n a b b`, and leave `b a n`.
///
/// Each has two shuffles: one of the repeat offsets, and one of the new offsets.
static MOVES: [[[Bytes; 2]; 2]; 256] = const_array!(256, [[[0; 16]; 2]; 2], |choices| {
    let (mut repeat_offsets, mut new) = ([0, 1, 2, 0], ZERO);
    let offsets = const_array!(4, 0, |lane| {
        let [a, b, c, _] = repeat_offsets;
        repeat_offsets =
            [[a, b, c, 0], [b, a, c, 0], [c, a, b, 0], [new, a, b, 0]][choices >> (2 * lane) & 3];
        new += (repeat_offsets[0] == new) as u8;
        repeat_offsets[0]
    });
    const_array!(2, [[0; 16]; 2], |which| {
        let sources = [offsets, repeat_offsets][which];
        [lane_shuffle(sources), lane_shuffle(const_array!(4, 0, |lane| sources[lane] ^ ZERO))]
    })
});

/// Applies `operation` to each pair of lanes. Unlike `array::map`, it is always inlined.
#[inline(always)]
fn lanewise(a: Lanes, b: Lanes, operation: impl Fn(u32, u32) -> u32) -> Lanes {
    [operation(a[0], b[0]), operation(a[1], b[1]), operation(a[2], b[2]), operation(a[3], b[3])]
}

/// Implements `Assemble`, given the tier's byte shuffle.
#[inline(always)]
pub(in crate::arch) fn assemble(
    groups: &[[u8; GROUP]],
    numbers: Numbers<'_>,
    repeat_offsets: &mut RepeatOffsets,
    Batch([runs, lens, offsets]): &mut Batch,
    shuffle: impl Fn(Lanes, Bytes) -> Lanes,
) -> [usize; 3] {
    let [first, second, third] = repeat_offsets.0;
    let (mut latest, mut taken) = ([first, second, third, 0], [0; 3]);
    let outputs = runs
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(lens.as_chunks_mut().0)
        .zip(offsets.as_chunks_mut().0);
    for (&tokens, ((runs, lens), offsets)) in
        groups.as_flattened().as_chunks().0.iter().zip(outputs)
    {
        let word = u32::from_le_bytes(tokens);
        let pairs = word & word >> 1;
        // A field says that a number follows with all of its bits. A product collects one bit of
        // each token into a mask.
        let mut next = |field: usize, follows: u32| {
            let follows = follows & 0x0101_0101;
            let next = &numbers[field][taken[field].min(BATCH_LEN - 4)..];
            taken[field] += (follows.wrapping_mul(0x0101_0101) >> 24) as usize;
            (*next.first_chunk().expect("four"), (follows.wrapping_mul(0x1020_4080) >> 28) as usize)
        };
        let tokens = shuffle(
            [word, 0, 0, 0],
            const { const_array!(16, 0, |index| if index % 4 == 0 { index as u8 / 4 } else { ZERO }) },
        );
        let (more, mask) = next(0, pairs);
        let more = shuffle(more, EXPANSIONS[mask]);
        *runs = lanewise(tokens, more, |token, more| more.wrapping_add(token & 3));
        let (more, mask) = next(1, pairs >> 2 & pairs >> 4);
        let more = shuffle(more, EXPANSIONS[mask]);
        *lens =
            lanewise(tokens, more, |token, more| more.wrapping_add((token >> 2 & 15) + MIN_MATCH));
        let (new, _) = next(2, pairs >> 6);
        let choices = (word >> 6 & 0x0303_0303).wrapping_mul(0x0104_1040) >> 24;
        let [these, after] = &MOVES[choices as usize];
        *offsets = lanewise(shuffle(latest, these[0]), shuffle(new, these[1]), u32::bitor);
        latest = lanewise(shuffle(latest, after[0]), shuffle(new, after[1]), u32::bitor);
    }
    repeat_offsets.0 = [latest[0], latest[1], latest[2]];
    taken
}
