//! The steps of a full, unfiltered block, one at a time, for the benchmark to time.

use std::fmt;
use std::hint::black_box;

use super::scratch::Scratch;
use super::{SLACK, grow, huffman, pivot, survey, table};
use crate::arch::prefetch;
use crate::code::canonical::Canonical;
use crate::code::histogram::Histogram;

/// Buffers that stay warm from block to block.
#[derive(Default)]
pub struct Stages {
    scratch: Scratch,
    body: Vec<u8>,
    restored: Vec<u8>,
}

impl Stages {
    /// Encodes and decodes `plain`, which comes before `next`, and calls `done` with each stage's name as it ends. Returns
    /// whether the block came back; one that the encoder would not code stops early.
    pub fn run(&mut self, plain: &[u8], next: &[u8], done: &mut dyn FnMut(&'static str)) -> bool {
        grow(&mut self.body, plain.len() + SLACK);
        grow(&mut self.restored, plain.len());
        prefetch::soon(prefetch::Stream::Plain, next);
        let mut lanes = [[0; 256]; 8];
        let mut histogram = Histogram::sample(plain, &mut lanes);
        done("encode: count a sample");
        black_box((
            survey::best_shape(plain, &lanes, &histogram),
            survey::runs_value(plain, &histogram),
        ));
        done("encode: survey (auto only)");
        histogram.cover(plain);
        done("encode: find missed symbols");
        if histogram.is_flat() || histogram.distinct() == 1 {
            return false;
        }
        let lengths = huffman::quick_lengths(&histogram);
        done("encode: code lengths");
        let start = table::write(&lengths, &mut self.body);
        let code = Canonical::new(&lengths);
        done("encode: table");
        let Some(len) = pivot::encode(&code, plain, &mut self.body[start..], &mut self.scratch)
        else {
            return false;
        };
        done("encode: map, partition, pack");
        black_box(crc_fast::crc32_iscsi(plain));
        done("both: CRC-32C");

        let (mut body, restored) = (&self.body[..start + len], &mut self.restored[..plain.len()]);
        let Ok(code) = table::read(&mut body) else { return false };
        done("decode: table");
        let decoded = pivot::decode(&code, &mut body, restored, &mut self.scratch);
        done("decode: unpack, merge");
        decoded.is_ok() && restored == plain
    }
}

impl fmt::Debug for Stages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stages").finish_non_exhaustive()
    }
}
