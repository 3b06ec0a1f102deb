//! The greedy parsers, which take a match from the first step that has one.
//!
//! A step tries a few positions under one branch, since mispredicted branches are much of its time.
//! Level 2 takes the step's first match. Level 3 measures them all and takes the best, which makes up
//! for some of what a greedy parse overlooks. Both run [`parse_greedily`], and leave messages and the
//! end of a block to [`parse_carefully`].

use super::table::Rows;
use super::{push_extended, word_at};
use crate::arch::matches::{
    MIN_GREEDY_LEN, POSITIONS, REPEAT_POSITION, Sink, best_match, match_len, parse_greedily,
    repeats, skip,
};

/// The bytes that a step of [`parse_carefully`] reads. No match starts closer to the end.
const VIEW: usize = 12;

#[inline(always)]
pub(super) fn parse<const PICK_BEST: bool>(
    mut table: Rows<'_, 1>,
    stride: u8,
    sink: &mut Sink<'_>,
) {
    let at = parse_greedily::<PICK_BEST>(
        sink,
        stride,
        table.reach,
        #[inline(always)]
        |word, at| {
            let (entry, [seen]) = table.insert(word, at);
            entry.wrapping_sub(seen)
        },
    );
    parse_carefully(table, at, sink);
}

/// Parses from `at`, which is at least the anchor. It looks up every position, weighs the latest offset
/// against the other matches, and records more of each match.
#[inline(always)]
pub(super) fn parse_carefully(mut table: Rows<'_, 1>, mut at: usize, sink: &mut Sink<'_>) {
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
            if repeats::<MIN_GREEDY_LEN>(bytes, at + REPEAT_POSITION, latest) {
                let start = at + REPEAT_POSITION;
                break (start, match_len(bytes, start, latest), latest);
            }
            if nearest <= reach {
                break (at, 0, 0);
            }
            at += POSITIONS + skip(at - sink.anchor());
        };
        let (start, len, offset) = best_match(
            at,
            offsets,
            reach,
            repeat,
            #[inline(always)]
            |start, offset| match_len(bytes, start, offset),
        );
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
