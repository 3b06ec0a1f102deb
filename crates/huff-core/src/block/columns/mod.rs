//! A block of text as rows, whose fields are stored column by column.
//!
//! [`split`] finds the rows and fields, and is the only part that knows of CSV, JSON or logs.
//! [`encode`] gives each column a form, and [`decode`] prints the columns and joins them.
//! `docs/format/columns.md` specifies the body.

mod decode;
mod encode;
mod list;
mod split;

pub(crate) use decode::{decode, describe};
pub(crate) use encode::{Content, Encoder, Pool};
pub(crate) use split::Dialect;

use crate::arch::text::{mask, window};

/// The most columns in a block.
const MAX_COLUMNS: usize = 1 << 15;
/// The strings together have at most this many times the block's length.
const MAX_POOL_FACTOR: usize = 2;
/// The last strings of a body, which all columns share: text, codes and the plan.
const SHARED_STRINGS: usize = 3;

/// The byte that ends each text of a list, unless one of them holds it. UTF-8 never does.
const END_OF_TEXT: u8 = 0xFF;

/// The most patterns in a column of numbers.
const MAX_PATTERNS: usize = 256;
/// A pattern with more bytes or more digits than these stands for itself.
const MAX_PATTERN_LEN: usize = 32;
const MAX_DIGITS: usize = 19;

/// The number that gives a column's form.
mod form {
    pub const CONSTANT: u64 = 0;
    pub const TEXT: u64 = 1;
    pub const NUMBERS: u64 = 2;
    /// Added to either of those two, if the entries are a palette.
    pub const INDEXED: u64 = 2;
}

/// The flags of a list of texts.
mod texts {
    /// It has a string of its own.
    pub const OWN: u64 = 1;
    /// A list of lengths stands in for [`END_OF_TEXT`](super::END_OF_TEXT).
    pub const MEASURED: u64 = 2;
}

/// A range of some bytes, which are fewer than 2^32.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Cell {
    start: u32,
    len: u32,
}

impl Cell {
    #[inline(always)]
    fn between(start: usize, end: usize) -> Self {
        Self { start: start as u32, len: (end - start) as u32 }
    }

    #[inline(always)]
    fn start(self) -> usize {
        self.start as usize
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    fn end(self) -> usize {
        self.start() + self.len()
    }

    #[inline(always)]
    fn of(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start()..self.end()]
    }

    /// Whether its text stands at `at` too.
    #[inline(always)]
    fn recurs_at(self, bytes: &[u8], at: usize) -> bool {
        const STEP: usize = 32;
        let mut done = 0;
        loop {
            let here = window::<STEP>(bytes, self.start() + done);
            let there = window::<STEP>(bytes, at + done);
            let same = mask::<STEP>(|index| here[index] == there[index]).trailing_ones() as usize;
            done += same;
            if done >= self.len() {
                return at + self.len() <= bytes.len();
            }
            if same < STEP {
                return false;
            }
        }
    }
}
