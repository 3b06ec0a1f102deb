//! A byte string inside a body: its kind in one byte, then a body of that kind.
//!
//! The reader knows the string's length. An empty string takes no bytes.

use super::analysis;
use super::stages::Stage;
use super::{Encoded, Kind, code_cache, huffman, runs, take};
use crate::code::histogram::Histogram;
use crate::error::Damage;

#[derive(Default)]
pub(crate) struct Encoder {
    pub huffman: huffman::Encoder,
    pub code_cache: code_cache::SectionCaches,
    pub(super) runs: runs::Buffers,
}

impl Encoder {
    /// Writes the section for `raw` at the start of `out` and returns its length, which is at most
    /// one more than `raw`'s. `out` is at least 256 bytes longer than that.
    pub fn encode(&mut self, raw: &[u8], out: &mut [u8]) -> usize {
        with_kind(raw, out, |body| {
            Stage::Count.begin();
            let turn = self.code_cache.take_turn(raw);
            if let Some(encoded) =
                self.code_cache.try_repeat_last((&mut self.huffman, turn), raw, body)
            {
                return encoded;
            }
            if analysis::looks_random(raw) {
                return self.code_cache.store(turn, raw, body);
            }
            let mut histogram = Histogram::sample_part(raw);
            Stage::Analysis.begin();
            analysis::runs_value(raw, &histogram)
                .and_then(|value| self.runs(raw, value, body))
                .unwrap_or_else(|| {
                    self.code_cache.encode((&mut self.huffman, turn), raw, &mut histogram, body)
                })
        })
    }

    /// Frees the working memory. The bytes that are written stay the same.
    pub fn shrink(&mut self) {
        (self.huffman, self.runs) = Default::default();
    }
}

/// Writes a section whose body comes from `encode`.
pub(super) fn with_kind(
    raw: &[u8],
    out: &mut [u8],
    encode: impl FnOnce(&mut [u8]) -> Encoded,
) -> usize {
    if raw.is_empty() {
        return 0;
    }
    let encoded = encode(&mut out[1..]);
    out[0] = encoded.kind as u8;
    1 + encoded.len
}

#[derive(Default)]
pub(crate) struct Decoder {
    pub huffman: huffman::Decoder,
    pub(super) runs: runs::Buffers,
}

impl Decoder {
    /// Takes the section that fills `raw` from the front of `body`.
    pub fn decode(&mut self, body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        if raw.is_empty() {
            return Ok(());
        }
        match take_kind(body)? {
            Kind::Runs => self.runs(body, raw),
            kind => self.huffman.decode(kind, body, raw),
        }
    }
}

pub(super) fn take_kind(body: &mut &[u8]) -> Result<Kind, Damage> {
    Kind::from_id(take(body, 1)?[0]).ok_or(Damage("a section is of an unknown kind"))
}
