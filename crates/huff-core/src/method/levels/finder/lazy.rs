//! Takes the best match of a row and of the repeat offsets, unless a better one starts just after.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{Parameters, Slice, Stride, push_extended};
use crate::arch::matches::{MIN_MATCH, Sink, longer, match_len, near, offset_bits, repeats};

/// See [`Stride`].
const PATIENCE: usize = 128;

/// What a match counts for in a [`Slice`], since it takes up to three searches.
const STEPS_PER_MATCH: usize = 3;

/// What a later match must gain, for each literal that it leaves.
const LITERAL_BITS: i32 = 2;

/// The fraction bits of a reciprocal, which stands in for a division by the bits of a literal.
const RECIPROCAL_BITS: u32 = 16;

#[derive(Clone, Copy)]
struct Match {
    gain: i32,
    len: usize,
    offset: usize,
}

impl Match {
    #[inline(always)]
    fn or(self, len: usize, offset: usize, cost: i32, literal_bits: i32) -> Self {
        let gain = literal_bits * len as i32 - cost;
        let better = (gain > self.gain) & (len >= MIN_MATCH as usize);
        Self {
            gain: select(better, gain, self.gain),
            len: select(better, len, self.len),
            offset: select(better, offset, self.offset),
        }
    }
}

/// The best match at `at` that gains more than `least`, or one of no length. A search that
/// `IS_LATER` than a match in hand leaves out the oldest repeat offset. Adds `at` to the table.
#[inline(always)]
fn search<const WAYS: usize, const IS_LATER: bool>(
    table: &mut Rows<'_, WAYS>,
    sink: &Sink<'_>,
    at: usize,
    least: i32,
    (literal_bits, reciprocal): (i32, u64),
) -> Match {
    let (bytes, mut best) = (sink.source(), Match { gain: least, len: 0, offset: 0 });
    let (entry, row) = table.insert(table.key(bytes, at), at);
    table.prefetch(bytes, at + 2);
    for age in 0..if IS_LATER { 2 } else { 3 } {
        let offset = sink.repeat_offsets().0[age] as usize;
        if repeats::<{ MIN_MATCH as usize }>(bytes, at, offset) {
            best = best.or(match_len(bytes, at, offset), offset, age as i32, literal_bits);
        }
    }
    let mut hits = near(&row, entry, table.reach);
    let first = |hits: u64| entry.wrapping_sub(row[hits.trailing_zeros() as usize % WAYS]) as usize;
    let len_to_beat = |gain: i32| ((gain as u64 * reciprocal) >> RECIPROCAL_BITS) as usize;
    // A long row is mostly matches that end before the byte that would make them better. With a match
    // to beat from the start, they are all ruled out at once.
    if WAYS > 4 && IS_LATER && hits != 0 {
        let len = len_to_beat(best.gain + offset_bits(first(hits)));
        hits = longer(bytes, (at, len), (&row, entry), hits);
    }
    while hits != 0 {
        let offset = first(hits);
        hits &= hits - 1;
        let cost = offset_bits(offset);
        let last = at + len_to_beat(best.gain + cost);
        if WAYS <= 4 || IS_LATER || bytes.get(last) == bytes.get(last - offset) {
            best = best.or(match_len(bytes, at, offset), offset, cost, literal_bits);
        }
    }
    best
}

/// Returns the position where it paused, if it did.
#[inline(always)]
pub(super) fn parse<const WAYS: usize>(
    mut table: Rows<'_, WAYS>,
    parameters: Parameters,
    slice: Slice,
    sink: &mut Sink<'_>,
) -> Option<usize> {
    let bytes = sink.source();
    let end = bytes.len().saturating_sub(MIN_MATCH as usize - 1);
    let mut at = slice.start(&mut table, parameters, sink);
    let mut stride = Stride::<PATIENCE>::new();
    let mut matches_left = slice.max_steps.div_ceil(STEPS_PER_MATCH);
    let literal =
        (parameters.literal_bits, (1 << RECIPROCAL_BITS) / parameters.literal_bits as u64);
    while at < end {
        let mut best = search::<WAYS, false>(&mut table, sink, at, parameters.min_gain, literal);
        if best.len == 0 {
            at += stride.next(parameters.max_stride);
            continue;
        }
        let mut searched = at;
        while searched - at < parameters.lookahead
            && best.len < parameters.nice_length
            && searched + 1 < end
        {
            searched += 1;
            let least = best.gain + LITERAL_BITS * (searched - at) as i32;
            let later = search::<WAYS, true>(&mut table, sink, searched, least, literal);
            if later.len > 0 {
                (best, at) = (later, searched);
            }
        }
        table.prefetch(bytes, at + best.len);
        table.prefetch(bytes, at + best.len + 1);
        push_extended(sink, at, best.len, best.offset);
        (at, stride) = (at + best.len, Stride::new());
        table.insert_ends(bytes, searched + 1..at, parameters);
        matches_left -= 1;
        if matches_left == 0 {
            return Some(at);
        }
    }
    None
}
