//! Cuts text into rows and fields, and sorts the fields into columns.
//!
//! A splitter only ever picks where to cut. Whatever it picks, the leads and cells of its rows add
//! up to the text, so a wrong guess costs size and nothing else.

mod detect;
mod json;
mod keyed;
mod log;
mod separated;

use super::{Cell, MAX_COLUMNS};

/// A kind of text that has rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Rows of `width` values, as in CSV or SQL inserts.
    Separated {
        marks: separated::Marks,
        width: usize,
    },
    Json,
    /// Lines whose fields are the words that hold a digit.
    Log {
        newline: u8,
    },
}

/// The fields of one column.
#[derive(Default)]
pub(super) struct Column {
    /// The constant text before each of them.
    pub lead: Cell,
    pub cells: Vec<Cell>,
}

/// A block, split.
#[derive(Default)]
pub(super) struct Table {
    /// Those from `count` on only keep their memory.
    columns: Vec<Column>,
    count: usize,
    /// Lists of columns, in two bytes each, and for each row the list that is its shape.
    pub shapes: Vec<u8>,
    pub rows: Vec<Cell>,
}

impl Table {
    pub fn split(&mut self, text: &[u8], dialect: Dialect) {
        // Another block's columns may have been long where this one's are short.
        let held: usize = self.columns.iter().map(|column| column.cells.capacity()).sum();
        if held > text.len() {
            self.columns.clear();
        }
        self.count = 0;
        self.shapes.clear();
        self.rows.clear();
        match dialect {
            Dialect::Separated { marks, width } => separated::split(text, marks, width, self),
            Dialect::Json => json::split(text, self),
            Dialect::Log { newline } => log::split(text, newline, self),
        }
    }

    /// None of them is empty.
    pub fn columns(&self) -> &[Column] {
        &self.columns[..self.count]
    }

    /// Adds a column, which the caller gives a cell. There are fewer than [`MAX_COLUMNS`].
    fn add_column(&mut self, lead: Cell) -> u16 {
        debug_assert!(self.count < MAX_COLUMNS);
        if self.count == self.columns.len() {
            self.columns.push(Column::default());
        }
        let column = &mut self.columns[self.count];
        column.lead = lead;
        column.cells.clear();
        self.count += 1;
        self.count as u16 - 1
    }

    /// Adds a field to the current row.
    #[inline(always)]
    fn push(&mut self, column: u16, cell: Cell) {
        self.columns[usize::from(column)].cells.push(cell);
        self.shapes.extend_from_slice(&column.to_le_bytes());
    }

    /// Ends the row whose shape began at `start`, if it has a field.
    #[inline(always)]
    fn end_row(&mut self, start: usize) {
        if start < self.shapes.len() {
            self.rows.push(Cell::between(start, self.shapes.len()));
        }
    }
}

/// The set bits of `mask`, from the lowest.
#[inline(always)]
fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
