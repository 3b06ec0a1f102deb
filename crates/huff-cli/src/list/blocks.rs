//! The totals of a stream's blocks, by block type and numeric model.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use huff_core::internal::{Outline, Outliner};

use crate::limits::header_options;
use crate::report::ratio;

/// Past this many rows, further models are summed under their block type alone.
const MAX_ROWS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Sum {
    blocks: u64,
    compressed: u64,
    uncompressed: u64,
}

/// Passes a compressed stream on to `W`, and counts its blocks.
pub struct BlockSummary<W> {
    inner: W,
    outliner: Outliner,
    sums: BTreeMap<(&'static str, Option<String>), Sum>,
}

impl<W> BlockSummary<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, outliner: Outliner::new(header_options()), sums: BTreeMap::new() }
    }

    /// Ends the stream, and returns lines that fit under the listing's columns, in order of
    /// decreasing uncompressed size.
    pub fn finish(self) -> io::Result<Vec<String>> {
        self.outliner.finish()?;
        let mut rows: Vec<_> = self.sums.into_iter().collect();
        rows.sort_by_key(|(_, sum)| Reverse(sum.uncompressed));
        let lines =
            rows.into_iter().map(|((kind, model), Sum { blocks, compressed, uncompressed })| {
                let what = format!("{blocks} {kind} block{}", if blocks == 1 { "" } else { "s" });
                let ratio = ratio(compressed.into(), uncompressed.into());
                let model = model.map(|model| format!("  {model}")).unwrap_or_default();
                format!("{:8}{what:<24} {compressed:>13} {uncompressed:>13} {ratio:>7}{model}", "")
            });
        Ok(lines.collect())
    }
}

impl<W: Write> Write for BlockSummary<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.inner.write(bytes)?;
        self.outliner.feed(
            &bytes[..len],
            |Outline { kind, model, uncompressed_len, compressed_len }| {
                let mut key = (kind, model);
                if self.sums.len() >= MAX_ROWS && !self.sums.contains_key(&key) {
                    key.1 = None;
                }
                let sum = self.sums.entry(key).or_default();
                sum.blocks += 1;
                sum.compressed += compressed_len as u64;
                sum.uncompressed += uncompressed_len as u64;
            },
        )?;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
