//! The greedy parsers, which take a match from the first step that has one.
//!
//! A step tries a few positions under one branch, since mispredicted branches are most of its time.
//! Level 2 takes the step's first match, in [`parse_greedily`]. Level 3 measures them all and takes
//! the best, which makes up for some of what a greedy parse overlooks.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{BITS_PER_BYTE, offset_bits, push_extended, word_at};
use crate::arch::matches::{MIN_GREEDY_LEN, Sink, match_len, parse_greedily, repeats, skip};

/// The positions that a step of [`parse_best`] tries.
const POSITIONS: usize = 3;

/// The bytes that it reads. No match starts closer to the end.
const VIEW: usize = 12;

/// A match: its start, its length and its offset.
type Found = (usize, usize, usize);

#[inline(always)]
pub(super) fn parse_first(mut table: Rows<'_, 1>, sink: &mut Sink<'_>) {
    let at = parse_greedily(
        sink,
        table.reach,
        #[inline(always)]
        |word, at| {
            let (entry, [seen]) = table.insert(word, at);
            entry.wrapping_sub(seen)
        },
    );
    parse_best(table, at, sink);
}

/// The best of the matches that `offsets` may give from `at` on, unless `found` is better.
#[inline(always)]
fn best(bytes: &[u8], at: usize, offsets: [u32; POSITIONS], reach: u32, mut found: Found) -> Found {
    let (mut most, mut last) = (BITS_PER_BYTE * found.1 as i32, found.2 as u32);
    for (index, offset) in offsets.into_iter().enumerate() {
        // Where there is nothing new to measure, a run of one byte is tried, and no branch is lost.
        let tried = select((offset <= reach) & (offset != last), offset as usize, 1);
        let len = match_len(bytes, at + index, tried);
        let gain = BITS_PER_BYTE * len as i32 - offset_bits(tried) - index as i32;
        let better = gain > most;
        found = (
            select(better, at + index, found.0),
            select(better, len, found.1),
            select(better, tried, found.2),
        );
        (most, last) = (most.max(gain), offset);
    }
    found
}

/// Parses from `at`, which is at least the anchor.
#[inline(always)]
pub(super) fn parse_best(mut table: Rows<'_, 1>, mut at: usize, sink: &mut Sink<'_>) {
    let (bytes, reach) = (sink.source(), table.reach);
    let Some(last) = bytes.len().checked_sub(VIEW) else { return };
    while at <= last {
        let latest = sink.repeat_offsets().0[0] as usize;
        let mut offsets = [0; POSITIONS];
        let repeat = loop {
            let Some(view) = bytes.get(at..at + VIEW) else { return };
            let mut nearest = u32::MAX;
            for (index, offset) in offsets.iter_mut().enumerate() {
                let (entry, [seen]) = table.insert(word_at(view, index), at + index);
                *offset = entry.wrapping_sub(seen);
                nearest = nearest.min(*offset);
            }
            if repeats::<MIN_GREEDY_LEN>(bytes, at + 1, latest) {
                break (at + 1, match_len(bytes, at + 1, latest), latest);
            }
            if nearest <= reach {
                break (at, 0, 0);
            }
            at += POSITIONS + skip(at - sink.anchor());
        };
        let (start, len, offset) = best(bytes, at, offsets, reach, repeat);
        at += POSITIONS;
        if len < MIN_GREEDY_LEN {
            continue;
        }
        push_extended(sink, start, len, offset);
        let inside = std::mem::replace(&mut at, start + len);
        let Some(end) = bytes.get(at - 2..at - 2 + VIEW) else { return };
        table.insert(word_at(bytes, inside), inside);
        table.insert(word_at(end, 0), at - 2);
        table.insert(word_at(end, 1), at - 1);
        // Records often go straight back to the offset before.
        while at <= last
            && repeats::<MIN_GREEDY_LEN>(bytes, at, sink.repeat_offsets().0[1] as usize)
        {
            let previous = sink.repeat_offsets().0[1] as usize;
            let len = match_len(bytes, at, previous);
            table.insert(word_at(bytes, at), at);
            sink.push(at, len, previous);
            at += len;
        }
    }
}
