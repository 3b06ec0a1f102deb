//! One value taken out: the value, a bitmap of the other bytes, and those bytes.
//!
//! Both are sections. The bitmap is coded a byte at a time, and may have its own runs taken out in
//! turn, so a long run costs an eighth as much at each level. The other bytes may not.

use super::scratch::Scratch;
use super::section::{Decoder, Encoder, take_kind, with_kind};
use super::stages::Stage;
use super::{Encoded, Kind, MIN_RUNS_LEN, repeat, take};
use crate::arch::{kernels, whole_chunks};
use crate::code::histogram::Histogram;
use crate::error::Damage;

/// A buffer for each level of nesting, outermost last.
#[derive(Default)]
pub(super) struct Buffers(Vec<Scratch>);

impl Buffers {
    /// Room for the other bytes and for the bitmap of `len` bytes.
    fn split(scratch: &mut Scratch, len: usize) -> (&mut [u8], &mut [u8]) {
        let room = whole_chunks(len);
        scratch.get(room + room / 8).split_at_mut(room)
    }
}

impl Encoder {
    /// Takes `value` out of `raw`. Gives `None` if that might not make it shorter.
    pub fn runs(&mut self, raw: &[u8], value: u8, body: &mut [u8]) -> Option<Encoded> {
        let mut scratch = self.runs.0.pop().unwrap_or_default();
        let (others, bitmap) = Buffers::split(&mut scratch, raw.len());
        Stage::Filter.begin();
        let count = kernels().compact(raw, value, bitmap, others);
        let encoded = if count == 0 {
            Some(repeat::encode(value, body))
        } else if raw.len() < MIN_RUNS_LEN {
            None
        } else {
            body[0] = value;
            let len = 1 + self.encode(&bitmap[..raw.len().div_ceil(8)], &mut body[1..]);
            let others = &others[..count];
            (len + 1 + count < raw.len()).then(|| {
                Stage::Count.begin();
                let (turn, mut histogram) =
                    (self.code_cache.take_turn(others), Histogram::sample_part(others));
                let encode = |body: &mut [u8]| {
                    self.code_cache.encode((&mut self.huffman, turn), others, &mut histogram, body)
                };
                Encoded { kind: Kind::Runs, len: len + with_kind(others, &mut body[len..], encode) }
            })
        };
        self.runs.0.push(scratch);
        encoded
    }
}

impl Decoder {
    /// Takes a runs body from the front of `body`.
    pub fn runs(&mut self, body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        let mut scratch = self.runs.0.pop().unwrap_or_default();
        let result = self.runs_in(&mut scratch, body, raw);
        self.runs.0.push(scratch);
        result
    }

    fn runs_in(
        &mut self,
        scratch: &mut Scratch,
        body: &mut &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        let len = raw.len();
        if len < MIN_RUNS_LEN {
            return Err(Damage("runs are taken out of fewer than 64 bytes"));
        }
        let value = take(body, 1)?[0];
        let (others, bitmap) = Buffers::split(scratch, len);
        self.decode(body, &mut bitmap[..len.div_ceil(8)])?;
        let bitmap = super::take_bits(&mut &*bitmap, len)?;
        let count = kernels().count_ones(&bitmap[..len.div_ceil(8)]);
        if count > 0 {
            self.huffman.decode(take_kind(body)?, body, &mut others[..count])?;
        }
        Stage::Filter.begin();
        kernels().expand(bitmap, len, value, others, raw);
        Stage::Frame.begin();
        Ok(())
    }
}
