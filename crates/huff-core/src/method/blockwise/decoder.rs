//! Decodes every ordinary block kind, and keeps the latest table for the blocks that reuse it.

use crate::block::planes::Planes;
use crate::block::{Kind, section, serial, table, whole};
use crate::code::canonical::Canonical;
use crate::error::Damage;
use crate::method::Decode;

#[derive(Default)]
pub(in crate::method) struct Decoder {
    refuses_filters: bool,
    sections: section::Decoder,
    planes: Planes,
    code: Option<Canonical>,
    /// Built from `code` when a serial block first needs it.
    serial: Option<serial::Decoder>,
}

impl Decoder {
    /// The decoder for a method that has no filters.
    pub fn unfiltered() -> Self {
        Self { refuses_filters: true, ..Self::default() }
    }

    fn take(&mut self, kind: Kind, body: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        if matches!(kind, Kind::Pivot | Kind::Serial) {
            self.serial = None;
            self.code = Some(table::read(body)?);
        }
        let code = self.code.as_ref().ok_or(Damage("the block reuses a table that was never sent"));
        match kind {
            Kind::Stored | Kind::Repeat => self.sections.huffman.decode(kind, body, plain),
            Kind::Pivot | Kind::PivotReuse => self.sections.huffman.pivot(code?, body, plain),
            Kind::Serial | Kind::SerialReuse => {
                let code = code?;
                self.serial
                    .get_or_insert_with(|| serial::Decoder::new(code))
                    .decode(code, body, plain)
            }
            Kind::Planes if !self.refuses_filters => {
                self.planes.decode(&mut self.sections, body, plain)
            }
            Kind::Runs if !self.refuses_filters => self.sections.runs(body, plain),
            Kind::Planes | Kind::Runs | Kind::Modelled => Err(Damage::WRONG_KIND),
        }
    }
}

impl Decode for Decoder {
    fn reset(&mut self) {
        self.code = None;
    }

    fn decode(&mut self, kind: Kind, body: &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        whole(body, |body| self.take(kind, body, plain))
    }
}
