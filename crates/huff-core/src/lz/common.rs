//! What all parsers do alike: hashing, extending a match both ways, and skipping.

use super::Prefix;
use crate::arch::matches::{
    Parse, RawSink, cold_path, common_prefix, common_suffix, match_len, match_len_before,
};
use crate::sequence::Match;

/// Odd, with well-mixed bits: 2^64 over the golden ratio.
pub(super) const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Hashes the first `len` bytes of `word`, from 1 to 8, into the top bits. It is a product, so the
/// hash of 1 is the factor for that length.
#[inline(always)]
pub(crate) const fn hash(word: u64, len: usize) -> u64 {
    word.wrapping_mul(MULTIPLIER << (u64::BITS as usize - 8 * len))
}

/// The positions that a parser leaves out when it has gone `run` bytes without a match, so that data
/// without repeats costs little. At its largest it swings between `max`, a power of two, and half of
/// that, to meet a long repeat in any phase.
#[inline(always)]
pub(super) fn skip(run: usize, max: usize) -> usize {
    const BYTES_PER_INCREASE: usize = 128;
    if run < BYTES_PER_INCREASE {
        return 0;
    }
    cold_path();
    let skip = run / BYTES_PER_INCREASE;
    skip.min((max / 2) | (skip & (max - 1)))
}

/// What a new offset costs, by rule of thumb: the bits of its value, and about five for its code.
#[inline(always)]
pub(super) fn offset_bits(offset: usize) -> i32 {
    5 + (offset as u32 | 1).ilog2() as i32
}

/// All that a parser compares.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    /// What an offset that is larger than its match's position refers to.
    pub prefix: Option<Prefix<'a>>,
    /// The history and the block.
    pub bytes: &'a [u8],
    pub end: usize,
    /// Whether `bytes` go on after `end`, which spares a short block the slow comparisons of its last ones.
    pub is_padded: bool,
}

impl Text<'_> {
    /// The match at `start` with the bytes `offset` before it. It may have no length.
    #[inline(always)]
    pub fn match_at(&self, start: usize, offset: usize) -> Match {
        Match { start, len: self.clip(start, match_len(self.bytes, start, offset)), offset }
    }

    /// The same with `earlier`, which is the end of the prefix.
    #[inline(always)]
    pub fn match_with(&self, start: usize, earlier: &[u8]) -> Match {
        let len = self.clip(start, common_prefix(earlier, &self.bytes[start..]));
        Match { start, len, offset: start + earlier.len() }
    }

    #[inline(always)]
    fn clip(&self, start: usize, len: usize) -> usize {
        if self.is_padded { len.min(self.end - start) } else { len }
    }

    /// `found`, with as many of the literals before it as match too. If the sink can take matches
    /// back, it also replaces those that it grows over. A wrong start then costs only time, once the
    /// right place is found.
    #[inline(always)]
    pub fn extend_backwards<S: RawSink>(&self, parse: &mut Parse<'_, S>, found: Match) -> Match {
        let Match { start, len, offset } = found;
        let limit = if S::CAN_RETRACT { start } else { start - parse.anchor() };
        let mut more = match self.prefix {
            Some(Prefix { content, .. }) if offset > start => common_suffix(
                &content[..content.len() + start - offset],
                &self.bytes[..start],
                limit,
            ),
            _ => match_len_before(self.bytes, start, offset, limit),
        };
        if S::CAN_RETRACT {
            parse.retract(start - more);
            more = more.min(start - parse.anchor());
        }
        Match { start: start - more, len: len + more, offset }
    }
}
