//! Splits values that a separator divides. Each cell includes the separator or newline after it.
//!
//! Rows of the usual width share one set of columns, which therefore line up. Other rows get a second
//! set, so they disturb nothing.

use super::{Cell, MAX_COLUMNS, Table, bits};
use crate::arch::text::{mask, window};
use crate::arch::{CHUNK, vectorised};

/// The most fields in a row, which leaves room for both sets of columns.
pub(super) const MAX_WIDTH: usize = MAX_COLUMNS / 2 - 1;

/// The text is scanned in tiles of this length, whose bounds stay in the first-level cache.
const TILE_LEN: usize = 16 << 10;

/// A row's end is taken to be quoted only if the quote closes within this many bytes.
const MAX_QUOTED_LEN: usize = 4 << 10;

/// The bytes that have a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Marks {
    pub(super) separator: u8,
    pub(super) quote: u8,
    pub(super) newline: u8,
    /// Whether `),` ends a row too, as in an SQL insert of many.
    pub(super) tuples: bool,
}

/// Finds the ends of fields and rows, a chunk at a time.
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    marks: Marks,
    /// All ones within quotes.
    quoted: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], marks: Marks) -> Self {
        Self { text, marks, quoted: 0 }
    }

    /// The last bytes of fields in the chunk at `at`, and those of them that end a row.
    #[inline(always)]
    pub fn scan(&mut self, at: usize) -> (u64, u64) {
        let Marks { separator, quote, newline, tuples } = self.marks;
        let chunk = window::<CHUNK>(self.text, at);
        let all = |byte: u8| mask::<CHUNK>(|index| chunk[index] == byte);
        let after = |byte: u8| all(byte) << 1 | u64::from(at > 0 && self.text[at - 1] == byte);
        let (separators, newlines, quotes) = (all(separator), all(newline), all(quote));
        let row_ends = if tuples { newlines | separators & after(b')') } else { newlines };
        let mut quoted = 0;
        if quotes | self.quoted != 0 {
            // A backslash escapes a quote, unless that ends a field, as after a Windows path.
            let escaped = after(b'\\') & !((separators | newlines) >> 1);
            quoted = running_parity(quotes & !escaped) ^ self.quoted;
            let mut unsettled = row_ends;
            while unsettled & quoted != 0 {
                let bit = (unsettled & quoted).trailing_zeros();
                if !self.closes_after(at + bit as usize) {
                    quoted ^= u64::MAX << bit;
                }
                unsettled &= u64::MAX << bit << 1;
            }
            self.quoted = (quoted >> 63).wrapping_neg();
        }
        ((separators | newlines) & !quoted, row_ends & !quoted)
    }

    /// Whether the first quote after `at` looks as if it closes a field. If not, the one before was
    /// a stray, which thus spoils only its own row.
    #[cold]
    fn closes_after(&self, at: usize) -> bool {
        let Marks { separator, quote, .. } = self.marks;
        let is_bound = |byte: u8| byte == separator || matches!(byte, b'\n' | b'\r' | b')');
        (at..self.text.len().min(at + MAX_QUOTED_LEN))
            .step_by(CHUNK)
            .find_map(|start| {
                let chunk = window::<CHUNK>(self.text, start);
                bits(mask::<CHUNK>(|index| chunk[index] == quote)).next().map(|bit| start + bit)
            })
            .is_some_and(|found| {
                let [before, _, after] = window(self.text, found - 1);
                before != separator
                    && before != b'('
                    && (is_bound(after) || after == quote && !is_bound(before))
            })
    }
}

/// Each bit becomes the XOR of itself and all below it.
#[inline(always)]
fn running_parity(mut bits: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        bits ^= bits << shift;
    }
    bits
}

pub(super) fn split(text: &[u8], marks: Marks, width: usize, table: &mut Table) {
    let (mut scanner, mut rows) = (Scanner::new(text, marks), Rows::new(width));
    // Where each field starts, from the first of an unfinished row, and which fields start a row.
    let (mut bounds, mut row_starts, mut count) = (vec![0u32], Vec::new(), 1);
    for tile in (0..text.len()).step_by(TILE_LEN) {
        bounds.resize(bounds.len().max(count + TILE_LEN + CHUNK), 0);
        row_starts.clear();
        vectorised(
            #[inline(always)]
            || {
                for at in (tile..text.len().min(tile + TILE_LEN)).step_by(CHUNK) {
                    let (ends, row_ends) = scanner.scan(at);
                    for bit in bits(row_ends) {
                        row_starts.push(count + (ends & !(u64::MAX << bit)).count_ones() as usize);
                    }
                    let room = bounds[count..].first_chunk_mut().expect("a bound for each byte");
                    count += list_bits(ends, at as u32 + 1, room);
                }
            },
        );
        rows.add(&bounds, &row_starts, table);
        if let Some(&unfinished) = row_starts.last() {
            bounds.copy_within(unfinished..count, 0);
            count -= unfinished;
        }
    }
    if (bounds[0] as usize) < text.len() {
        rows.add_whole(Cell::between(bounds[0] as usize, text.len()), table);
    }
}

/// Lists `base` plus each set bit of `mask`, and returns their count. It writes whole groups, so
/// that its branches are easy to predict.
#[inline(always)]
fn list_bits(mut mask: u64, base: u32, out: &mut [u32; CHUNK]) -> usize {
    let count = mask.count_ones() as usize;
    for group in out.as_chunks_mut::<8>().0 {
        for slot in group {
            *slot = base + mask.trailing_zeros();
            mask &= mask.wrapping_sub(1);
        }
        if mask == 0 {
            break;
        }
    }
    count
}

/// Sorts rows into the table.
#[derive(Default)]
struct Rows {
    width: usize,
    /// The first of the usual columns and their shape, once a row has had them.
    usual: Option<(usize, Cell)>,
    /// The first fields of the tile's usual rows.
    firsts: Vec<usize>,
    others: Vec<u16>,
    /// The column for rows that are not split.
    whole: Option<u16>,
}

impl Rows {
    fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    /// Adds the rows that end before each of `row_starts`.
    fn add(&mut self, bounds: &[u32], row_starts: &[usize], table: &mut Table) {
        let cell =
            |from: usize, to: usize| Cell { start: bounds[from], len: bounds[to] - bounds[from] };
        let mut first = 0;
        self.firsts.clear();
        for &next in row_starts {
            // The first row is often a header, or the end of a row.
            if table.rows.is_empty() || next - first > MAX_WIDTH {
                self.add_whole(cell(first, next), table);
            } else if next - first == self.width {
                let (_, shape) = *self.usual.get_or_insert_with(|| add_columns(self.width, table));
                table.rows.push(shape);
                self.firsts.push(first);
            } else {
                let start = table.shapes.len();
                for (position, field) in (first..next).enumerate() {
                    if position == self.others.len() {
                        self.others.push(table.add_column(Cell::default()));
                    }
                    table.push(self.others[position], cell(field, field + 1));
                }
                table.end_row(start);
            }
            first = next;
        }
        let Some((usual, _)) = self.usual.filter(|_| !self.firsts.is_empty()) else { return };
        for (position, column) in table.columns[usual..][..self.width].iter_mut().enumerate() {
            let bounds = &bounds[position..];
            column.cells.extend(self.firsts.iter().map(|&first| {
                let end = bounds[first + 1];
                Cell { start: bounds[first], len: end - bounds[first] }
            }));
        }
    }

    fn add_whole(&mut self, row: Cell, table: &mut Table) {
        let column = *self.whole.get_or_insert_with(|| table.add_column(Cell::default()));
        let start = table.shapes.len();
        table.push(column, row);
        table.end_row(start);
    }
}

/// Adds `width` columns, and gives the first and the shape that has them all.
fn add_columns(width: usize, table: &mut Table) -> (usize, Cell) {
    let (first, start) = (table.count, table.shapes.len());
    for _ in 0..width {
        let column = table.add_column(Cell::default());
        table.shapes.extend_from_slice(&column.to_le_bytes());
    }
    (first, Cell::between(start, table.shapes.len()))
}
