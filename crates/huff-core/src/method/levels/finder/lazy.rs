//! Takes the best match of a row and of the repeat offsets, unless a better one starts just after.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{BITS_PER_BYTE, Parameters, Slice, Stride, offset_bits, padded_word_at, push_extended};
use crate::arch::matches::{MIN_MATCH, Sink, match_len, near, repeats};

/// See [`Stride`].
const PATIENCE: usize = 128;

/// What a later match must gain, for each literal that it leaves.
const LITERAL_BITS: i32 = 2;

#[derive(Clone, Copy)]
struct Match {
    gain: i32,
    len: usize,
    offset: usize,
}

impl Match {
    #[inline(always)]
    fn or(self, len: usize, offset: usize, cost: i32) -> Self {
        let gain = BITS_PER_BYTE * len as i32 - cost;
        let better = (gain > self.gain) & (len >= MIN_MATCH as usize);
        Self {
            gain: select(better, gain, self.gain),
            len: select(better, len, self.len),
            offset: select(better, offset, self.offset),
        }
    }
}

/// The best match at `at` that gains more than `least`, or one of no length. Adds `at` to the table.
#[inline(always)]
fn search<const WAYS: usize>(
    table: &mut Rows<'_, WAYS>,
    sink: &Sink<'_>,
    at: usize,
    least: i32,
) -> Match {
    let (bytes, mut best) = (sink.source(), Match { gain: least, len: 0, offset: 0 });
    let word = padded_word_at(bytes, at);
    let (entry, row) = table.insert(word, at);
    table.expect(padded_word_at(bytes, at + 2));
    for age in 0..3 {
        let offset = sink.repeat_offsets().0[age] as usize;
        if repeats::<{ MIN_MATCH as usize }>(bytes, at, offset) {
            best = best.or(match_len(bytes, at, offset), offset, age as i32);
        }
    }
    let mut hits = near(&row, entry, table.reach);
    while hits != 0 {
        let offset = entry.wrapping_sub(row[hits.trailing_zeros() as usize % WAYS]) as usize;
        hits &= hits - 1;
        let cost = offset_bits(offset);
        // A long row is mostly matches that end before the byte that would make them better.
        let last = at + ((best.gain + cost) as u32 / BITS_PER_BYTE as u32) as usize;
        if WAYS <= 4 || bytes.get(last) == bytes.get(last - offset) {
            best = best.or(match_len(bytes, at, offset), offset, cost);
        }
    }
    best
}

/// Returns the position where it paused, if it did. A step is one match.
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
    let (mut stride, mut steps_left) = (Stride::<PATIENCE>::new(), slice.max_steps);
    while at < end {
        let mut best = search(&mut table, sink, at, 0);
        if best.len == 0 {
            at += stride.next();
            continue;
        }
        let mut searched = at;
        while searched - at < parameters.lookahead
            && best.len < parameters.nice_length
            && searched + 1 < end
        {
            searched += 1;
            let least = best.gain + LITERAL_BITS * (searched - at) as i32;
            let later = search(&mut table, sink, searched, least);
            if later.len > 0 {
                (best, at) = (later, searched);
            }
        }
        table.expect(padded_word_at(bytes, at + best.len));
        push_extended(sink, at, best.len, best.offset);
        (at, stride) = (at + best.len, Stride::new());
        table.insert_ends(
            bytes,
            searched + 1..at,
            [parameters.insert_head, parameters.insert_tail],
        );
        steps_left -= 1;
        if steps_left == 0 {
            return Some(at);
        }
    }
    None
}
