//! The code of an earlier block, used again for as long as it fits.
//!
//! Counting and building a code take as long as coding several KiB with it. A block may still have
//! to repeat the table, but that is a copy.

mod code;
mod sections;

pub(crate) use code::CostEstimate;
pub(crate) use sections::SectionCaches;

use super::huffman::{self, quick_lengths};
use super::stages::Stage;
use super::{Encoded, Kind, analysis, repeat, stored, table};
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};
use code::Code;

/// A new code must save this many bytes to be worth its time, or one part in so many of a short payload.
const MIN_SAVING_BYTES: usize = 64;
const MIN_SAVING_PARTS: usize = 32;

/// How the latest data was coded.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Latest {
    #[default]
    Otherwise,
    /// Under a code that was made for earlier data.
    Fitted,
    /// Not at all: its counts were too even.
    Flat,
}

/// The latest code at one place in a run of blocks. Its data has at least
/// [`MIN_PIVOT_LEN`](huffman::MIN_PIVOT_LEN) bytes.
#[derive(Default)]
pub(crate) struct CodeCache {
    code: Option<Code>,
    /// The decoder has kept the code's table, so a body under it needs none.
    pub is_held: bool,
    latest: Latest,
}

impl CodeCache {
    pub fn forget(&mut self) {
        (self.code, self.is_held, self.latest) = (None, false, Latest::Otherwise);
    }

    /// Takes up the table that the decoder has kept.
    pub fn adopt(&mut self, lengths: &Lengths) {
        (self.code, self.is_held, self.latest) =
            (Some(Code::new(lengths)), true, Latest::Otherwise);
    }

    /// The code of the latest pivot body.
    pub fn lengths(&self) -> Option<&Lengths> {
        self.code.as_ref().map(|code| &code.lengths)
    }

    pub fn estimate(&self, histogram: &Histogram) -> Option<CostEstimate> {
        self.code.as_ref().map(|code| code.estimate(histogram))
    }

    /// Codes `raw` as the latest data was, if a very small sample bears that out.
    pub fn try_repeat_last(
        &mut self,
        huffman: &mut huffman::Encoder,
        raw: &[u8],
        body: &mut [u8],
    ) -> Option<Encoded> {
        let latest = std::mem::take(&mut self.latest);
        let encoded = match latest {
            Latest::Otherwise => None,
            Latest::Flat => analysis::is_still_random(raw).then(|| stored::encode(raw, body)),
            Latest::Fitted => {
                let code = self.code.as_ref()?;
                let estimate = code.estimate(&Histogram::small_sample(raw));
                (self.fits(code, estimate) && code.covers(raw))
                    .then(|| code.write(huffman, raw, (self.kind(), estimate.len), body))?
            }
        }?;
        self.latest = latest;
        Some(encoded)
    }

    /// Stores `raw`, whose counts are too even to code.
    pub fn store(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        Stage::Frame.begin();
        self.latest = Latest::Flat;
        stored::encode(raw, body)
    }

    /// As [`huffman::Encoder::encode`], given this code's `estimate` for the `histogram`. Only a body
    /// of [`Kind::Pivot`] changes the code.
    pub fn encode(
        &mut self,
        huffman: &mut huffman::Encoder,
        raw: &[u8],
        (histogram, estimate): (&Histogram, Option<CostEstimate>),
        body: &mut [u8],
    ) -> Encoded {
        if histogram.is_flat() {
            return self.store(raw, body);
        }
        self.latest = Latest::Otherwise;
        Stage::Cover.begin();
        let mut covered = histogram.clone();
        covered.cover(raw);
        if covered.distinct() == 1 {
            return repeat::encode(raw[0], body);
        }
        if let Some((code, estimate)) = self.code.as_ref().zip(estimate)
            && self.fits(code, estimate)
        {
            if !covered.is_covered_by(&code.lengths) {
                // Rare values come and go. A code that has the old ones too will last.
                covered.include(&code.lengths);
            } else if let Some(encoded) =
                code.write(huffman, raw, (self.kind(), estimate.len), body)
            {
                self.latest = Latest::Fitted;
                return encoded;
            }
        }
        let lengths = quick_lengths(&covered);
        let expected = covered.scale(lengths::cost(&covered.counts, &lengths));
        if expected + table::least_len(covered.distinct()) >= raw.len() {
            return stored::encode(raw, body);
        }
        let mut code = Code::new(&lengths);
        code.calibrate(histogram, estimate.map_or_else(|| histogram.entropy(), |it| it.entropy));
        if let Some(encoded) = code.write(huffman, raw, (Kind::Pivot, expected), body) {
            (self.code, self.is_held) = (Some(code), false);
            encoded
        } else if !histogram.is_exact() && huffman::most_for(expected) < raw.len() {
            self.encode(huffman, raw, (&Histogram::exact(raw), None), body)
        } else {
            stored::encode(raw, body)
        }
    }

    /// The kind of a body under the code.
    fn kind(&self) -> Kind {
        if self.is_held { Kind::PivotReuse } else { Kind::Pivot }
    }

    fn fits(&self, code: &Code, CostEstimate { len, loss, .. }: CostEstimate) -> bool {
        let new_table = if self.is_held { code.table_len } else { 0 };
        loss <= new_table + MIN_SAVING_BYTES.min(len / MIN_SAVING_PARTS)
    }
}
