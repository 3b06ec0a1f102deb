//! Blockwise bodies built from exact counts, with no sampling, filter or cached code, for the
//! methods `static` and `shannon-fano`.

use crate::block::{Encoded, huffman, repeat};
use crate::code::histogram::Histogram;
use crate::code::lengths::{Counts, Lengths};
use crate::method::{Encode, Source};

/// Gives each block the code that a given algorithm builds from its exact counts.
pub(in crate::method) struct Exact {
    build_lengths: fn(&Counts) -> Lengths,
    huffman: huffman::Encoder,
}

impl Exact {
    /// `build_lengths` gets counts for at least two values, and must return a complete code for
    /// them.
    pub fn new(build_lengths: fn(&Counts) -> Lengths) -> Self {
        Self { build_lengths, huffman: huffman::Encoder::default() }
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
        let lengths = (self.build_lengths)(&histogram.counts);
        let payload_len = histogram.payload_len(&lengths);
        self.huffman.encode_with(raw, &lengths, payload_len, body)
    }
}
