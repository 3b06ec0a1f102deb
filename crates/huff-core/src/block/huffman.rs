//! Huffman-codes a string of bytes as a table and a payload, or stores it where that is smaller.
//!
//! The code is built from a sample, and the payload's real length checks that sample. If the
//! payload comes out far longer than estimated, every byte is counted and the string is written
//! again. So unusual data costs time, and little size.

use super::scratch::Scratch;
use super::stages::Stage;
use super::{Encoded, Kind, pivot, repeat, serial, stored, table};
use crate::arch::CHUNK;
use crate::code::canonical::Canonical;
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths, Rounding};
use crate::error::Damage;

/// Below this many bytes a payload is serial. Each node of a pivot payload has padding and a set-up
/// time, which so few bytes do not repay.
pub(crate) const MIN_PIVOT_LEN: usize = 1024;

/// No symbol weighs under 1/4096 of the total. Codewords much past 12 bits save next to nothing,
/// and each further length adds nodes to the pivot tree.
const MIN_WEIGHT_DIVISOR: usize = 1 << 12;

/// A body may exceed its estimate by 1/16, which is several times the sampling error...
const ESTIMATE_TOLERANCE_DIVISOR: usize = 16;

/// ...and by this much more, for the table and the padding of the nodes.
const ESTIMATE_TOLERANCE_BYTES: usize = 256;

/// The longest body that is consistent with a payload estimated at `estimated_len` bytes. A longer
/// one means that the sample was not representative.
pub(super) fn max_plausible_len(estimated_len: usize) -> usize {
    estimated_len + estimated_len / ESTIMATE_TOLERANCE_DIVISOR + ESTIMATE_TOLERANCE_BYTES
}

/// Writes `raw` as a stored body if `histogram` is flat, or as a repeat body if it has one value.
/// Otherwise it needs a code, and `histogram` is left with a count for every value that occurs.
#[inline(always)]
pub(super) fn try_without_code(
    raw: &[u8],
    histogram: &mut Histogram,
    body: &mut [u8],
) -> Option<Encoded> {
    if histogram.is_flat() {
        Stage::Frame.begin();
        return Some(stored::encode(raw, body));
    }
    Stage::Cover.begin();
    histogram.add_missed_symbols(raw);
    (histogram.distinct() == 1).then(|| repeat::encode(raw[0], body))
}

/// Whether a body of `body_len` bytes, for a payload estimated at `estimated_len`, shows that
/// `histogram` was a misleading sample.
pub(super) fn needs_exact_counts(
    histogram: &Histogram,
    estimated_len: usize,
    body_len: usize,
) -> bool {
    body_len > max_plausible_len(estimated_len) && !histogram.is_exact()
}

/// Code lengths for a histogram.
pub(crate) fn quick_lengths(histogram: &Histogram) -> Lengths {
    rounded_lengths(histogram, Rounding::Fine)
}

/// The same, with a choice of `rounding` for a pivot payload.
pub(super) fn rounded_lengths(histogram: &Histogram, rounding: Rounding) -> Lengths {
    Stage::Lengths.begin();
    let min_weight = (histogram.total / MIN_WEIGHT_DIVISOR).max(1) as u32;
    if histogram.len < MIN_PIVOT_LEN {
        lengths::quick(&histogram.counts, min_weight)
    } else {
        lengths::for_pivot(&histogram.counts, min_weight, rounding)
    }
}

/// Every `body` passed to it must be longer than `raw` by [`SLACK`](super::SLACK), less the few
/// bytes of any enclosing headers.
pub(crate) struct Encoder {
    scratch: Scratch,
    min_pivot_len: usize,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::with_pivot_from(MIN_PIVOT_LEN)
    }
}

impl Encoder {
    /// An encoder whose payloads are serial only under `min_pivot_len` bytes.
    pub fn with_pivot_from(min_pivot_len: usize) -> Self {
        Self { scratch: Scratch::default(), min_pivot_len }
    }

    /// Writes `raw` in at most as many bytes. `histogram` is of `raw`, or of a sample of it.
    pub fn encode(&mut self, raw: &[u8], histogram: &mut Histogram, body: &mut [u8]) -> Encoded {
        if let Some(encoded) = try_without_code(raw, histogram, body) {
            return encoded;
        }
        let lengths = quick_lengths(histogram);
        let estimated_len = histogram.payload_len(&lengths);
        let encoded = self.encode_with(raw, &lengths, estimated_len, body);
        if needs_exact_counts(histogram, estimated_len, encoded.len) {
            return self.encode(raw, &mut Histogram::exact(raw), body);
        }
        encoded
    }

    /// Writes `raw` with the code `lengths`, or stores it if that saves nothing. `estimated_len` is
    /// the length of the payload, and must be exact if that is serial.
    pub fn encode_with(
        &mut self,
        raw: &[u8],
        lengths: &Lengths,
        estimated_len: usize,
        body: &mut [u8],
    ) -> Encoded {
        let start = table::write(lengths, body);
        if start + estimated_len < raw.len()
            && let Some(len) = self.payload(
                raw,
                &Canonical::new(lengths),
                &mut body[start..],
                raw.len() - start - 1,
            )
        {
            let kind = if raw.len() < self.min_pivot_len { Kind::Serial } else { Kind::Pivot };
            return Encoded { kind, len: start + len };
        }
        stored::encode(raw, body)
    }

    /// Writes a payload without its table. Returns `None` if a pivot payload takes over `limit`
    /// bytes. The caller has checked that a serial one fits.
    #[inline]
    pub fn payload(
        &mut self,
        raw: &[u8],
        code: &Canonical,
        out: &mut [u8],
        limit: usize,
    ) -> Option<usize> {
        Stage::Payload.begin();
        if raw.len() >= self.min_pivot_len {
            return self.pivot(raw, &pivot::Plan::new(code), out, limit);
        }
        let len = serial::Encoder::new(code).encode(raw, out);
        Stage::Frame.begin();
        Some(len)
    }

    /// Writes a pivot payload, if it takes at most `limit` bytes.
    pub(super) fn pivot(
        &mut self,
        raw: &[u8],
        plan: &pivot::Plan,
        out: &mut [u8],
        limit: usize,
    ) -> Option<usize> {
        Stage::Payload.begin();
        let len = pivot::encode(plan, raw, &mut out[..limit + CHUNK], &mut self.scratch);
        Stage::Frame.begin();
        len
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    pub tables: table::Reader,
    scratch: Scratch,
}

impl Decoder {
    /// Takes a stored, repeat, pivot or serial body from the front of `body`.
    pub fn decode(&mut self, kind: Kind, body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        match kind {
            Kind::Stored => stored::decode(body, raw),
            Kind::Repeat => repeat::decode(body, raw),
            Kind::Pivot => {
                let code = self.tables.read(body)?;
                pivot::decode(code, body, raw, &mut self.scratch)
            }
            Kind::Serial => {
                let code = table::read(body)?;
                serial::Decoder::new(&code).decode(&code, body, raw)
            }
            _ => Err(Damage("a block or section is of a kind that cannot stand there")),
        }
    }

    /// Takes a pivot payload from the front of `body`.
    #[inline]
    pub fn pivot(
        &mut self,
        code: &Canonical,
        body: &mut &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        pivot::decode(code, body, raw, &mut self.scratch)
    }
}
