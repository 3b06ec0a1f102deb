//! The same bodies, with no sample, no filter and no code from an earlier block.

use crate::block::{Encoded, huffman, repeat};
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Counts, Lengths};
use crate::method::{Encode, Source};

/// Gives each block the code that a rule makes of its exact counts.
pub(in crate::method) struct Exact {
    rule: fn(&Counts) -> Lengths,
    huffman: huffman::Encoder,
}

impl Exact {
    /// The rule gets at least two values with a count, and returns a complete code for them.
    pub fn new(rule: fn(&Counts) -> Lengths) -> Self {
        Self { rule, huffman: huffman::Encoder::default() }
    }
}

impl Encode for Exact {
    fn reset(&mut self) {}

    fn shrink(&mut self) {
        self.huffman = huffman::Encoder::default();
    }

    fn encode(&mut self, source: Source<'_>, _full: bool, body: &mut [u8]) -> Encoded {
        let raw = source.block();
        let histogram = Histogram::exact(raw);
        if histogram.distinct() == 1 {
            return repeat::encode(raw[0], body);
        }
        let lengths = (self.rule)(&histogram.counts);
        let payload_len = histogram.scale(lengths::cost(&histogram.counts, &lengths));
        self.huffman.encode_with(raw, &lengths, payload_len, body)
    }
}
