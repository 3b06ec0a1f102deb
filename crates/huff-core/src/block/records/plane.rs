//! Codes one byte plane of a stripe of records: as a section, or with the plane's previous table.
//!
//! Records have many planes, and in a short block each is too small to pay for a table. So every
//! plane keeps its table from block to block, and a short plane's table is built from its history.
//! Building a code takes as long as using it, so the encoder adds up the bytes that the kept table
//! loses against the entropy, and tries a new one only when they would have paid for it.

use crate::arch::vectorised;
use crate::block::huffman::{MIN_PIVOT_LEN, quick_lengths};
use crate::block::section::{self, take_kind, with_kind};
use crate::block::table_reuse::{TableCosts, future_saving};
use crate::block::{Encoded, Kind, analysis, repeat, serial, stored, table};
use crate::code::canonical::Canonical;
use crate::code::entropy::{self, BIT};
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};
use crate::error::Damage;

/// How many bytes past its plane's length the encoder may write: the section's kind, a Huffman table,
/// and the overrun of one SIMD store.
pub(super) const SLACK: usize = 272;

/// A plane of at least this many bytes gets its table from its own counts, and not from its
/// history.
const MIN_STANDALONE_LEN: usize = 4 << 10;

/// The history of shorter planes is halved when it represents this many bytes.
const MAX_HISTORY_LEN: usize = 8 << 10;

/// About what a table takes before it lists any value.
const TABLE_HEADER_BYTES: usize = 8;

/// Whole-bit code lengths cost about a bit over the entropy for every 32 bytes.
const BYTES_PER_REDUNDANT_BIT: usize = 32;

/// Whether all of `plane`, which is not empty, is one byte.
pub(super) fn is_constant(plane: &[u8]) -> bool {
    let first = plane[0];
    let mut parts = plane.chunks(256);
    vectorised(
        #[inline(always)]
        || parts.all(|part| part.iter().fold(0, |any, byte| any | (byte ^ first)) == 0),
    )
}

/// What the encoder remembers of a plane.
#[derive(Clone)]
pub(super) struct Encoder {
    /// The table that the decoder keeps.
    kept: Option<Lengths>,
    /// The counts of the recent short planes.
    history: [u16; 256],
    /// The bytes by which planes have exceeded their entropy since a new table was last tried.
    lost_bytes: usize,
}

impl Encoder {
    pub const NEW: Self = Self { kept: None, history: [0; 256], lost_bytes: 0 };

    /// Writes `plane` at the start of `out`, which is [`SLACK`] longer, and returns its length.
    pub fn encode(
        &mut self,
        sections: &mut section::Encoder,
        plane: &[u8],
        out: &mut [u8],
    ) -> usize {
        with_kind(plane, out, |body| {
            if is_constant(plane) {
                return repeat::encode(plane[0], body);
            }
            if analysis::looks_random(plane) {
                return stored::encode(plane, body);
            }
            let mut histogram = Histogram::sample_part(plane);
            if let Some(value) = analysis::runs_value(plane, &histogram)
                && let Some(encoded) = sections.runs(plane, value, body)
            {
                return encoded;
            }
            histogram.add_missed_symbols(plane);
            self.huffman(sections, plane, &histogram, body)
                .unwrap_or_else(|| stored::encode(plane, body))
        })
    }

    /// Codes `plane` under the kept table or a new one, unless it is better stored.
    fn huffman(
        &mut self,
        sections: &mut section::Encoder,
        plane: &[u8],
        histogram: &Histogram,
        body: &mut [u8],
    ) -> Option<Encoded> {
        let len_under = |lengths: &Lengths| {
            let pairs = histogram.counts.iter().zip(lengths);
            let covered = pairs.fold(true, |all, (&count, &len)| all & (count == 0 || len > 0));
            let len = histogram.payload_len(lengths);
            if covered { len.min(plane.len()) } else { plane.len() }
        };
        let history = (plane.len() < MIN_STANDALONE_LEN).then(|| self.add_to_history(histogram));
        let mut best = self.kept.as_ref().map_or(plane.len(), len_under);
        let (mut table_len, mut table) = (0, self.kept);

        let distinct = histogram.distinct();
        self.lost_bytes += best.saturating_sub(ideal_len(histogram, distinct));
        if self.lost_bytes > TABLE_HEADER_BYTES + table::estimate_min_len(distinct) {
            self.lost_bytes = 0;
            let lengths =
                history.as_ref().map_or_else(|| quick_lengths(histogram), lasting_lengths);
            let (len, written) = (len_under(&lengths), table::write(&lengths, body));
            let future_saving = history.map_or(0, |history| {
                let bits = |lengths| lengths::cost(&history.counts, lengths) as usize;
                let usable = self.kept.as_ref().filter(|_| best < plane.len());
                let saved_bits =
                    usable.map_or(8 * history.total, bits).saturating_sub(bits(&lengths));
                future_saving(saved_bits / 8, history.total, history.total - plane.len())
            });
            let costs = TableCosts {
                current_payload: best,
                new_payload: len,
                new_table: written,
                future_saving,
                time_penalty: 0,
            };
            if len < plane.len() && costs.favours_new_table() {
                (best, table_len, table) = (len, written, Some(lengths));
            }
        }
        let code = Canonical::new(table.as_ref().filter(|_| best < plane.len())?);
        let len = sections.huffman.payload(plane, &code, &mut body[table_len..], plane.len())?;
        self.kept = table;
        let kind = match (plane.len() < MIN_PIVOT_LEN, table_len > 0) {
            (false, true) => Kind::Pivot,
            (false, false) => Kind::PivotReuse,
            (true, true) => Kind::Serial,
            (true, false) => Kind::SerialReuse,
        };
        Some(Encoded { kind, len: table_len + len })
    }

    /// Adds the exact counts of a short plane to the history, and returns that.
    fn add_to_history(&mut self, histogram: &Histogram) -> Histogram {
        let is_full = self.history.iter().sum::<u16>() as usize >= MAX_HISTORY_LEN;
        for (weight, &count) in self.history.iter_mut().zip(&histogram.counts) {
            // Rounding up keeps a code for every value that was ever seen.
            *weight = if is_full { weight.div_ceil(2) } else { *weight } + count as u16;
        }
        let total = self.history.iter().sum::<u16>().into();
        Histogram { counts: self.history.map(u32::from), total, len: total }
    }
}

/// Estimates the length of a payload under the best code for the data that `histogram` samples.
fn ideal_len(histogram: &Histogram, distinct: usize) -> usize {
    let n_log2_n = |count: u64| count * entropy::log2(count);
    let repeated = histogram.counts.iter().filter(|&&count| count > 1);
    let entropy = n_log2_n(histogram.total as u64)
        .saturating_sub(repeated.map(|&count| n_log2_n(count.into())).sum());
    // A sample's entropy is too low by about 3/4 of a bit for each value (Miller and Madow).
    let bias_bits = 3 * distinct / 4;
    let redundant_bits = histogram.total / BYTES_PER_REDUNDANT_BIT;
    histogram.scale_to_bytes(entropy / BIT + (bias_bits + redundant_bits) as u64)
}

/// A code for planes still to come. One byte without a codeword would cost a whole new table. So if
/// the values seen are dense in a range from zero, the gaps in that range get codewords too, and so
/// do the values up to half as far again.
fn lasting_lengths(history: &Histogram) -> Lengths {
    /// The weight of one occurrence. A value that was never seen weighs 1.
    const WEIGHT_PER_BYTE: u32 = 4;
    /// If every value was seen more often than this, new ones are unlikely.
    const MAX_RARE_COUNT: u32 = 8;
    /// A range is dense if over 1/3 of its values were seen.
    const DENSE_DIVISOR: usize = 3;
    /// No value weighs under 1/16384 of the total, which keeps codewords to about 14 bits.
    const MIN_WEIGHT_DIVISOR: u32 = 1 << 14;
    let mut weights = history.counts.map(|count| WEIGHT_PER_BYTE * count);
    let end = weights.iter().rposition(|&weight| weight > 0).map_or(0, |last| last + 1);
    let has_rare = history.counts.iter().any(|count| (1..=MAX_RARE_COUNT).contains(count));
    if has_rare && DENSE_DIVISOR * history.distinct() > end {
        let range = &mut weights[..(end + end / 2).min(256)];
        range.iter_mut().for_each(|weight| *weight = (*weight).max(1));
    }
    lengths::quick(&weights, 1 + WEIGHT_PER_BYTE * history.total as u32 / MIN_WEIGHT_DIVISOR)
}

/// What the decoder remembers of a plane.
#[derive(Clone, Default)]
pub(super) struct Decoder {
    kept: Option<Canonical>,
    /// The latest table since the last commit.
    staged: Option<Canonical>,
}

impl Decoder {
    /// Takes a plane from the front of `body`.
    pub fn decode(
        &mut self,
        sections: &mut section::Decoder,
        body: &mut &[u8],
        plane: &mut [u8],
    ) -> Result<(), Damage> {
        let section = *body;
        let kind = take_kind(body)?;
        match kind {
            Kind::Pivot | Kind::Serial => self.staged = Some(table::read(body)?),
            Kind::PivotReuse | Kind::SerialReuse => {}
            _ => {
                *body = section;
                return sections.decode(body, plane);
            }
        }
        let code = self.staged.as_ref().or(self.kept.as_ref());
        let code = code.ok_or(Damage("a plane reuses a table that was never sent"))?;
        match kind {
            Kind::Pivot | Kind::PivotReuse => sections.huffman.pivot(code, body, plane),
            _ => serial::Decoder::new(code).decode(code, body, plane),
        }
    }

    pub fn commit(&mut self) {
        if self.staged.is_some() {
            self.kept = self.staged.take();
        }
    }

    pub fn roll_back(&mut self) {
        self.staged = None;
    }
}
