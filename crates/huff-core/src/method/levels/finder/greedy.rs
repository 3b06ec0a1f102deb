//! Takes the first match that it sees. It tries two places a step, under one branch.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{Stride, push_extended, word_at};
use crate::arch::matches::match_len;
use crate::block::matches::Sink;

/// See [`Stride`].
const PATIENCE: usize = 64;

/// The shortest match that is taken.
const MIN_LEN: usize = 4;

/// No match starts in the last bytes, so that a step can read whole words.
const MARGIN: usize = 10;

/// Adds `at` to the table. Returns one less than the offset of the place that it replaces.
#[inline(always)]
fn gap(table: &mut Rows<'_, 1>, bytes: &[u8], at: usize) -> u32 {
    let (stamp, [seen]) = table.insert(word_at(bytes, at), at);
    stamp.wrapping_sub(seen).wrapping_sub(1)
}

#[inline(always)]
pub(super) fn parse(mut table: Rows<'_, 1>, sink: &mut Sink<'_>) {
    let bytes = sink.source;
    let end = bytes.len().saturating_sub(MARGIN);
    let repeats = |at: usize, offset: usize| {
        let earlier = bytes.get(at.wrapping_sub(offset)..).and_then(<[u8]>::first_chunk::<MIN_LEN>);
        earlier.is_some_and(|&earlier| u32::from_le_bytes(earlier) == word_at(bytes, at) as u32)
    };
    let (mut at, mut stride) = (sink.anchor(), Stride::<PATIENCE>::new());
    while at < end {
        let (here, next) = (gap(&mut table, bytes, at), gap(&mut table, bytes, at + 1));
        let latest = sink.recent().0[0] as usize;
        let again = repeats(at + 1, latest);
        if !(again | (here.min(next) < table.reach)) {
            at += 1 + stride.next();
            continue;
        }
        let is_here = !again & (here < table.reach);
        let offset = select(again, latest, select(is_here, here, next) as usize + 1);
        let start = at + usize::from(!is_here);
        let len = match_len(bytes, start, offset);
        if len < MIN_LEN {
            at += 2;
            continue;
        }
        push_extended(sink, start, len, offset);
        stride = Stride::new();
        let inside = at + 2;
        at = start + len;
        if at >= end {
            break;
        }
        table.insert(word_at(bytes, inside), inside);
        table.insert(word_at(bytes, at - 2), at - 2);
        // Records often go straight back to the offset before.
        while at < end && repeats(at, sink.recent().0[1] as usize) {
            let len = match_len(bytes, at, sink.recent().0[1] as usize);
            table.insert(word_at(bytes, at), at);
            sink.push(at, len, sink.recent().0[1] as usize);
            at += len;
        }
    }
}
