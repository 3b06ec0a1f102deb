//! Estimates what matches would make of a block, in a small part of a parse's time.
//!
//! Numeric data is usually best as records, and at the fast levels a parse that loses to them would
//! double the time. The probe parses a thirty-second of the block and scales the result. It sees only
//! the long repeats from the rest, so it can overrate the size of data with many short, far ones.

use super::{Slice, Source, SpanParser};
use crate::code::entropy::{self, BIT};

/// The block is cut into up to this many parts, each at least so long, and the end of each is parsed.
const PARTS: usize = 4;
const MIN_PART_LEN: usize = 32 << 10;

/// That end is the part's length over this, or at least so many bytes.
const SAMPLE_DIVISOR: usize = 32;
const MIN_LEN: usize = 1 << 10;

/// Of the rest, one position in this many goes into the table, so that the parse meets long repeats
/// from anywhere. It is prime, and so visits each byte of a record in turn.
const SKIM_STRIDE: usize = 131;

/// Where matches cover under the sample's length over this, the next blocks are taken to be alike...
const MIN_MATCHED_DIVISOR: usize = 64;
/// ...for this many, with the one that was probed.
const BLOCKS_WITHOUT_MATCHES: usize = 3;

/// About the bits of a length that its token cannot hold.
const LENGTH_BITS: usize = 4;

/// Regular sequences take less than a sample suggests, by up to its result over this.
const SEQUENCES_ERROR_DIVISOR: usize = 8;

impl SpanParser {
    /// The least that a matches body is likely to take, for a block whose bytes alone would take
    /// `entropy_len`. It comes after [`begin`](Self::begin), and gives `None` for a short block.
    pub fn probe(&mut self, source: Source<'_>, entropy_len: usize) -> Option<usize> {
        let len = source.block().len();
        if len < 2 * MIN_LEN {
            return None;
        }
        // The literals are the less usual bytes, so they are taken a quarter of the way to noise.
        let literals_len = |count: usize| {
            (3 * (entropy_len as u64 * count as u64 / len as u64) as usize + count) / 4
        };
        if source.position < self.no_matches_until {
            return Some(literals_len(len));
        }
        let parts = (len / MIN_PART_LEN).clamp(1, PARTS);
        let (part_len, mut bits, mut literals) = (len / parts, 0, 0);
        let parsed = MIN_LEN.max(part_len / SAMPLE_DIVISOR);
        for later in (0..parts).rev() {
            let end = source.bytes.len() - later * part_len;
            self.matcher.skim(
                source,
                self.parameters,
                (end - part_len..end - parsed).step_by(SKIM_STRIDE),
            );
            let bytes = &source.bytes[..end];
            let (start, position) = (end - parsed, source.position + end - parsed - source.start);
            self.parse(Source { bytes, start, position }, None, Slice::WHOLE);
            let lists = self.sequences.lists(bytes, false);
            let tokens = &lists.tokens[..lists.tokens.len().min(entropy::MAX_SAMPLE)];
            let token_bits = (entropy::of_sample(tokens) / BIT) as usize;
            bits += token_bits * lists.tokens.len() / tokens.len().max(1);
            bits += LENGTH_BITS * (lists.numbers[0].len() + lists.numbers[1].len());
            bits += lists.numbers[2].iter().map(|offset| offset.ilog2() as usize).sum::<usize>();
            literals += lists.literals.len();
        }
        if parts * parsed - literals < parts * parsed / MIN_MATCHED_DIVISOR {
            self.no_matches_until = source.position + BLOCKS_WITHOUT_MATCHES * len;
        }
        let scale = |part: usize| (part as u64 * len as u64 / (parts * parsed) as u64) as usize;
        let sequences_len = scale(bits / 8);
        Some(
            sequences_len - sequences_len / SEQUENCES_ERROR_DIVISOR + literals_len(scale(literals)),
        )
    }
}
