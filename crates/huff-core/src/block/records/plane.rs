//! One plane of one stripe: a section, or a payload under the table that the plane last had.

use crate::arch::vectorised;
use crate::block::huffman::{MIN_PIVOT_LEN, quick_lengths};
use crate::block::section::{self, take_kind, with_kind};
use crate::block::{Encoded, Kind, analysis, repeat, serial, stored, table};
use crate::code::canonical::Canonical;
use crate::code::entropy::{self, BIT};
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};
use crate::error::Damage;

/// How many bytes past its plane's length the encoder may write: a kind, a table and a vector.
pub(super) const ROOM: usize = 272;

/// A plane this long has enough bytes of its own to make a table from, and to pay for it.
const SELF_SUFFICIENT: usize = 4 << 10;

/// The history of shorter planes is halved when it stands for this many bytes.
const MEMORY: usize = 8 << 10;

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
    /// The bytes by which planes have exceeded their entropy since a new table was last weighed.
    regret: usize,
}

impl Encoder {
    pub const NEW: Self = Self { kept: None, history: [0; 256], regret: 0 };

    /// Writes `plane` at the start of `out`, which is [`ROOM`] longer, and returns its length.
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
            histogram.cover(plane);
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
            let len = histogram.scale(lengths::cost(&histogram.counts, lengths));
            if covered { len.min(plane.len()) } else { plane.len() }
        };
        let history = (plane.len() < SELF_SUFFICIENT).then(|| self.remember(histogram));
        let mut best = self.kept.as_ref().map_or(plane.len(), len_under);
        let (mut table_len, mut table) = (0, self.kept);

        // Building a code takes as long as using it, so it waits until it could have paid.
        let distinct = histogram.distinct();
        self.regret += best.saturating_sub(ideal_len(histogram, distinct));
        if self.regret > 8 + distinct / 2 {
            self.regret = 0;
            let lengths =
                history.as_ref().map_or_else(|| quick_lengths(histogram), lasting_lengths);
            let (len, written) = (len_under(&lengths), table::write(&lengths, body));
            // The plane is expected to go on for as long as it has, and to save at the same rate.
            let later = history.map_or(0, |history| {
                let bits = |lengths| lengths::cost(&history.counts, lengths) as usize;
                let now = self.kept.as_ref().filter(|_| best < plane.len());
                let saved = now.map_or(8 * history.total, bits).saturating_sub(bits(&lengths)) / 8;
                saved * (history.total - plane.len()) / history.total
            });
            if len < plane.len() && written + len < best + later {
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
    fn remember(&mut self, histogram: &Histogram) -> Histogram {
        let fades = self.history.iter().sum::<u16>() as usize >= MEMORY;
        for (weight, &count) in self.history.iter_mut().zip(&histogram.counts) {
            // Rounding up keeps a code for every value that was ever seen.
            *weight = if fades { weight.div_ceil(2) } else { *weight } + count as u16;
        }
        let total = self.history.iter().sum::<u16>().into();
        Histogram { counts: self.history.map(u32::from), total, len: total }
    }
}

/// About the length of a payload under the best code for the source of `histogram`.
fn ideal_len(histogram: &Histogram, distinct: usize) -> usize {
    let order = |count: u64| count * entropy::log2(count);
    let used = histogram.counts.iter().filter(|&&count| count > 1);
    let bits =
        order(histogram.total as u64).saturating_sub(used.map(|&count| order(count.into())).sum());
    // Each value seen hides 0.72 bits (Miller and Madow), and whole bits cost 1/32 more a byte.
    histogram.scale(bits / BIT + (3 * distinct / 4 + histogram.total / 32) as u64)
}

/// A code for planes still to come. One byte without a code would cost a whole new table, so where
/// the values fill most of a range, the gaps in it and some values past it get codes too.
fn lasting_lengths(history: &Histogram) -> Lengths {
    /// The weight of a value that was seen once, where one never seen has 1.
    const SEEN: u32 = 4;
    /// Where every value was seen more often than this, no other is likely to come.
    const RARE: u32 = 8;
    let mut weights = history.counts.map(|count| SEEN * count);
    let end = weights.iter().rposition(|&weight| weight > 0).map_or(0, |last| last + 1);
    let has_rare = history.counts.iter().any(|count| (1..=RARE).contains(count));
    if has_rare && 3 * history.distinct() > end {
        let range = &mut weights[..(end + end / 2).min(256)];
        range.iter_mut().for_each(|weight| *weight = (*weight).max(1));
    }
    lengths::quick(&weights, 1 + ((SEEN * history.total as u32) >> 14))
}

/// What the decoder remembers of a plane.
#[derive(Clone, Default)]
pub(super) struct Decoder {
    kept: Option<Canonical>,
    /// The latest table since the last commit.
    sent: Option<Canonical>,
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
            Kind::Pivot | Kind::Serial => self.sent = Some(table::read(body)?),
            Kind::PivotReuse | Kind::SerialReuse => {}
            _ => {
                *body = section;
                return sections.decode(body, plane);
            }
        }
        let code = self.sent.as_ref().or(self.kept.as_ref());
        let code = code.ok_or(Damage("a plane reuses a table that was never sent"))?;
        match kind {
            Kind::Pivot | Kind::PivotReuse => sections.huffman.pivot(code, body, plane),
            _ => serial::Decoder::new(code).decode(code, body, plane),
        }
    }

    pub fn commit(&mut self) {
        if self.sent.is_some() {
            self.kept = self.sent.take();
        }
    }

    pub fn roll_back(&mut self) {
        self.sent = None;
    }
}
