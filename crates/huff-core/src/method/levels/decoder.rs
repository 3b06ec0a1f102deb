//! Hands each block to the decoder of its kind, and keeps what later blocks may refer to.

use crate::arch::matches::{Output, RepeatOffsets};
use crate::block::{Kind, matches, message, records, whole};
use crate::error::Damage;
use crate::method::{Decode, blockwise};

pub(in crate::method) struct Decoder {
    window: usize,
    raw: blockwise::Decoder,
    matches: matches::Decoder,
    message: message::Decoder,
    records: records::Decoder,
    repeat_offsets: RepeatOffsets,
    /// The kind of the block just decoded and the offsets after it, until it is committed.
    staged: Option<(Kind, RepeatOffsets)>,
}

impl Decoder {
    pub fn new(window: usize) -> Self {
        let (raw, matches, message, records, repeat_offsets) = Default::default();
        Self { window, raw, matches, message, records, repeat_offsets, staged: None }
    }
}

impl Decode for Decoder {
    fn reset(&mut self) {
        self.raw.reset();
        self.message.reset();
        self.records.reset();
        (self.repeat_offsets, self.staged) = Default::default();
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        self.staged = None;
        let (mut repeat_offsets, out) = (self.repeat_offsets, Output { bytes, written: start });
        let sections = &mut self.raw.sections;
        match kind {
            Kind::Matches => whole(body, |body| {
                self.matches.decode(sections, body, self.window, &mut repeat_offsets, out)
            }),
            Kind::Message => {
                whole(body, |body| self.message.decode(body, self.window, &mut repeat_offsets, out))
            }
            Kind::Records => {
                whole(body, |body| self.records.decode(sections, body, &mut out.bytes[start..]))
            }
            _ => self.raw.decode(kind, body, out.bytes, start),
        }?;
        self.staged = Some((kind, repeat_offsets));
        Ok(())
    }

    fn commit(&mut self) {
        let Some((kind, repeat_offsets)) = self.staged.take() else { return };
        self.repeat_offsets = repeat_offsets;
        match kind {
            Kind::Matches => {}
            Kind::Message => self.message.commit(),
            Kind::Records => self.records.commit(),
            _ => self.raw.commit(),
        }
    }

    fn shrink(&mut self) {
        self.raw.shrink();
        self.message.shrink();
        self.records.shrink();
        self.matches = matches::Decoder::default();
    }
}
