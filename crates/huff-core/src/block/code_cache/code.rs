//! A code that is ready for use, and how well it would suit other data.

use crate::arch::{ByteSet, kernels, vectorised};
use crate::block::stages::Stage;
use crate::block::table::{self, MAX_TABLE_LEN};
use crate::block::{Encoded, Kind, huffman, pivot};
use crate::code::canonical::Canonical;
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};

/// Data is of the kind that a code was made for, if a new one would save under one part in this many.
const ALIKE_PARTS: usize = 12;

/// About the bits that a value with no code would be given.
const RARE_BITS: u8 = 12;

/// What a sample says of some data under a [`Code`].
#[derive(Clone, Copy)]
pub(crate) struct CostEstimate {
    /// The payload's length.
    pub(super) len: usize,
    /// How much of that a new code would save.
    pub(super) loss: usize,
    /// The sample's entropy, in bits.
    pub(super) entropy: u64,
}

impl CostEstimate {
    /// Whether the data is of the kind that the code was made for.
    pub fn is_alike(self) -> bool {
        self.loss <= self.len / ALIKE_PARTS
    }
}

/// A code, with all that a pivot body needs of it.
pub(super) struct Code {
    pub lengths: Lengths,
    table: [u8; 256],
    pub table_len: usize,
    plan: pivot::Plan,
    /// What it took over the entropy of its own sample, in 256ths of a bit per byte. Whole bits and
    /// rounded lengths would cost any other code about as much.
    excess: u64,
}

impl Code {
    pub fn new(lengths: &Lengths) -> Self {
        let mut table = [0; 256];
        let table_len = table::write(lengths, &mut table);
        let plan = pivot::Plan::new(&Canonical::new(lengths));
        Self { lengths: *lengths, table, table_len, plan, excess: 0 }
    }

    /// Notes the sample that it was made for, which has this `entropy`.
    pub fn calibrate(&mut self, own: &Histogram, entropy: u64) {
        let bits = lengths::cost(&own.counts, &self.lengths);
        self.excess = 256 * bits.saturating_sub(entropy) / own.total as u64;
    }

    pub fn estimate(&self, histogram: &Histogram) -> CostEstimate {
        // No block has 2^28 bytes, so the sums fit.
        let (mut bits, mut distinct) = (0u32, 0u32);
        vectorised(
            #[inline(always)]
            || {
                for (&count, &len) in histogram.counts.iter().zip(&self.lengths) {
                    bits += count * u32::from(if len == 0 { RARE_BITS } else { len });
                    distinct += u32::from(count > 0);
                }
            },
        );
        let (total, len, entropy) =
            (histogram.total as u64, histogram.len as u64, histogram.entropy());
        // A sample looks more orderly than its data by about a bit for each value in it, and a code
        // that was made from it would lose as much.
        let noise = 2 * u64::from(distinct) * (len - total) / len;
        let loss = u64::from(bits).saturating_sub(entropy + noise + self.excess * total / 256);
        CostEstimate { len: histogram.scale(bits.into()), loss: histogram.scale(loss), entropy }
    }

    /// Whether every byte of `raw` has a code.
    pub fn covers(&self, raw: &[u8]) -> bool {
        Stage::Cover.begin();
        let encoded = vectorised(
            #[inline(always)]
            || {
                let mut flags = self.lengths;
                flags.iter_mut().for_each(|flag| *flag = (*flag).min(1));
                ByteSet::of(&flags)
            },
        );
        let mut values = encoded;
        if encoded != ByteSet::ALL {
            kernels().find_symbols(raw, &mut values);
        }
        values == encoded
    }

    /// Writes a body of `kind`, which is [`Kind::Pivot`] or [`Kind::PivotReuse`]. Gives `None` if it
    /// saves nothing, or is far longer than the `expected` payload.
    pub fn write(
        &self,
        huffman: &mut huffman::Encoder,
        raw: &[u8],
        (kind, expected): (Kind, usize),
        body: &mut [u8],
    ) -> Option<Encoded> {
        let start = if kind == Kind::Pivot { self.table_len } else { 0 };
        if start + expected >= raw.len() {
            return None;
        }
        body[..MAX_TABLE_LEN].copy_from_slice(&self.table[..MAX_TABLE_LEN]);
        let limit = huffman::most_for(expected).min(raw.len() - 1) - start;
        let len = huffman.pivot(raw, &self.plan, &mut body[start..], limit)?;
        Some(Encoded { kind, len: start + len })
    }
}
