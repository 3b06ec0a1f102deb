//! How many far copies lie behind each part of a window of data.
//!
//! A seek follows a chain of copies to a residual, so the finder takes none that would make one too long.
//! Those bytes are stored again, and start a new chain. A depth here is an upper bound: a copy has that
//! of the deepest part of its source, and parts are counted in whole cells.

use std::ops::Range;

/// The most copies between a byte and the residual or the reference that it comes from.
pub(crate) const MAX_DEPTH: u8 = 64;
const CELL_LEN: usize = 64;

/// A depth for each cell of each of the window's slots. What was never set is 0.
#[derive(Default)]
pub(super) struct Depths(Vec<Vec<u8>>);

fn cells(bytes: Range<usize>) -> Range<usize> {
    bytes.start / CELL_LEN..bytes.end.div_ceil(CELL_LEN)
}

impl Depths {
    /// Forgets the span that `slot` held.
    pub fn clear(&mut self, slot: usize) {
        self.0.resize_with(self.0.len().max(slot + 1), Vec::new);
        self.0[slot].clear();
    }

    pub fn of(&self, slot: usize, bytes: Range<usize>) -> u8 {
        let (all, Range { start, end }) = (&self.0[slot], cells(bytes));
        all[start.min(all.len())..end.min(all.len())].iter().fold(0, |most, &it| most.max(it))
    }

    pub fn raise(&mut self, slot: usize, bytes: Range<usize>, depth: u8) {
        let (all, cells) = (&mut self.0[slot], cells(bytes));
        all.resize(all.len().max(cells.end), 0);
        all[cells].iter_mut().for_each(|cell| *cell = depth.max(*cell));
    }
}
