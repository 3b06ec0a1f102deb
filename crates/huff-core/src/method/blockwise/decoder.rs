//! Decodes level 1's kinds of block, and keeps the latest table for the blocks that reuse it.

use crate::block::planes::Planes;
use crate::block::{Kind, section, serial, whole};
use crate::code::canonical::Canonical;
use crate::error::Damage;
use crate::method::{Decode, kept_table};

#[derive(Default)]
pub(in crate::method) struct Decoder {
    refuses_filters: bool,
    pub sections: section::Decoder,
    planes: Planes,
    kept: Option<Canonical>,
    /// The table of the block just decoded, until that is committed.
    staged: Option<Canonical>,
    /// Built for the table in use when a serial block first needs it.
    serial: Option<serial::Decoder>,
}

impl Decoder {
    /// The decoder for a method that has no filters.
    pub fn unfiltered() -> Self {
        Self { refuses_filters: true, ..Self::default() }
    }

    fn take(&mut self, kind: Kind, body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
        if self.staged.take().is_some() {
            self.serial = None;
        }
        if kept_table::is_sent_by(kind) {
            self.serial = None;
            self.staged = Some(self.sections.huffman.tables.read(body)?.clone());
        }
        let code = self.staged.as_ref().or(self.kept.as_ref()).ok_or(Damage::NO_TABLE);
        match kind {
            Kind::Stored | Kind::Repeat => self.sections.huffman.decode(kind, body, raw),
            Kind::Pivot | Kind::PivotReuse => self.sections.huffman.pivot(code?, body, raw),
            Kind::Serial | Kind::SerialReuse => {
                let code = code?;
                self.serial
                    .get_or_insert_with(|| serial::Decoder::new(code))
                    .decode(code, body, raw)
            }
            Kind::Planes if !self.refuses_filters => {
                self.planes.decode(&mut self.sections, body, raw)
            }
            Kind::Runs if !self.refuses_filters => self.sections.runs(body, raw),
            _ => Err(Damage::WRONG_KIND),
        }
    }
}

impl Decode for Decoder {
    fn reset(&mut self) {
        (self.kept, self.staged) = (None, None);
    }

    fn decode(
        &mut self,
        kind: Kind,
        body: &[u8],
        bytes: &mut [u8],
        start: usize,
    ) -> Result<(), Damage> {
        whole(body, |body| self.take(kind, body, &mut bytes[start..]))
    }

    fn commit(&mut self) {
        if self.staged.is_some() {
            self.kept = self.staged.take();
        }
    }

    fn shrink(&mut self) {
        (self.sections, self.planes) = Default::default();
    }
}
