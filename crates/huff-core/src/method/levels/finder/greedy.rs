//! Tries a few places a step, under one branch, and takes a match from the first step that has one.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{BITS_PER_BYTE, offset_bits, push_extended, word_at};
use crate::arch::matches::{Sink, match_len, repeats};

/// The shortest match that is taken.
const MIN_LEN: usize = 4;

/// The bytes that a step reads. No match starts closer to the end.
const VIEW: usize = 12;

/// The stride grows after each stretch of this many bytes without a match.
const PATIENCE: usize = 128;
/// It then swings between this and half of it, so that a long repeat is met in any phase.
const MAX_STRIDE: usize = 512;

/// A match: its start, its length and its offset.
type Found = (usize, usize, usize);

/// The first of the matches that `offsets` may give at `at` and the places after it.
#[inline(always)]
fn first<const POSITIONS: usize>(
    bytes: &[u8],
    at: usize,
    offsets: [u32; POSITIONS],
    reach: u32,
) -> Found {
    let (mut start, mut offset) = (at + POSITIONS - 1, offsets[POSITIONS - 1]);
    for place in (0..POSITIONS - 1).rev() {
        let hit = offsets[place] <= reach;
        (start, offset) = (select(hit, at + place, start), select(hit, offsets[place], offset));
    }
    (start, match_len(bytes, start, offset as usize), offset as usize)
}

/// The best of those, unless `found` is better.
#[inline(always)]
fn best<const POSITIONS: usize>(
    bytes: &[u8],
    at: usize,
    offsets: [u32; POSITIONS],
    reach: u32,
    mut found: Found,
) -> Found {
    let (mut most, mut last) = (BITS_PER_BYTE * found.1 as i32, found.2 as u32);
    for (place, offset) in offsets.into_iter().enumerate() {
        // Where there is nothing new to measure, a run of one byte is tried, and no branch is lost.
        let tried = select((offset <= reach) & (offset != last), offset as usize, 1);
        let len = match_len(bytes, at + place, tried);
        let gain = BITS_PER_BYTE * len as i32 - offset_bits(tried) - place as i32;
        let better = gain > most;
        found = (
            select(better, at + place, found.0),
            select(better, len, found.1),
            select(better, tried, found.2),
        );
        (most, last) = (most.max(gain), offset);
    }
    found
}

/// A `PICK_BEST` parse measures all the matches of a step, and remembers more places.
#[inline(always)]
pub(super) fn parse<const POSITIONS: usize, const PICK_BEST: bool>(
    mut table: Rows<'_, 1>,
    sink: &mut Sink<'_>,
) {
    let (bytes, reach) = (sink.source(), table.reach);
    let Some(last) = bytes.len().checked_sub(VIEW) else { return };
    let mut at = sink.anchor();
    while at <= last {
        let latest = sink.repeat_offsets().0[0] as usize;
        let (mut stride, mut limit) = (POSITIONS, last.min(at + PATIENCE));
        let mut offsets = [0; POSITIONS];
        let (mut start, mut len, mut offset) = loop {
            let Some(view) = bytes.get(at..at + VIEW) else { return };
            let mut nearest = u32::MAX;
            for (place, offset) in offsets.iter_mut().enumerate() {
                let (entry, [seen]) = table.insert(word_at(view, place), at + place);
                *offset = entry.wrapping_sub(seen);
                nearest = nearest.min(*offset);
            }
            if repeats::<MIN_LEN>(bytes, at + 1, latest) {
                break (at + 1, match_len(bytes, at + 1, latest), latest);
            }
            if nearest <= reach {
                break if PICK_BEST { (at, 0, 0) } else { first(bytes, at, offsets, reach) };
            }
            at += stride;
            if at > limit {
                crate::arch::matches::cold_path();
                stride = if stride < MAX_STRIDE { stride + 1 + stride / 16 } else { stride / 2 };
                limit = at + PATIENCE;
            }
        };
        if PICK_BEST {
            (start, len, offset) = best(bytes, at, offsets, reach, (start, len, offset));
        }
        at += POSITIONS;
        if len < MIN_LEN {
            continue;
        }
        push_extended(sink, start, len, offset);
        let inside = std::mem::replace(&mut at, start + len);
        let Some(end) = bytes.get(at - 2..at - 2 + VIEW) else { return };
        table.insert(word_at(bytes, inside), inside);
        table.insert(word_at(end, 0), at - 2);
        if PICK_BEST {
            table.insert(word_at(end, 1), at - 1);
        }
        // Records often go straight back to the offset before.
        while at <= last && repeats::<MIN_LEN>(bytes, at, sink.repeat_offsets().0[1] as usize) {
            let previous = sink.repeat_offsets().0[1] as usize;
            let len = match_len(bytes, at, previous);
            table.insert(word_at(bytes, at), at);
            sink.push(at, len, previous);
            at += len;
        }
    }
}
