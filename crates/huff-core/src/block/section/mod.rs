//! A section is a byte string inside a body: its kind in one byte, then a body of that kind.
//!
//! The decoder knows the string's length. An empty string takes no bytes.
//!
//! The format is recursive here: a section may be a runs body, which holds two more sections. So
//! [`runs`] is a part of this module, and adds its methods to the same encoder and decoder.

mod runs;

use super::code_cache::SectionCaches;
use super::scratch::Scratch;
use super::stages::Stage;
use super::{Encoded, Kind, analysis, huffman, stored, take};
use crate::code::histogram::Histogram;
use crate::error::Damage;

#[derive(Default)]
pub(crate) struct Encoder {
    pub huffman: huffman::Encoder,
    pub code_caches: SectionCaches,
    /// A buffer for each depth of nested runs bodies, outermost last.
    pub(super) runs_buffers: Vec<Scratch>,
}

impl Encoder {
    /// Writes the section for `raw` at the start of `out` and returns its length, which is at most
    /// one more than `raw`'s. `out` is at least 256 bytes longer than that.
    pub fn encode(&mut self, raw: &[u8], out: &mut [u8]) -> usize {
        with_kind(raw, out, |body| {
            Stage::Count.begin();
            let cache_index = self.code_caches.next_index(raw.len());
            if let Some(cache) = self.code_caches.get(cache_index)
                && let Some(encoded) = cache.try_repeat_last(&mut self.huffman, raw, body)
            {
                return encoded;
            }
            if analysis::looks_random(raw) {
                Stage::Frame.begin();
                return match self.code_caches.get(cache_index) {
                    Some(cache) => cache.store(raw, body),
                    None => stored::encode(raw, body),
                };
            }
            let mut histogram = Histogram::sample_part(raw);
            Stage::Analysis.begin();
            analysis::runs_value(raw, &histogram)
                .and_then(|value| self.runs(raw, value, body))
                .unwrap_or_else(|| self.encode_huffman(cache_index, raw, &mut histogram, body))
        })
    }

    /// Huffman-codes `raw`, through the section's code cache if it has one.
    fn encode_huffman(
        &mut self,
        cache_index: Option<usize>,
        raw: &[u8],
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Encoded {
        match self.code_caches.get(cache_index) {
            Some(cache) => {
                cache.encode(&mut self.huffman, raw, histogram, cache.estimate(histogram), body)
            }
            None => self.huffman.encode(raw, histogram, body),
        }
    }

    /// Frees the working memory. This changes no later output.
    pub fn shrink(&mut self) {
        (self.huffman, self.runs_buffers) = Default::default();
    }
}

/// Writes a section whose body comes from `encode`.
#[inline]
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
    /// A buffer for each depth of nested runs bodies, outermost last.
    runs_buffers: Vec<Scratch>,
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
