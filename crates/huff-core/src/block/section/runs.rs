//! A runs body: one common value, a bitmap of where the other bytes are, and those bytes.
//!
//! A Huffman code spends at least a bit on each byte, which is far too much for a long run. Here
//! the bitmap and the other bytes are a section each. The bitmap is compressed as bytes, and may be
//! a runs body in turn, so a long run costs an eighth as much at each depth. The other bytes may
//! not.

use super::{Decoder, Encoder, take_kind, with_kind};
use crate::arch::{kernels, whole_chunks};
use crate::block::scratch::Scratch;
use crate::block::stages::Stage;
use crate::block::{Encoded, Kind, MIN_RUNS_LEN, repeat, take, take_bits};
use crate::code::histogram::Histogram;
use crate::error::Damage;

/// Room for the other bytes and for the bitmap of `len` bytes.
fn split_buffer(scratch: &mut Scratch, len: usize) -> (&mut [u8], &mut [u8]) {
    let room = whole_chunks(len);
    scratch.get(room + room / 8).split_at_mut(room)
}

impl Encoder {
    /// Writes `raw` as runs of `value`. Returns `None` if that might not be shorter.
    pub fn runs(&mut self, raw: &[u8], value: u8, body: &mut [u8]) -> Option<Encoded> {
        let mut scratch = self.runs_buffers.pop().unwrap_or_default();
        let (others, bitmap) = split_buffer(&mut scratch, raw.len());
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
                let cache_index = self.code_caches.next_index(others.len());
                let mut histogram = Histogram::sample_part(others);
                let encode = |body: &mut [u8]| {
                    self.encode_huffman(cache_index, others, &mut histogram, body)
                };
                Encoded { kind: Kind::Runs, len: len + with_kind(others, &mut body[len..], encode) }
            })
        };
        self.runs_buffers.push(scratch);
        encoded
    }
}

impl Decoder {
    /// Takes a runs body from the front of `body`.
    pub fn runs(&mut self, body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        let mut scratch = self.runs_buffers.pop().unwrap_or_default();
        let result = self.runs_in(&mut scratch, body, raw);
        self.runs_buffers.push(scratch);
        result
    }

    #[inline]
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
        let (others, bitmap) = split_buffer(scratch, len);
        self.decode(body, &mut bitmap[..len.div_ceil(8)])?;
        let bitmap = take_bits(&mut &*bitmap, len)?;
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
