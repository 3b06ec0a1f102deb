//! Hands each block to the decoder of its kind, and keeps what later blocks may refer to.

use crate::Dictionary;
use crate::arch::matches::Output;
use crate::block::{Kind, columns, matches, message, preset, records, whole};
use crate::error::Damage;
use crate::method::{Decode, blockwise};
use crate::sequence::RepeatOffsets;

#[derive(Default)]
pub(in crate::method) struct Decoder {
    /// The largest offset. With a dictionary, only the bytes that are there limit it.
    window: usize,
    dictionary: Option<Dictionary>,
    level1: blockwise::Decoder,
    matches: matches::Decoder,
    message: message::Decoder,
    records: records::Decoder,
    repeat_offsets: RepeatOffsets,
    /// The kind of the block just decoded and the offsets after it, until it is committed.
    staged: Option<(Kind, RepeatOffsets)>,
    /// Whether nothing has touched the state since it was reset, as no preset body does.
    is_fresh: bool,
}

impl Decoder {
    pub fn new(window: usize, dictionary: Option<&Dictionary>) -> Self {
        let mut decoder = Self::default();
        decoder.reconfigure(window, dictionary);
        decoder
    }
}

impl Decode for Decoder {
    fn reconfigure(&mut self, window: usize, dictionary: Option<&Dictionary>) {
        self.window = if dictionary.is_some() { usize::MAX } else { window };
        self.message.first = dictionary.and_then(Dictionary::message_tables);
        self.dictionary = dictionary.cloned();
        self.is_fresh = false;
        self.reset();
    }

    fn reset(&mut self) {
        if std::mem::replace(&mut self.is_fresh, true) {
            return;
        }
        self.level1.reset();
        self.message.reset();
        self.records.reset();
        self.repeat_offsets =
            self.dictionary.as_ref().map(Dictionary::repeat_offsets).unwrap_or_default();
        self.staged = None;
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        self.staged = None;
        if kind == Kind::Modelled {
            let trained = self.dictionary.as_ref().and_then(Dictionary::trained);
            let dictionary = trained.ok_or(Damage("the block needs a trained dictionary"))?;
            return preset::decode(
                dictionary.decode_tables(),
                dictionary.padded_content(),
                body,
                &mut bytes[start..],
            );
        }
        self.is_fresh = false;
        let dictionary = self.dictionary.as_ref().map_or(&[][..], Dictionary::content);
        let (mut repeat_offsets, out) =
            (self.repeat_offsets, Output { dictionary, bytes, written: start });
        let sections = &mut self.level1.sections;
        match kind {
            Kind::Matches => whole(body, |body| {
                self.matches.decode(sections, body, self.window, &mut repeat_offsets, out)
            }),
            Kind::Message => whole(body, |body| {
                self.message.decode(sections, body, self.window, &mut repeat_offsets, out)
            }),
            Kind::Records => {
                whole(body, |body| self.records.decode(sections, body, &mut out.bytes[start..]))
            }
            Kind::Columns => {
                columns::decode(sections, &mut self.matches, body, &mut out.bytes[start..])
            }
            _ => self.level1.decode(kind, body, out.bytes, start),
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
            Kind::Columns => self.reset(),
            _ => self.level1.commit(),
        }
    }

    fn shrink(&mut self) {
        self.level1.shrink();
        self.message.shrink();
        self.records.shrink();
        self.matches = matches::Decoder::default();
    }
}
