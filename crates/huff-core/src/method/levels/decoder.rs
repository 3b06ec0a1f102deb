//! Hands each block to the decoder of its kind, and keeps what later blocks may refer to.

use crate::arch::matches::{Output, Recent};
use crate::block::{Kind, matches, message, records, whole};
use crate::error::Damage;
use crate::method::{Decode, blockwise};

pub(in crate::method) struct Decoder {
    window: usize,
    plain: blockwise::Decoder,
    matches: matches::Decoder,
    message: message::Decoder,
    records: records::Decoder,
    recent: Recent,
    /// The kind of the block just decoded and the offsets after it, until it is committed.
    staged: Option<(Kind, Recent)>,
}

impl Decoder {
    pub fn new(window: usize) -> Self {
        let (plain, matches, message, records, recent) = Default::default();
        Self { window, plain, matches, message, records, recent, staged: None }
    }
}

impl Decode for Decoder {
    fn reset(&mut self) {
        self.plain.reset();
        self.message.reset();
        self.records.reset();
        (self.recent, self.staged) = Default::default();
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        self.staged = None;
        let (mut recent, out) = (self.recent, Output { bytes, written: start });
        let sections = &mut self.plain.sections;
        match kind {
            Kind::Matches => whole(body, |body| {
                self.matches.decode(sections, body, self.window, &mut recent, out)
            }),
            Kind::Message => {
                whole(body, |body| self.message.decode(body, self.window, &mut recent, out))
            }
            Kind::Records => {
                whole(body, |body| self.records.decode(sections, body, &mut out.bytes[start..]))
            }
            _ => self.plain.decode(kind, body, out.bytes, start),
        }?;
        self.staged = Some((kind, recent));
        Ok(())
    }

    fn commit(&mut self) {
        let Some((kind, recent)) = self.staged.take() else { return };
        self.recent = recent;
        match kind {
            Kind::Matches => {}
            Kind::Message => self.message.commit(),
            Kind::Records => self.records.commit(),
            _ => self.plain.commit(),
        }
    }

    fn shrink(&mut self) {
        self.plain.shrink();
        self.message.shrink();
        self.records.shrink();
        self.matches = matches::Decoder::default();
    }
}
