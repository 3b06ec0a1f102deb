//! A byte string inside a body: its kind in one byte, then a body of that kind.
//!
//! The reader knows the string's length. An empty string takes no bytes.

use super::stages::Stage;
use super::survey;
use super::{Coded, Kind, earlier, huffman, runs, take};
use crate::code::histogram::Histogram;
use crate::error::Damage;

#[derive(Default)]
pub(crate) struct Encoder {
    pub huffman: huffman::Encoder,
    pub earlier: earlier::Sections,
    pub(super) runs: runs::Buffers,
}

impl Encoder {
    /// Writes the section for `plain` at the start of `out` and returns its length, which is at most
    /// one more than `plain`'s. `out` is at least 256 bytes longer than that.
    pub fn encode(&mut self, plain: &[u8], out: &mut [u8]) -> usize {
        with_kind(plain, out, |body| {
            Stage::Count.begin();
            let turn = self.earlier.take_turn(plain);
            if let Some(coded) =
                self.earlier.encode_at_a_glance((&mut self.huffman, turn), plain, body)
            {
                return coded;
            }
            if survey::looks_random(plain) {
                return self.earlier.store(turn, plain, body);
            }
            let mut histogram = Histogram::sample_part(plain);
            Stage::Survey.begin();
            survey::runs_value(plain, &histogram)
                .and_then(|value| self.runs(plain, value, body))
                .unwrap_or_else(|| {
                    self.earlier.encode((&mut self.huffman, turn), plain, &mut histogram, body)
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
    plain: &[u8],
    out: &mut [u8],
    encode: impl FnOnce(&mut [u8]) -> Coded,
) -> usize {
    if plain.is_empty() {
        return 0;
    }
    let coded = encode(&mut out[1..]);
    out[0] = coded.kind as u8;
    1 + coded.len
}

#[derive(Default)]
pub(crate) struct Decoder {
    pub huffman: huffman::Decoder,
    pub(super) runs: runs::Buffers,
}

impl Decoder {
    /// Takes the section that fills `plain` from the front of `body`.
    pub fn decode(&mut self, body: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        if plain.is_empty() {
            return Ok(());
        }
        match take_kind(body)? {
            Kind::Runs => self.runs(body, plain),
            kind => self.huffman.decode(kind, body, plain),
        }
    }
}

pub(super) fn take_kind(body: &mut &[u8]) -> Result<Kind, Damage> {
    Kind::from_id(take(body, 1)?[0]).ok_or(Damage("a section is of an unknown kind"))
}
