//! Where a parser gets its candidates: the rows for recent data, and a dictionary's shared index.

mod index;
mod rows;

pub(crate) use index::{Index, Prefix};
pub(super) use index::{LONG_LEN, PHRASE_STRIDE, SHORT_LEN};
pub(super) use rows::{Rows, Table};
