//! Decodes the strings, prints each column's entries, and joins the rows.
//!
//! An entry is printed once, with its column's constant text around it, so that a field is a single
//! copy. Every count is held against the block's length before it sizes anything.

mod entries;
mod join;
mod lists;
mod strings;

use std::cell;

use entries::Entries;
use join::Rows;
use lists::{Known, Lists};

use super::{Cell, MAX_COLUMNS, MAX_PATTERNS, form};
use crate::arch::vectorised;
use crate::block::scratch::{Scratch, Spare, with_memory};
use crate::block::{matches, section};
use crate::error::Damage;

const TOO_MANY: Damage = Damage("the columns have counts that the block cannot hold");
const NO_SUCH: Damage =
    Damage("the columns name an entry, a shape or a column that does not exist");
const WRONG_LEN: Damage = Damage("the columns' rows are not as long as the block");
const UNKNOWN: Damage = Damage("a column or a list is of an unknown form");

/// Copies may run this far past the end of their source or their target.
const PADDING: usize = 512;

#[derive(Default)]
struct Memory {
    /// The strings, and then the printed entries.
    bytes: Scratch,
    string_ends: Vec<usize>,
    rows: Rows,
    columns: Columns,
}

thread_local! {
    static MEMORY: Spare<Memory> = const { cell::Cell::new(None) };
}

/// Takes all of `body`, and fills `raw`.
pub(crate) fn decode(
    sections: &mut section::Decoder,
    matches: &mut matches::Decoder,
    mut body: &[u8],
    raw: &mut [u8],
) -> Result<(), Damage> {
    with_memory(&MEMORY, |Memory { bytes, string_ends, rows, columns }| {
        let pool_len = strings::take_ends(&mut body, raw.len(), string_ends)?;
        let bytes = bytes.get(pool_len + raw.len() + 2 * PADDING);
        strings::decode(sections, matches, &mut body, string_ends, bytes)?;
        let (pool, printed) = bytes.split_at_mut(pool_len + PADDING);
        let mut lists = Lists::new(pool, string_ends, body);
        rows.read(&mut lists, raw.len(), &mut columns.integers)?;
        let entries = Entries::new(pool, printed, raw.len(), &mut columns.cells);
        vectorised(
            #[inline(always)]
            || columns.fields.read(&mut lists, rows.counts(), entries, &mut columns.integers),
        )?;
        lists.finish()?;
        rows.join(bytes, &columns.cells, raw)
    })
}

/// What a body holds, as in `19 columns, 2 shapes`, if it begins as a valid one for `raw_len` bytes.
pub(crate) fn describe(mut body: &[u8], raw_len: usize) -> Option<String> {
    with_memory(&MEMORY, |Memory { bytes, string_ends, .. }| {
        let pool = bytes.get(strings::take_ends(&mut body, raw_len, string_ends).ok()? + PADDING);
        let (mut sections, mut matches) = Default::default();
        strings::decode(&mut sections, &mut matches, &mut body, string_ends, pool).ok()?;
        let columns = Lists::new(pool, string_ends, body).count(MAX_COLUMNS).ok()?;
        Some(format!("{columns} column{}", if columns == 1 { "" } else { "s" }))
    })
}

#[derive(Default)]
struct Columns {
    /// Where each field lies in the bytes, column after column.
    cells: Vec<Cell>,
    fields: Fields,
    integers: Vec<u64>,
}

#[derive(Default)]
struct Fields {
    /// The index of each field, column after column, for those that have a palette.
    indices: Vec<u32>,
    known: Vec<Known>,
    texts: Vec<Cell>,
    choices: Vec<u64>,
}

impl Fields {
    /// Reads the columns, which have `counts` fields.
    #[inline(always)]
    fn read(
        &mut self,
        lists: &mut Lists<'_>,
        counts: &[usize],
        mut entries: Entries<'_>,
        integers: &mut Vec<u64>,
    ) -> Result<(), Damage> {
        self.known.clear();
        let total = counts.iter().sum();
        if self.indices.len() < total {
            self.indices.resize(total, 0);
        }
        let mut start = 0;
        for &count in counts {
            let (earlier, rest) = self.indices.split_at_mut(start);
            let (indices, neighbours) = (&mut rest[..count], (&self.known[..], &*earlier));
            let (form, prefix) = (lists.number()?, lists.constant()?);
            let is_indexed = form > form::NUMBERS;
            if form == form::CONSTANT {
                entries.in_place(&[prefix])?;
                entries.repeat_last(count);
            } else {
                let affixes = [prefix, lists.constant()?];
                let len = if is_indexed { lists.count(count)? } else { count };
                match if is_indexed { form - form::INDEXED } else { form } {
                    form::TEXT => {
                        lists.texts(len, &mut self.texts, integers)?;
                        entries.texts(affixes, &self.texts)?;
                    }
                    form::NUMBERS => {
                        let patterns = lists.count(MAX_PATTERNS.min(len))?;
                        lists.texts(patterns, &mut self.texts, integers)?;
                        let choices = match patterns {
                            1 => None,
                            _ => Some(lists.integers(len, neighbours, &mut self.choices)?),
                        };
                        let values = lists.integers(len, neighbours, integers)?;
                        entries.numbers(affixes, &self.texts, choices, values)?;
                    }
                    _ => return Err(UNKNOWN),
                }
                if is_indexed {
                    narrow(lists.integers(count, neighbours, integers)?, len, indices)?;
                    entries.look_up(len, indices, &mut self.texts);
                }
            }
            self.known.push(Known { start, count, is_indexed });
            start += if is_indexed { count } else { 0 };
        }
        Ok(())
    }
}

/// Writes each of `integers`, which must be under `limit`.
#[inline(always)]
fn narrow(integers: &[u64], limit: usize, out: &mut [u32]) -> Result<(), Damage> {
    // The top bit of a difference stands in for a comparison, which few CPUs have for such vectors.
    let (last, mut faults) = (limit as u64 - 1, 0);
    for (out, &integer) in out.iter_mut().zip(integers) {
        faults |= integer | last.wrapping_sub(integer);
        *out = integer as u32;
    }
    if faults >> 63 == 0 { Ok(()) } else { Err(NO_SUCH) }
}
