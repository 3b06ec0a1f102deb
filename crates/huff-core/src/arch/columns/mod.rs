//! Safe wrappers for the kernels that move fields between records and columns, and sum a column.
//!
//! A column holds one field of every record, as little-endian integers. Each takes a *lane*: the
//! field's width, rounded up to a power of two.

mod portable;

use super::{CHUNK, Kernels};

/// Where a field lies in a record.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FieldPosition {
    pub record_len: usize,
    pub offset: usize,
    /// From 1 to 8 bytes.
    pub width: usize,
}

impl FieldPosition {
    pub fn lane(self) -> usize {
        self.width.next_power_of_two()
    }

    /// The positions of the fields that make up a record, given their widths.
    pub fn all(widths: &[u8]) -> impl Iterator<Item = Self> + Clone {
        let record_len = widths.iter().map(|&width| usize::from(width)).sum();
        widths.iter().scan(0, move |end, &width| {
            let offset = std::mem::replace(end, *end + usize::from(width));
            Some(Self { record_len, offset, width: width.into() })
        })
    }
}

/// One tier's functions for columns. Each handles as many records from the start as it can do well,
/// and returns their number. They are safe to call on a CPU that has the tier's features.
pub(super) struct Columns {
    pub extract: unsafe fn(records: &[u8], FieldPosition, column: &mut [u8]) -> usize,
    pub weave: unsafe fn(columns: &[u8], stride: usize, &[u8], records: &mut [u8]) -> usize,
    pub accumulate: unsafe fn(chunks: &mut [[u8; CHUNK]], lane: usize, start: u64) -> usize,
}

/// Runs `$body` with `$value`, which is one of the `$each`, as the constant `$N`.
macro_rules! with_const {
    ($value:expr, $N:ident in [$($each:literal),*] => $body:expr) => {
        match $value {
            $($each => {
                const $N: usize = $each;
                $body
            })*
            other => unreachable!("no kernel is built for {other}"),
        }
    };
}
pub(crate) use with_const;

impl Kernels {
    /// Copies a field of each whole record into the start of `column`, padded with zeros to its
    /// lane. The rest of `column` is left unspecified.
    pub fn extract(&self, records: &[u8], position: FieldPosition, column: &mut [u8]) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        let done = unsafe { (self.columns.extract)(records, position, column) };
        let (records, column) =
            (&records[done * position.record_len..], &mut column[done * position.lane()..]);
        portable::extract(records, position, column);
    }

    /// Fills the whole records of `records` with fields of these `widths`. Their columns follow
    /// each other in `columns`, with room for `stride` lanes each.
    pub fn weave(&self, columns: &[u8], stride: usize, widths: &[u8], records: &mut [u8]) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        let done = unsafe { (self.columns.weave)(columns, stride, widths, records) };
        portable::weave(columns, stride, widths, done, records);
    }

    /// Replaces each integer of `lane` bytes by the sum of `start`, itself and all before it.
    pub fn accumulate(&self, column: &mut [u8], lane: usize, start: u64) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        let done = unsafe { (self.columns.accumulate)(column.as_chunks_mut().0, lane, start) };
        let (summed, rest) = column.split_at_mut(done * lane);
        let mut sum = start.to_le_bytes();
        if let Some(last) = summed.rchunks(lane).next() {
            sum[..lane].copy_from_slice(last);
        }
        portable::accumulate(rest, lane, u64::from_le_bytes(sum));
    }
}
