//! A table and a payload, or a stored or repeat body where that is better.

use super::scratch::Scratch;
use super::stages::Stage;
use super::{Encoded, Kind, pivot, repeat, serial, stored, table};
use crate::arch::CHUNK;
use crate::code::canonical::Canonical;
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};
use crate::error::Damage;

/// Under this many bytes, the padding and set-up of each node make a pivot payload the worse one.
pub(crate) const MIN_PIVOT_LEN: usize = 1024;

/// A symbol weighs at least one part in this many. Codes much past 12 bits save next to nothing, and
/// each further length adds nodes.
const MIN_WEIGHT_PARTS: usize = 1 << 12;

/// A sample has misled if the payload is longer than it promised by one part in this many, several
/// times its error...
const MISLED_PARTS: usize = 16;

/// ...and by this much, for the table and the padding of the nodes.
const MISLED_BYTES: usize = 256;

/// The longest body that bears out a sample's promise of an `expected` payload. A sample can mislead,
/// on data whose bytes of one kind all lie between its clusters.
pub(super) fn most_for(expected: usize) -> usize {
    expected + expected / MISLED_PARTS + MISLED_BYTES
}

/// The code that the default method gives to a histogram.
pub(crate) fn quick_lengths(histogram: &Histogram) -> Lengths {
    Stage::Lengths.begin();
    let floor = (histogram.total / MIN_WEIGHT_PARTS).max(1) as u32;
    if histogram.len < MIN_PIVOT_LEN {
        lengths::quick(&histogram.counts, floor)
    } else {
        lengths::for_pivot(&histogram.counts, floor)
    }
}

/// Each method's `body` has [`SLACK`](super::SLACK), less a few bytes, after `raw`'s length.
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

    /// Codes `raw` in at most as many bytes, by a `histogram` of it that may be of a sample.
    pub fn encode(&mut self, raw: &[u8], histogram: &mut Histogram, body: &mut [u8]) -> Encoded {
        if histogram.is_flat() {
            Stage::Frame.begin();
            return stored::encode(raw, body);
        }
        Stage::Cover.begin();
        histogram.cover(raw);
        if histogram.distinct() == 1 {
            return repeat::encode(raw[0], body);
        }
        let lengths = quick_lengths(histogram);
        let expected = histogram.scale(lengths::cost(&histogram.counts, &lengths));
        let encoded = self.encode_with(raw, &lengths, expected, body);
        if encoded.len > most_for(expected) && !histogram.is_exact() {
            return self.encode(raw, &mut Histogram::exact(raw), body);
        }
        encoded
    }

    /// Codes `raw` with `lengths`, under which its payload takes about `expected` bytes, or
    /// exactly that many if it is serial. Stores it if that saves nothing.
    pub fn encode_with(
        &mut self,
        raw: &[u8],
        lengths: &Lengths,
        expected: usize,
        body: &mut [u8],
    ) -> Encoded {
        let start = table::write(lengths, body);
        if start + expected < raw.len()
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

    /// Writes the payload alone, if it takes at most `limit` bytes. A serial one is known to.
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
                let code = self.tables.read(body)?.clone();
                self.pivot(&code, body, raw)
            }
            Kind::Serial => {
                let code = table::read(body)?;
                serial::Decoder::new(&code).decode(&code, body, raw)
            }
            _ => Err(Damage("a block or section is of a kind that cannot stand there")),
        }
    }

    /// Takes a pivot payload from the front of `body`.
    pub fn pivot(
        &mut self,
        code: &Canonical,
        body: &mut &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        Stage::Payload.begin();
        let result = pivot::decode(code, body, raw, &mut self.scratch);
        Stage::Frame.begin();
        result
    }
}
