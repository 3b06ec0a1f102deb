//! What the blocks of a stream were given, summed by kind and model.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use huff_core::internal::{Outline, Outliner};

use crate::coding::decode_options;
use crate::report::ratio;

/// Blocks of further models are summed under their kind alone.
const MAX_ROWS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Sum {
    blocks: u64,
    compressed: u64,
    plain: u64,
}

/// Passes a compressed stream on to `W`, and counts its blocks.
pub struct Census<W> {
    inner: W,
    outliner: Outliner,
    sums: BTreeMap<(&'static str, Option<String>), Sum>,
}

impl<W> Census<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, outliner: Outliner::new(decode_options()), sums: BTreeMap::new() }
    }

    /// Ends the stream, and gives lines that fit under the listing's columns. The one that stands
    /// for the most data is first.
    pub fn finish(self) -> io::Result<Vec<String>> {
        self.outliner.finish()?;
        let mut rows: Vec<_> = self.sums.into_iter().collect();
        rows.sort_by_key(|(_, sum)| Reverse(sum.plain));
        let lines = rows.into_iter().map(|((kind, model), Sum { blocks, compressed, plain })| {
            let what = format!("{blocks} {kind} block{}", if blocks == 1 { "" } else { "s" });
            let ratio = ratio(compressed.into(), plain.into());
            let model = model.map(|model| format!("  {model}")).unwrap_or_default();
            format!("{:8}{what:<24} {compressed:>13} {plain:>13} {ratio:>7}{model}", "")
        });
        Ok(lines.collect())
    }
}

impl<W: Write> Write for Census<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.inner.write(bytes)?;
        self.outliner.feed(&bytes[..len], |Outline { kind, model, plain_len, coded_len }| {
            let mut key = (kind, model);
            if self.sums.len() >= MAX_ROWS && !self.sums.contains_key(&key) {
                key.1 = None;
            }
            let sum = self.sums.entry(key).or_default();
            sum.blocks += 1;
            sum.compressed += coded_len as u64;
            sum.plain += plain_len as u64;
        })?;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
