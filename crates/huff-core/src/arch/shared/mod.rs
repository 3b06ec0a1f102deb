//! What the vector tiers have in common.

pub(super) mod columns;
pub(super) mod matches;
pub(super) mod planes;
pub(super) mod shuffles;

use super::{ByteSet, CHUNK, const_array};

/// Implements `FindSymbols`, given a test of a chunk against a set that has a bit for each byte outside.
#[inline(always)]
pub(super) fn find_symbols(
    chunks: &[[u8; CHUNK]],
    set: &mut ByteSet,
    outside: impl Fn(&[u8; CHUNK], &ByteSet) -> u64,
) {
    let mut rest = chunks;
    loop {
        // A copy can stay in registers for as long as nothing is new.
        let known = *set;
        let (chunk, mut lanes) = loop {
            let Some(chunk) = rest.split_off_first() else { return };
            if let lanes @ 1.. = outside(chunk, &known) {
                break (chunk, lanes);
            }
        };
        while lanes != 0 {
            set.insert(chunk[lanes.trailing_zeros() as usize]);
            lanes &= lanes - 1;
        }
    }
}

/// Implements `SortByLength`, given a test of a chunk that has a bit for each byte equal to a value.
///
/// For length 2, the lengths `2 0 3 2` give the bits `0b1001`, and a table turns those into `0 3`.
#[inline(always)]
pub(super) fn sort_by_length(
    lengths: &[u8; 256],
    sorted: &mut [u8; 384],
    equal: impl Fn(&[u8; CHUNK], u8) -> u64,
) -> [u16; 17] {
    static SET_BITS: [u64; 256] = const_array!(256, 0, |mask| {
        u64::from_le_bytes(const_array!(8, 0, |nth| shuffles::select(mask, nth)))
    });
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let (quarters, _) = lengths.as_chunks();
    let is_ascii = equal(&quarters[2], 0) & equal(&quarters[3], 0) == u64::MAX;
    let shortest = lengths.iter().fold(u8::MAX, |min, len| min.min(len.wrapping_sub(1)));
    let longest = lengths.iter().fold(0, |max, &len| max.max(len));
    let (mut starts, mut total) = ([0; 17], 0);
    for (length, end) in (1..).zip(&mut starts[2..]) {
        if length > shortest && length <= longest {
            for (index, quarter) in (0..).zip(&quarters[..if is_ascii { 2 } else { 4 }]) {
                let mut first = EACH * 64 * index;
                for mask in equal(quarter, length).to_le_bytes() {
                    let found = SET_BITS[usize::from(mask)] | first;
                    // Each index has one length, so `total` is at most 256.
                    sorted[total.min(256)..][..8].copy_from_slice(&found.to_le_bytes());
                    total += mask.count_ones() as usize;
                    first = first.wrapping_add(EACH * 8);
                }
            }
        }
        *end = total as u16;
    }
    starts
}
