//! A code that is ready to write with, and an estimate of how well it would suit other data.
//!
//! Building a second code to compare with would cost the time that the cache is meant to save. So
//! the estimate takes the sample's entropy for the size under a new code, and corrects it for the
//! two reasons that a real code would do worse: sampling noise, and code lengths being whole bits.

use crate::arch::{ByteSet, kernels, vectorised};
use crate::block::stages::Stage;
use crate::block::table::{self, MAX_TABLE_LEN};
use crate::block::{Encoded, Kind, huffman, pivot};
use crate::code::canonical::Canonical;
use crate::code::entropy::BIT;
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};

/// Data is similar to what a code was built for if a new code would save at most 1/12 of it.
const SIMILAR_SAVING_DIVISOR: usize = 12;

/// What a value without a codeword is taken to cost: about the length of a rare value's.
const MISSING_SYMBOL_BITS: u8 = 12;

/// For each distinct value in it, a sample's entropy is about a bit too low, and a code built from
/// the sample loses about another bit on the rest of the data.
const NOISE_BITS_PER_SYMBOL: u64 = 2;

/// What a sample predicts for some data under a [`PreparedCode`].
#[derive(Clone, Copy)]
pub(crate) struct CostEstimate {
    /// The payload's length in bytes.
    pub(super) payload_len: usize,
    /// How many of those bytes a new code would save.
    pub(super) new_code_saving: usize,
    /// The sample's entropy, kept so that it is computed only once.
    pub(super) entropy_bits: u64,
}

impl CostEstimate {
    /// Whether the data is similar to what the code was built for.
    pub fn is_similar(self) -> bool {
        self.new_code_saving <= self.payload_len / SIMILAR_SAVING_DIVISOR
    }
}

/// A code, with its serialised table and its pivot tree.
pub(super) struct PreparedCode {
    pub lengths: Lengths,
    table: [u8; 256],
    pub table_len: usize,
    plan: pivot::Plan,
    /// How far it exceeded the entropy of its own sample, per byte, in the unit of [`BIT`]. Any
    /// other code would lose about as much to whole bits and rounded lengths.
    redundancy: u64,
}

impl PreparedCode {
    pub fn new(lengths: &Lengths) -> Self {
        let mut table = [0; 256];
        let table_len = table::write(lengths, &mut table);
        let plan = pivot::Plan::new(&Canonical::new(lengths));
        Self { lengths: *lengths, table, table_len, plan, redundancy: 0 }
    }

    /// Measures the redundancy on the `sample` that the code was built from.
    pub fn calibrate(&mut self, sample: &Histogram, entropy_bits: u64) {
        let bits = lengths::cost(&sample.counts, &self.lengths);
        self.redundancy = BIT * bits.saturating_sub(entropy_bits) / sample.total as u64;
    }

    pub fn estimate(&self, histogram: &Histogram) -> CostEstimate {
        // No block has 2^28 bytes, so the sums fit.
        let (mut bits, mut distinct) = (0u32, 0u32);
        vectorised(
            #[inline(always)]
            || {
                for (&count, &len) in histogram.counts.iter().zip(&self.lengths) {
                    bits += count * u32::from(if len == 0 { MISSING_SYMBOL_BITS } else { len });
                    distinct += u32::from(count > 0);
                }
            },
        );
        let (total, len) = (histogram.total as u64, histogram.len as u64);
        let entropy_bits = histogram.entropy();
        // The noise shrinks with the share of the data that was not sampled.
        let noise_bits = NOISE_BITS_PER_SYMBOL * u64::from(distinct) * (len - total) / len;
        let new_code_bits = entropy_bits + noise_bits + self.redundancy * total / BIT;
        CostEstimate {
            payload_len: histogram.scale_to_bytes(bits.into()),
            new_code_saving: histogram
                .scale_to_bytes(u64::from(bits).saturating_sub(new_code_bits)),
            entropy_bits,
        }
    }

    /// Whether every byte of `raw` has a codeword.
    pub fn covers(&self, raw: &[u8]) -> bool {
        Stage::Cover.begin();
        let in_code = vectorised(
            #[inline(always)]
            || {
                let mut flags = self.lengths;
                flags.iter_mut().for_each(|flag| *flag = (*flag).min(1));
                ByteSet::of(&flags)
            },
        );
        let mut in_either = in_code;
        if in_code != ByteSet::ALL {
            kernels().find_symbols(raw, &mut in_either);
        }
        in_either == in_code
    }

    /// Writes a body of `kind`, which is [`Kind::Pivot`] or [`Kind::PivotReuse`]. Returns `None` if
    /// it saves nothing, or is far longer than the payload's `estimated_len`.
    pub fn write(
        &self,
        huffman: &mut huffman::Encoder,
        raw: &[u8],
        kind: Kind,
        estimated_len: usize,
        body: &mut [u8],
    ) -> Option<Encoded> {
        let start = if kind == Kind::Pivot { self.table_len } else { 0 };
        if start + estimated_len >= raw.len() {
            return None;
        }
        body[..MAX_TABLE_LEN].copy_from_slice(&self.table[..MAX_TABLE_LEN]);
        let limit = huffman::max_plausible_len(estimated_len).min(raw.len() - 1) - start;
        let len = huffman.pivot(raw, &self.plan, &mut body[start..], limit)?;
        Some(Encoded { kind, len: start + len })
    }
}
