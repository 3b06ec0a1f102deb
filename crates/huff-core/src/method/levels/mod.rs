//! Levels 2 to 9: the blocks of format version 2.

use super::{Decode, Encode, Source, blockwise};
use crate::Options;
use crate::block::{Coded, Kind};
use crate::error::Damage;

pub(super) struct Encoder {
    plain: blockwise::Encoder,
}

impl Encoder {
    pub fn new(options: &Options) -> Self {
        Self { plain: blockwise::Encoder::new(options.filter) }
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.plain.reset();
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Coded {
        self.plain.encode(source, full, body)
    }

    fn shrink(&mut self) {
        self.plain.shrink();
    }
}

pub(super) struct Decoder {
    plain: blockwise::Decoder,
}

impl Decoder {
    pub fn new(_window: usize) -> Self {
        Self { plain: blockwise::Decoder::default() }
    }
}

impl Decode for Decoder {
    fn reset(&mut self) {
        self.plain.reset();
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        self.plain.decode(kind, body, bytes, start)
    }

    fn commit(&mut self) {
        self.plain.commit();
    }

    fn shrink(&mut self) {
        self.plain.shrink();
    }
}
