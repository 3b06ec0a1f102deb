//! One coder's cache of a reference, so that short copies need no read each.

use std::fmt;

use super::Reference;
use crate::Error;

const PAGE_LEN: usize = 4 << 10;
const MAX_PAGES: u64 = 2 << 10;
/// A read that goes on where the last one ended takes twice as many pages, up to this many.
const MAX_PAGES_PER_READ: usize = 32;
/// A copy of this length is worth a read of its own.
const MIN_DIRECT_LEN: usize = 32 << 10;

/// Each page has one place, so that neighbours are read in one call.
pub(crate) struct Pages {
    pub reference: Reference,
    bytes: Vec<u8>,
    /// For each place, one more than the number of its page, or 0.
    tags: Vec<u64>,
    /// The page after the latest read, and how many that took.
    latest: (u64, usize),
}

impl Pages {
    pub fn new(reference: &Reference) -> Self {
        let count = reference.len().div_ceil(PAGE_LEN as u64).min(MAX_PAGES) as usize;
        let (bytes, tags) = (vec![0; count * PAGE_LEN], vec![0; count]);
        Self { reference: reference.clone(), bytes, tags, latest: (0, 1) }
    }

    /// The page that holds `offset`, which lies in the reference, split at that offset.
    pub fn around(&mut self, offset: u64) -> Result<(&[u8], &[u8]), Error> {
        let page = offset / PAGE_LEN as u64;
        let (place, start) = ((page % MAX_PAGES) as usize, page * PAGE_LEN as u64);
        let left = self.reference.len() - start;
        if self.tags[place] != page + 1 {
            let (next, count) = self.latest;
            let count = if page == next { MAX_PAGES_PER_READ.min(2 * count) } else { 1 };
            let len = left.min((count.min(self.tags.len() - place) * PAGE_LEN) as u64) as usize;
            let tags = &mut self.tags[place..][..len.div_ceil(PAGE_LEN)];
            tags.fill(0);
            self.reference.read(start, &mut self.bytes[place * PAGE_LEN..][..len])?;
            tags.iter_mut().zip(page + 1..).for_each(|(tag, number)| *tag = number);
            self.latest = (page + tags.len() as u64, count);
        }
        let bytes = &self.bytes[place * PAGE_LEN..][..left.min(PAGE_LEN as u64) as usize];
        Ok(bytes.split_at((offset - start) as usize))
    }

    /// Fills `out` with the bytes from `offset`, which lie within the reference.
    pub fn read(&mut self, mut offset: u64, mut out: &mut [u8]) -> Result<(), Error> {
        if out.len() >= MIN_DIRECT_LEN {
            return self.reference.read(offset, out);
        }
        while !out.is_empty() {
            let (_, bytes) = self.around(offset)?;
            let len = bytes.len().min(out.len());
            out[..len].copy_from_slice(&bytes[..len]);
            (offset, out) = (offset + len as u64, &mut out[len..]);
        }
        Ok(())
    }
}

impl fmt::Debug for Pages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reference.fmt(f)
    }
}
