//! The inner loop of level 2's parser, which is four fifths of its encoding time.
//!
//! Each step looks two positions up in the hash table and tries the latest offset, and the first
//! match is taken. The loop is bound by its instruction count and its mispredicted branches, so it
//! keeps clear of both ends of the source, and checks no bounds there. That is worth 10%. The caller
//! parses what is left.
//!
//! Prefetching the table or the candidates gains nothing, and a step without branches is slower.

use std::hint::select_unpredictable as select;

use super::compare::{STEP, first_difference, last_bytes};
use super::{LITERAL_STEP, Sink, cold_path, match_len_before, token};

/// The shortest match that a greedy parser takes.
pub(crate) const MIN_GREEDY_LEN: usize = 4;

/// The positions that a step looks up.
const POSITIONS: usize = 2;
/// The bytes that a step may read from its position on.
const AHEAD: usize = POSITIONS + if STEP > LITERAL_STEP { STEP } else { LITERAL_STEP };
/// The bytes that it may read before a match.
const BEHIND: usize = 8;

/// The positions that a greedy parser skips after a step, when it has gone `run` bytes without a
/// match. So it speeds up through data without repeats.
#[inline(always)]
pub(crate) fn skip(run: usize) -> usize {
    const BYTES_PER_INCREASE: usize = 128;
    // At its largest it swings between this and twice as much, to meet a long repeat in any phase.
    const SWING: usize = 256;
    if run < BYTES_PER_INCREASE {
        return 0;
    }
    cold_path();
    let skip = run / BYTES_PER_INCREASE;
    skip.min(SWING + skip % SWING)
}

/// The source, read without checks.
#[derive(Clone, Copy)]
struct Unchecked<'a>(&'a [u8]);

impl Unchecked<'_> {
    /// # Safety
    ///
    /// The source has `LEN` bytes at `at`.
    #[inline(always)]
    unsafe fn get<const LEN: usize>(self, at: usize) -> [u8; LEN] {
        debug_assert!(at + LEN <= self.0.len());
        // SAFETY: the caller's condition.
        unsafe { self.0.as_ptr().add(at).cast::<[u8; LEN]>().read() }
    }

    /// # Safety
    ///
    /// The source has eight bytes at `at`.
    #[inline(always)]
    unsafe fn word(self, at: usize) -> u64 {
        // SAFETY: the caller's condition.
        u64::from_le_bytes(unsafe { self.get(at) })
    }

    /// # Safety
    ///
    /// The source has `LEN` bytes at `at`, and `offset` is at most `at`.
    #[inline(always)]
    unsafe fn repeats<const LEN: usize>(self, at: usize, offset: usize) -> bool {
        // SAFETY: the caller's conditions.
        unsafe { self.get::<LEN>(at) == self.get(at - offset) }
    }

    /// # Safety
    ///
    /// The source has [`STEP`] bytes at `at`, and `offset` is at most `at`.
    #[inline(always)]
    unsafe fn match_len(self, at: usize, offset: usize) -> usize {
        let mut end = at;
        loop {
            // SAFETY: the caller's conditions at first, and then the test below.
            let (earlier, later) = unsafe { (self.get(end - offset), self.get(end)) };
            if let Some(equal) = first_difference(&earlier, &later) {
                return end - at + equal;
            }
            end += STEP;
            if end + STEP > self.0.len() {
                return end - at + last_bytes(self.0, end, offset);
            }
        }
    }
}

/// Parses from the anchor to near the end of the source, and returns where it stopped. It stops at once
/// if a repeat offset reaches before the source, as those of a dictionary may.
///
/// `insert` records the eight bytes at a position, and gives the offset of the last ones with their
/// hash. Only an offset of at most `reach` is tried.
#[inline(always)]
pub(crate) fn parse_greedily(
    sink: &mut Sink<'_>,
    reach: u32,
    mut insert: impl FnMut(u64, usize) -> u32,
) -> usize {
    let (bytes, mut at) = (Unchecked(sink.source()), sink.anchor().max(BEHIND));
    let last = bytes.0.len().saturating_sub(AHEAD);
    if at > last || sink.repeat_offsets().0.iter().any(|&offset| offset as usize > at) {
        return sink.anchor();
    }
    // SAFETY: at each step, `at` is from `BEHIND` and the anchor to `last`, so `AHEAD` bytes follow.
    // It only grows. The repeat offsets are at most `at` by the test above, and a new offset by its
    // own. A match has been measured within the source, and extended no further than the anchor.
    unsafe {
        loop {
            let latest = sink.repeat_offsets().0[0] as usize;
            loop {
                let (first, second) =
                    (insert(bytes.word(at), at), insert(bytes.word(at + 1), at + 1));
                if bytes.repeats::<MIN_GREEDY_LEN>(at + 1, latest) {
                    let (len, more) =
                        (bytes.match_len(at + 1, latest), bytes.repeats::<1>(at, latest));
                    let more = usize::from(more);
                    sink.push_unchecked(at + 1 - more, len + more, latest, 0);
                    break;
                }
                if first.min(second) <= reach {
                    let start = at + usize::from(first > reach);
                    let offset = select(first > reach, second, first) as usize;
                    if offset.wrapping_sub(1) < at - BEHIND {
                        let len = bytes.match_len(start, offset);
                        if len >= MIN_GREEDY_LEN {
                            let unequal =
                                bytes.word(start - BEHIND) ^ bytes.word(start - BEHIND - offset);
                            let run = start - sink.anchor();
                            let mut more = run.min(unequal.leading_zeros() as usize / 8);
                            if more == BEHIND {
                                cold_path();
                                more = match_len_before(bytes.0, start, offset, run);
                            }
                            sink.push_unchecked(
                                start - more,
                                len + more,
                                offset,
                                token::NEW_OFFSET,
                            );
                            break;
                        }
                    }
                    cold_path();
                }
                at += POSITIONS + skip(at - sink.anchor());
                if at > last {
                    return at;
                }
            }
            let inside = std::mem::replace(&mut at, sink.anchor()) + POSITIONS;
            if at > last {
                return at;
            }
            insert(bytes.word(inside), inside);
            insert(bytes.word(at - 2), at - 2);
            // Records often go straight back to the offset before.
            while bytes.repeats::<MIN_GREEDY_LEN>(at, sink.repeat_offsets().0[1] as usize) {
                let previous = sink.repeat_offsets().0[1] as usize;
                insert(bytes.word(at), at);
                sink.push_unchecked(at, bytes.match_len(at, previous), previous, 1);
                at = sink.anchor();
                if at > last {
                    return at;
                }
            }
        }
    }
}
