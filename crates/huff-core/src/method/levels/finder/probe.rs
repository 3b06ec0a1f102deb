//! Tells what matches would make of a block, for a small part of a parse's time.

use super::{Finder, Search, word_at};
use crate::arch::matches::Recent;
use crate::method::Source;

/// The end of the block is parsed: one part in this many, or at least so many bytes.
const PARTS: usize = 32;
const MIN_LEN: usize = 1 << 10;

/// Before that, one place in this many goes into the table, so that the parse meets long repeats
/// from anywhere. It is prime, and so visits each byte of a record in turn.
const SKIM_STRIDE: usize = 131;

/// About the bits of a token and its lengths. A new offset takes its own bits too.
const SEQUENCE_BITS: usize = 7;

/// What a parse of a whole block is expected to give.
pub(in crate::method::levels) struct Forecast {
    /// The bytes that the sequences take.
    pub sequences_len: usize,
    pub literals: usize,
}

impl Finder {
    /// Comes after [`begin`](Self::begin), and leaves no sequences. Gives `None` at an effort that
    /// has time for a whole parse.
    pub fn probe(&mut self, source: Source<'_>, recent: Recent) -> Option<Forecast> {
        let len = source.block().len();
        if self.effort.search != Search::Greedy || len < 2 * MIN_LEN {
            return None;
        }
        let probed = MIN_LEN.max(len / PARTS);
        let mut table = self.table.rows::<1>(source, self.effort.hash_len);
        for at in (source.start..source.bytes.len() - probed).step_by(SKIM_STRIDE) {
            table.insert(word_at(source.bytes, at), at);
        }
        self.sequences.begin(source.bytes.len() - probed..source.bytes.len(), recent);
        self.parse(source);
        let lists = self.sequences.lists(source.bytes);
        let offset_bits: usize =
            lists.numbers[2].iter().map(|offset| offset.ilog2() as usize).sum();
        let (bits, literals) =
            (SEQUENCE_BITS * lists.tokens.len() + offset_bits, lists.literals.len());
        self.begin(source, recent);
        let scale = |part: usize| (part as u64 * len as u64 / probed as u64) as usize;
        Some(Forecast { sequences_len: scale(bits / 8), literals: scale(literals) })
    }
}
