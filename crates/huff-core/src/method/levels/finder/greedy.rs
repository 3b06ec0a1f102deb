//! Takes the first match that it sees. It tries two places a step, under one branch.

use std::hint::select_unpredictable as select;

use super::table::Rows;
use super::{Parse, Stride, word_at};
use crate::arch::matches::match_len;

/// The shortest match that is taken.
const MIN_LEN: usize = 4;

/// No match starts in the last bytes, so that a step can read whole words.
const MARGIN: usize = 10;

#[inline(always)]
pub(super) fn parse(mut table: Rows<'_, 1>, parse: &mut Parse<'_>) {
    let bytes = parse.bytes;
    let end = bytes.len().saturating_sub(MARGIN);
    let [mut latest, mut previous, _] = parse.recent.0.map(|offset| offset as usize);
    let repeats = |at: usize, offset: usize| {
        let earlier = bytes.get(at.wrapping_sub(offset)..).and_then(<[u8]>::first_chunk::<MIN_LEN>);
        earlier.is_some_and(|&earlier| u32::from_le_bytes(earlier) == word_at(bytes, at) as u32)
    };
    let (mut at, mut stride) = (parse.anchor, Stride::new());
    while at < end {
        let [here, next] = [at, at + 1].map(|at| {
            let (stamp, [seen]) = table.insert(word_at(bytes, at), at);
            stamp.wrapping_sub(seen).wrapping_sub(1)
        });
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
        parse.push(start, len, offset);
        (latest, previous) = (offset, select(offset == latest, previous, latest));
        stride = Stride::new();
        let inside = at + 2;
        at = start + len;
        if at >= end {
            break;
        }
        table.insert(word_at(bytes, inside), inside);
        table.insert(word_at(bytes, at - 2), at - 2);
        // Records often go straight back to the offset before.
        while at < end && repeats(at, previous) {
            let len = match_len(bytes, at, previous);
            table.insert(word_at(bytes, at), at);
            parse.push(at, len, previous);
            (latest, previous, at) = (previous, latest, at + len);
        }
    }
}
