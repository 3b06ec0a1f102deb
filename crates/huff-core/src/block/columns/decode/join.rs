//! Reads the shapes and the rows, and copies each row's fields to the output.

use super::lists::{Lists, NO_NEIGHBOURS};
use super::{Cell, MAX_COLUMNS, TOO_MANY, WRONG_LEN, narrow};
use crate::arch::text::prefetch;
use crate::arch::vectorised;
use crate::error::Damage;

/// Up to this many bytes a field, on average, fields are copied in the shorter of two steps.
const MAX_SHORT_FIELD_LEN: usize = 12;

/// A column's fields are fetched two cache lines ahead, since the CPU follows only a few such streams.
const FIELDS_AHEAD: usize = 16;

#[derive(Default)]
pub(super) struct Rows {
    /// Each shape, as a range of `columns`.
    shapes: Vec<Cell>,
    columns: Vec<u32>,
    /// Each row's shape.
    rows: Vec<u32>,
    /// How many rows have each shape, and how many fields each column has.
    uses: Vec<usize>,
    counts: Vec<usize>,
}

impl Rows {
    pub fn read(
        &mut self,
        lists: &mut Lists<'_>,
        raw_len: usize,
        integers: &mut Vec<u64>,
    ) -> Result<(), Damage> {
        let column_count = lists.count(MAX_COLUMNS.min(raw_len))?;
        let (shape_count, row_count) = (lists.count(raw_len)?, lists.count(raw_len)?);
        let mut end = 0;
        self.shapes.clear();
        for &len in lists.integers(shape_count, NO_NEIGHBOURS, integers)? {
            if !(1..=(raw_len - end) as u64).contains(&len) {
                return Err(TOO_MANY);
            }
            self.shapes.push(Cell::between(end, end + len as usize));
            end += len as usize;
        }
        self.columns.resize(end, 0);
        narrow(lists.integers(end, NO_NEIGHBOURS, integers)?, column_count, &mut self.columns)?;
        self.rows.resize(row_count, 0);
        narrow(lists.integers(row_count, NO_NEIGHBOURS, integers)?, shape_count, &mut self.rows)?;

        for (counts, len) in [(&mut self.uses, shape_count), (&mut self.counts, column_count)] {
            counts.clear();
            counts.resize(len, 0);
        }
        self.rows.iter().for_each(|&shape| self.uses[shape as usize] += 1);
        let mut fields = 0;
        for (shape, &uses) in self.shapes.iter().zip(&self.uses) {
            fields += u64::from(shape.len) * uses as u64;
            if fields > raw_len as u64 {
                return Err(TOO_MANY);
            }
            for &column in &self.columns[shape.start()..shape.end()] {
                self.counts[column as usize] += uses;
            }
        }
        if self.counts.contains(&0) { Err(Damage("a column has no field")) } else { Ok(()) }
    }

    /// How many fields each column has.
    pub fn counts(&self) -> &[usize] {
        &self.counts
    }

    /// Fills `raw`. `cells` are each column's fields in turn, which lie in the padded `bytes`.
    pub fn join(&mut self, bytes: &[u8], cells: &[Cell], raw: &mut [u8]) -> Result<(), Damage> {
        // Each column's count becomes the position of its next field.
        let mut total = 0;
        for count in &mut self.counts {
            total += std::mem::replace(count, total);
        }
        match raw.len() <= MAX_SHORT_FIELD_LEN * total {
            true => self.copy::<32>(bytes, cells, raw),
            false => self.copy::<64>(bytes, cells, raw),
        }
    }

    fn copy<const STEP: usize>(
        &mut self,
        bytes: &[u8],
        cells: &[Cell],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        let Self { shapes, columns, rows, counts, .. } = self;
        vectorised(
            #[inline(always)]
            move || {
                let mut raw = raw;
                let cursors = &mut counts[..];
                for &shape in &*rows {
                    let shape = shapes[shape as usize];
                    for &column in &columns[shape.start()..shape.end()] {
                        let cursor = &mut cursors[column as usize];
                        let cell = cells[*cursor];
                        prefetch(cells, *cursor + FIELDS_AHEAD);
                        *cursor += 1;
                        match raw.first_chunk_mut::<STEP>() {
                            Some(out) if cell.len() <= STEP => {
                                out.copy_from_slice(&bytes[cell.start()..cell.start() + STEP]);
                            }
                            _ => copy_exactly(cell.of(bytes), raw)?,
                        }
                        raw = &mut std::mem::take(&mut raw)[cell.len()..];
                    }
                }
                if raw.is_empty() { Ok(()) } else { Err(WRONG_LEN) }
            },
        )
    }
}

#[cold]
#[inline(never)]
fn copy_exactly(text: &[u8], out: &mut [u8]) -> Result<(), Damage> {
    out.get_mut(..text.len()).ok_or(WRONG_LEN)?.copy_from_slice(text);
    Ok(())
}
