//! Caches the Huffman code of an earlier block, and reuses it for as long as it fits.
//!
//! Counting bytes and building a code take as long as compressing several KiB, and neighbouring
//! blocks usually get nearly the same code. So each block first estimates, from a sample, what a
//! new code would save, and keeps the cached one if that is little. Once a code has been reused,
//! the next block tests it on a much smaller sample.
//!
//! This gives up a few dozen bytes a block at most. A full block still sends the table, so that it
//! decodes on its own, but that is only a copy.

mod code;
mod sections;

pub(crate) use code::CostEstimate;
pub(crate) use sections::SectionCaches;

use super::huffman::{self, rounded_lengths};
use super::stages::Stage;
use super::table_reuse::TableCosts;
use super::{Encoded, Kind, analysis, stored, table};
use crate::code::histogram::Histogram;
use crate::code::lengths::{Lengths, Rounding};
use code::PreparedCode;

/// A new code is worth its time if it saves more than this...
const MIN_SAVING_BYTES: usize = 64;

/// ...or more than 1/32 of the payload, which is less for a short one.
const MIN_SAVING_DIVISOR: usize = 32;

/// How the last block was written. The next one is likely to go the same way.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LastOutcome {
    /// It reused the cached code.
    Reused,
    /// It was stored, because its histogram was flat.
    Flat,
    #[default]
    Other,
}

/// The latest code of a series of blocks, or of one section of each. All the data that it is given
/// has at least [`MIN_PIVOT_LEN`](huffman::MIN_PIVOT_LEN) bytes.
#[derive(Default)]
pub(crate) struct CodeCache {
    code: Option<PreparedCode>,
    /// The decoder has kept the code's table, so a body need not send it.
    pub decoder_has_table: bool,
    last: LastOutcome,
}

impl CodeCache {
    pub fn clear(&mut self) {
        (self.code, self.decoder_has_table, self.last) = (None, false, LastOutcome::Other);
    }

    /// Caches the code whose table the decoder has kept.
    pub fn set_kept_table(&mut self, lengths: &Lengths) {
        (self.code, self.decoder_has_table, self.last) =
            (Some(PreparedCode::new(lengths)), true, LastOutcome::Other);
    }

    /// The cached code's lengths.
    pub fn lengths(&self) -> Option<&Lengths> {
        self.code.as_ref().map(|code| &code.lengths)
    }

    /// How well the cached code would suit the data of `histogram`.
    pub fn estimate(&self, histogram: &Histogram) -> Option<CostEstimate> {
        self.code.as_ref().map(|code| code.estimate(histogram))
    }

    /// The fast path: writes `raw` the way the last block was, if a very small sample agrees.
    pub fn try_repeat_last(
        &mut self,
        huffman: &mut huffman::Encoder,
        raw: &[u8],
        body: &mut [u8],
    ) -> Option<Encoded> {
        let last = std::mem::take(&mut self.last);
        let encoded = match last {
            LastOutcome::Other => None,
            LastOutcome::Flat => analysis::is_still_random(raw).then(|| stored::encode(raw, body)),
            LastOutcome::Reused => {
                let code = self.code.as_ref()?;
                let estimate = code.estimate(&Histogram::small_sample(raw));
                (self.should_reuse(code, estimate) && code.covers(raw))
                    .then(|| code.write(huffman, raw, self.kind(), estimate.payload_len, body))?
            }
        }?;
        self.last = last;
        Some(encoded)
    }

    /// Stores `raw`, whose histogram is flat.
    pub fn store(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        Stage::Frame.begin();
        self.last = LastOutcome::Flat;
        stored::encode(raw, body)
    }

    /// Like [`huffman::Encoder::encode`], but tries the cached code before it builds one.
    /// `estimate` is [`estimate`](Self::estimate) of `sample`.
    ///
    /// The cached code changes only if the result is of [`Kind::Pivot`].
    pub fn encode(
        &mut self,
        huffman: &mut huffman::Encoder,
        raw: &[u8],
        sample: &Histogram,
        estimate: Option<CostEstimate>,
        body: &mut [u8],
    ) -> Encoded {
        let mut histogram = sample.clone();
        self.last = LastOutcome::Other;
        if let Some(encoded) = huffman::try_without_code(raw, &mut histogram, body) {
            if encoded.kind == Kind::Stored {
                self.last = LastOutcome::Flat;
            }
            return encoded;
        }
        if let Some((code, estimate)) = self.code.as_ref().zip(estimate)
            && self.should_reuse(code, estimate)
        {
            if !histogram.is_covered_by(&code.lengths) {
                // Rare values come and go, so a new code that keeps the old ones lasts longer.
                histogram.add_symbols_of(&code.lengths);
            } else if let Some(encoded) =
                code.write(huffman, raw, self.kind(), estimate.payload_len, body)
            {
                self.last = LastOutcome::Reused;
                return encoded;
            }
        }

        let lengths = rounded_lengths(&histogram, Rounding::Coarse);
        let estimated_len = histogram.payload_len(&lengths);
        if estimated_len + table::estimate_min_len(histogram.distinct()) >= raw.len() {
            return stored::encode(raw, body);
        }
        let mut code = PreparedCode::new(&lengths);
        code.calibrate(sample, estimate.map_or_else(|| sample.entropy(), |it| it.entropy_bits));
        if let Some(encoded) = code.write(huffman, raw, Kind::Pivot, estimated_len, body) {
            (self.code, self.decoder_has_table) = (Some(code), false);
            encoded
        } else if huffman::needs_exact_counts(sample, estimated_len, raw.len()) {
            self.encode(huffman, raw, &Histogram::exact(raw), None, body)
        } else {
            stored::encode(raw, body)
        }
    }

    /// The kind of a body that uses the cached code.
    fn kind(&self) -> Kind {
        if self.decoder_has_table { Kind::PivotReuse } else { Kind::Pivot }
    }

    fn should_reuse(&self, code: &PreparedCode, estimate: CostEstimate) -> bool {
        let costs = TableCosts {
            current_payload: estimate.payload_len,
            new_payload: estimate.payload_len - estimate.new_code_saving,
            // If the decoder lacks the table, either code has to send one.
            new_table: if self.decoder_has_table { code.table_len } else { 0 },
            future_saving: 0,
            time_penalty: MIN_SAVING_BYTES.min(estimate.payload_len / MIN_SAVING_DIVISOR),
        };
        !costs.favours_new_table()
    }
}
