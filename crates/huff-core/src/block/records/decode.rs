//! Decodes a records body, and keeps its model, palettes and tables for the next.

use super::model::{Field, Model, Step, take_integer};
use super::palette::{self, MAX_ENTRIES};
use super::{MAX_RECORD_LEN, NEW_MODEL, SAME_MODEL, STRIPE, plane, planes_of, steps, stride};
use crate::arch::{kernels, prefetch};
use crate::block::scratch::Scratch;
use crate::block::{section, take};
use crate::error::Damage;

/// The model that `body` brings, in a few words. `None` if it keeps the last one, or is damaged.
pub(crate) fn describe(mut body: &[u8]) -> Option<String> {
    let mut model = Model::default();
    let brings_one = *body.split_off_first()? == NEW_MODEL;
    (brings_one && model.read(&mut body).is_ok()).then(|| model.to_string())
}

/// The state that carries over between blocks, for one byte offset of the record.
#[derive(Clone, Default)]
struct ByteState {
    table: plane::Decoder,
    /// The palette of the field that starts here.
    entries: Vec<u64>,
    /// How many of the entries came from blocks that passed their checksum.
    committed_entries: usize,
}

/// A model, with its palettes and tables.
#[derive(Default)]
struct ModelState {
    model: Model,
    states: Vec<ByteState>,
}

impl ModelState {
    fn clear(&mut self) {
        self.model.fields.clear();
        self.states.clear();
    }

    /// Drops what bodies have added since the last commit.
    fn roll_back(&mut self) {
        for state in &mut self.states {
            state.table.roll_back();
            if state.entries.len() > state.committed_entries {
                state.entries.truncate(state.committed_entries);
                state.entries.shrink_to_fit();
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    kept: ModelState,
    /// Has a model if the latest body brought one.
    staged: ModelState,
    /// The latest body decoded without error, and has not been committed.
    pending: bool,
    planes: Scratch,
    columns: Scratch,
}

impl Decoder {
    /// Forgets the model, as at the start of a span.
    pub fn reset(&mut self) {
        self.kept.clear();
        self.pending = false;
    }

    /// Frees the working memory. What later blocks may refer to stays.
    pub fn shrink(&mut self) {
        self.kept.states.shrink_to_fit();
        *self = Self { kept: std::mem::take(&mut self.kept), ..Self::default() };
    }

    /// Takes a records body from the front of `body`. Later blocks do not depend on it unless
    /// [`commit`](Self::commit) is called next.
    pub fn decode(
        &mut self,
        sections: &mut section::Decoder,
        body: &mut &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        self.pending = false;
        self.staged.clear();
        let model_state = match take(body, 1)?[0] {
            SAME_MODEL => &mut self.kept,
            NEW_MODEL => {
                self.staged.model.read(body)?;
                &mut self.staged
            }
            _ => return Err(Damage("the first byte of a records body is invalid")),
        };
        let record_len = model_state.model.record_len();
        if record_len == 0 {
            return Err(Damage("the block reuses a model that was never sent"));
        }
        let head_len = usize::from(take(body, 1)?[0]);
        if head_len >= record_len || head_len + record_len > raw.len() {
            return Err(Damage("a block's head is as long as a record, or leaves no room for one"));
        }
        model_state.roll_back();
        model_state.states.resize_with(record_len, ByteState::default);

        let (head, rest) = raw.split_at_mut(head_len);
        let (records, tail) = rest.split_at_mut(rest.len() / record_len * record_len);
        head.copy_from_slice(take(body, head_len)?);
        let spare_entries = MAX_ENTRIES
            - model_state.states.iter().map(|state| state.committed_entries).sum::<usize>();
        let mut reader = Reader { sections, body, planes: &mut self.planes, spare_entries };
        for stripe in records.chunks_mut(STRIPE * record_len) {
            prefetch::soon(prefetch::Stream::Raw, stripe);
            reader.stripe(model_state, &mut self.columns, stripe)?;
        }
        tail.copy_from_slice(take(body, tail.len())?);
        self.pending = true;
        Ok(())
    }

    /// Keeps what the latest body brought, now that its block has passed its checksum.
    pub fn commit(&mut self) {
        if !std::mem::take(&mut self.pending) {
            return;
        }
        if !self.staged.states.is_empty() {
            std::mem::swap(&mut self.kept, &mut self.staged);
            self.staged.clear();
        }
        for state in &mut self.kept.states {
            state.table.commit();
            state.committed_entries = state.entries.len();
        }
    }
}

/// Takes stripes from the front of a body.
struct Reader<'a, 'body> {
    sections: &'a mut section::Decoder,
    body: &'a mut &'body [u8],
    planes: &'a mut Scratch,
    /// How many more entries the palettes may take.
    spare_entries: usize,
}

impl Reader<'_, '_> {
    fn stripe(
        &mut self,
        ModelState { model, states }: &mut ModelState,
        columns: &mut Scratch,
        records: &mut [u8],
    ) -> Result<(), Damage> {
        let count = records.len() / model.record_len();
        if let [field] = model.fields[..]
            && field.width.is_power_of_two()
        {
            return self.column(field, states, records);
        }
        let lanes: usize = model.positions().map(|(_, position)| position.lane()).sum();
        let columns = columns.get(lanes * stride(count));
        let (mut widths, mut start) = ([0; MAX_RECORD_LEN], 0);
        for ((field, position), width) in model.positions().zip(&mut widths) {
            let (earlier, rest) = columns.split_at_mut(start);
            let (column, room) =
                (&mut rest[..count * position.lane()], stride(count) * position.lane());
            prefetch::soon(prefetch::Stream::Raw, &records[position.offset * count..]);
            self.column(field, &mut states[position.offset..], column)?;
            if field.relative {
                steps::add_previous_field(field, column, &earlier[start - room..]);
            }
            (*width, start) = (field.width as u8, start + room);
        }
        kernels().weave(columns, stride(count), &widths[..model.fields.len()], records);
        Ok(())
    }

    /// Fills `column` with one field, whose own bytes come first in `states`.
    fn column(
        &mut self,
        field: Field,
        states: &mut [ByteState],
        column: &mut [u8],
    ) -> Result<(), Damage> {
        let lane = field.width.next_power_of_two();
        let count = column.len() / lane;
        if field.step == Step::Palette {
            self.add_entries(field.width, count, &mut states[0].entries)?;
            let width = palette::index_width(states[0].entries.len());
            let planes = self.planes(&mut states[..width], count, width)?;
            let high = planes.get(stride(count)..stride(count) + count);
            return palette::look_up(&states[0].entries, &planes[..count], high, lane, column);
        }
        let order = field.step.order();
        let first = if order > Some(0) { take_integer(self.body, field.width)? } else { 0 };
        if lane == 1 && order.is_none() {
            return states[0].table.decode(self.sections, self.body, column);
        }
        let planes = self.planes(&mut states[..field.width], count, lane)?;
        match order {
            Some(order) => steps::undo(field, order, first, planes, column),
            None => kernels().join(planes, planes_of(lane, field.step.transform(), count), column),
        }
        Ok(())
    }

    /// Takes a plane of `count` bytes for each of `states`, and adds planes of zeros up to `lane`.
    fn planes(
        &mut self,
        states: &mut [ByteState],
        count: usize,
        lane: usize,
    ) -> Result<&mut [u8], Damage> {
        let planes = self.planes.get(lane * stride(count));
        let (present, padding) = planes.split_at_mut(states.len() * stride(count));
        for (state, plane) in states.iter_mut().zip(present.chunks_mut(stride(count))) {
            state.table.decode(self.sections, self.body, &mut plane[..count])?;
        }
        padding.fill(0);
        Ok(planes)
    }

    /// Takes the entries of `width` bytes that a stripe of `count` records adds to a palette.
    fn add_entries(
        &mut self,
        width: usize,
        count: usize,
        entries: &mut Vec<u64>,
    ) -> Result<(), Damage> {
        let added = take_integer(self.body, 2)? as usize;
        if added > count.min(self.spare_entries) {
            return Err(Damage("a palette gains more entries than it has records or room for"));
        }
        self.spare_entries -= added;
        let (known, plane) = (entries.len(), self.planes.get(added));
        entries.resize(known + added, 0);
        for byte in 0..width {
            self.sections.decode(self.body, plane)?;
            for (entry, &part) in entries[known..].iter_mut().zip(&*plane) {
                *entry |= u64::from(part) << (8 * byte);
            }
        }
        Ok(())
    }
}
