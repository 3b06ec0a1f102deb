//! Writes a records body under a given model.

use super::model::{Field, Model, Step};
use super::palette::{self, MAX_ENTRIES, Palette};
use super::{NEW_MODEL, SAME_MODEL, STRIPE, plane, planes_of, steps, stride};
use crate::arch::{FieldPosition, kernels, prefetch};
use crate::block::scratch::Scratch;
use crate::block::section::{self, with_kind};
use crate::block::{repeat, stored};

/// Fewer new entries than this cannot pay for a table.
const MIN_COMPRESSED_ENTRIES: usize = 24;

/// Why no body was written.
#[derive(Debug)]
pub(super) enum Failure {
    TooLong,
    /// The field at this offset has too many values for a palette.
    Overflow(usize),
}

/// The state that the decoder will hold for one byte offset of the record.
struct ByteState {
    table: plane::Encoder,
    /// The palette of the field that starts here.
    palette: Palette,
}

#[derive(Default)]
pub(super) struct Writer {
    /// Empty until a body has brought the model.
    states: Vec<ByteState>,
    columns: Scratch,
    planes: Scratch,
}

impl Writer {
    /// Makes the next body bring its model, and so start without palettes or tables.
    pub fn forget(&mut self) {
        self.states.clear();
    }

    /// Whether the next body will bring its model.
    pub fn is_fresh(&self) -> bool {
        self.states.is_empty()
    }

    /// Frees the working memory.
    pub fn shrink(&mut self) {
        self.states.shrink_to_fit();
        (self.columns, self.planes) = Default::default();
    }

    /// Writes `raw`, whose first record starts at `head`. If the body is then discarded,
    /// [`forget`](Self::forget) must be called next.
    pub fn write(
        &mut self,
        sections: &mut section::Encoder,
        (model, head): (&Model, usize),
        raw: &[u8],
        body: &mut [u8],
    ) -> Result<usize, Failure> {
        let record_len = model.record_len();
        let mut out = Output { sections, body, len: 0, spare_entries: MAX_ENTRIES };
        if self.is_fresh() {
            [NEW_MODEL].into_iter().chain(model.bytes()).try_for_each(|byte| out.put(&[byte]))?;
            let state = || ByteState { table: plane::Encoder::NEW, palette: Palette::default() };
            self.states.resize_with(record_len, state);
        } else {
            out.put(&[SAME_MODEL])?;
        }
        out.spare_entries -=
            self.states.iter().map(|state| state.palette.entries.len()).sum::<usize>();

        let (head, rest) = raw.split_at(head);
        let (mut records, tail) = rest.split_at(rest.len() / record_len * record_len);
        out.put(&[head.len() as u8])?;
        out.put(head)?;
        while let Some(now @ [_, ..]) = records.split_off(..records.len().min(STRIPE * record_len))
        {
            if !records.is_empty() {
                prefetch::soon(prefetch::Stream::Raw, records);
            }
            self.stripe(&mut out, model, now)?;
        }
        out.put(tail)?;
        if out.len < raw.len() { Ok(out.len) } else { Err(Failure::TooLong) }
    }

    fn stripe(&mut self, out: &mut Output, model: &Model, records: &[u8]) -> Result<(), Failure> {
        let count = records.len() / model.record_len();
        let widest = model.positions().fold(1, |widest, (_, position)| position.lane().max(widest));
        let room = widest * stride(count);
        let (mut own, rest) = self.columns.get(3 * room).split_at_mut(room);
        let (mut before, codes) = rest.split_at_mut(room);
        let planes = self.planes.get(room);
        for (field, position) in model.positions() {
            let len = count * position.lane();
            let mut column = records;
            if position.record_len != position.lane() || position.width != position.lane() {
                std::mem::swap(&mut own, &mut before);
                kernels().extract(records, position, own);
                column = &own[..len];
            }
            if field.relative {
                steps::subtract_previous_field(field, column, before);
                column = &before[..len];
            }
            let states = &mut self.states[position.offset..];
            let transformed = out.step(field, position, &mut states[0].palette, column, codes)?;
            let Transformed { mut bytes, lane, width } = transformed;
            if lane > 1 {
                kernels().split(bytes, planes_of(lane, field.step.transform(), count), planes);
                bytes = planes;
            }
            for (state, plane) in states[..width].iter_mut().zip(bytes.chunks(stride(count))) {
                out.put_section(&plane[..count], |sections, plane, out| {
                    state.table.encode(sections, plane, out)
                })?;
            }
        }
        Ok(())
    }
}

/// A column after its step. The low `width` bytes of each `lane` become planes.
struct Transformed<'a> {
    bytes: &'a [u8],
    lane: usize,
    width: usize,
}

/// A body that is being written.
struct Output<'a> {
    sections: &'a mut section::Encoder,
    body: &'a mut [u8],
    len: usize,
    /// How many more entries the palettes may take.
    spare_entries: usize,
}

impl Output<'_> {
    fn put(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let room = self.body[self.len..].get_mut(..bytes.len()).ok_or(Failure::TooLong)?;
        room.copy_from_slice(bytes);
        self.len += bytes.len();
        Ok(())
    }

    /// Lets `encode` write `raw` as a section, if there is room for its worst case.
    fn put_section(
        &mut self,
        raw: &[u8],
        encode: impl FnOnce(&mut section::Encoder, &[u8], &mut [u8]) -> usize,
    ) -> Result<(), Failure> {
        let room = self.body[self.len..].get_mut(..raw.len() + plane::SLACK);
        self.len += encode(self.sections, raw, room.ok_or(Failure::TooLong)?);
        Ok(())
    }

    /// Puts `column` through its field's step, and writes what comes before the planes.
    fn step<'a>(
        &mut self,
        field: Field,
        position: FieldPosition,
        palette: &mut Palette,
        column: &'a [u8],
        codes: &'a mut [u8],
    ) -> Result<Transformed<'a>, Failure> {
        let (lane, width) = (position.lane(), position.width);
        if field.step == Step::Palette {
            let (known, indices) = (palette.entries.len(), &mut codes[..column.len() / lane * 2]);
            palette
                .index(column, lane, known + self.spare_entries, indices)
                .ok_or(Failure::Overflow(position.offset))?;
            self.entries(&palette.entries[known..], width)?;
            let width = palette::index_width(palette.entries.len());
            return Ok(Transformed { bytes: indices, lane: 2, width });
        }
        let Some(order) = field.step.order() else {
            return Ok(Transformed { bytes: column, lane, width });
        };
        if order > 0 {
            self.put(&column[..width])?;
        }
        steps::apply(field, order, column, codes);
        Ok(Transformed { bytes: &codes[..column.len()], lane, width })
    }

    /// Writes the entries of `width` bytes that a palette has gained.
    fn entries(&mut self, added: &[u64], width: usize) -> Result<(), Failure> {
        self.spare_entries -= added.len();
        self.put(&(added.len() as u16).to_le_bytes())?;
        if added.is_empty() {
            return Ok(());
        }
        let plane = &mut [0; palette::MAX_USEFUL][..added.len()];
        for byte in 0..width {
            plane
                .iter_mut()
                .zip(added)
                .for_each(|(part, entry)| *part = (entry >> (8 * byte)) as u8);
            self.put_section(plane, |sections, plane, out| match plane.len() {
                _ if plane::is_constant(plane) => {
                    with_kind(plane, out, |body| repeat::encode(plane[0], body))
                }
                ..MIN_COMPRESSED_ENTRIES => {
                    with_kind(plane, out, |body| stored::encode(plane, body))
                }
                _ => sections.encode(plane, out),
            })?;
        }
        Ok(())
    }
}
