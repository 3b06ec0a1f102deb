//! Tells what matches would make of a block, for a small part of a parse's time.

use super::{Finder, word_at};
use crate::code::entropy::{self, BIT};
use crate::method::Source;

/// The block is cut into up to this many parts, each at least so long, and the end of each is parsed.
const PARTS: usize = 4;
const MIN_PART_LEN: usize = 32 << 10;

/// That end is one byte in this many, or at least so many bytes.
const SHARE: usize = 32;
const MIN_LEN: usize = 1 << 10;

/// Of the rest, one place in this many goes into the table, so that the parse meets long repeats
/// from anywhere. It is prime, and so visits each byte of a record in turn.
const SKIM_STRIDE: usize = 131;

/// Where matches cover under one part in this many, the next blocks are taken to be alike...
const BARREN_PARTS: usize = 64;
/// ...for this many, with the one that was probed.
const BARREN_BLOCKS: usize = 3;

/// About the bits of a length that its token cannot hold.
const LENGTH_BITS: usize = 4;

/// What a parse of a whole block is expected to give.
pub(in crate::method::levels) struct ParseEstimate {
    /// The bytes that the sequences take.
    pub sequences_len: usize,
    pub literals: usize,
}

impl Finder {
    /// Comes after [`begin`](Self::begin). Gives `None` at an effort that has time
    /// for a whole parse.
    pub fn probe(&mut self, source: Source<'_>) -> Option<ParseEstimate> {
        let len = source.block().len();
        if self.has_time() || len < 2 * MIN_LEN {
            return None;
        }
        if source.position < self.barren_until {
            return Some(ParseEstimate { sequences_len: 0, literals: len });
        }
        let parts = (len / MIN_PART_LEN).clamp(1, PARTS);
        let (part_len, mut bits, mut literals) = (len / parts, 0, 0);
        let parsed = MIN_LEN.max(part_len / SHARE);
        for later in (0..parts).rev() {
            let end = source.bytes.len() - later * part_len;
            let mut table = self.table.rows::<1>(source, self.parameters.hash_len);
            for at in (end - part_len..end - parsed).step_by(SKIM_STRIDE) {
                table.insert(word_at(source.bytes, at), at);
            }
            let bytes = &source.bytes[..end];
            let (start, position) = (end - parsed, source.position + end - parsed - source.start);
            self.parse(Source { bytes, start, position });
            let lists = self.sequences.lists(bytes, false);
            let tokens = &lists.tokens[..lists.tokens.len().min(entropy::MAX_SAMPLE)];
            let token_bits = (entropy::of_sample(tokens) / BIT) as usize;
            bits += token_bits * lists.tokens.len() / tokens.len().max(1);
            bits += LENGTH_BITS * (lists.numbers[0].len() + lists.numbers[1].len());
            bits += lists.numbers[2].iter().map(|offset| offset.ilog2() as usize).sum::<usize>();
            literals += lists.literals.len();
        }
        if parts * parsed - literals < parts * parsed / BARREN_PARTS {
            self.barren_until = source.position + BARREN_BLOCKS * len;
        }
        let scale = |part: usize| (part as u64 * len as u64 / (parts * parsed) as u64) as usize;
        Some(ParseEstimate { sequences_len: scale(bits / 8), literals: scale(literals) })
    }
}
