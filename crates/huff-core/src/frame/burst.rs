//! Decides when to free the memory that a burst of data allocated.
//!
//! A connection that sent one large message should not keep large buffers while it carries small
//! ones. Freeing them after every small block would make mixed traffic reallocate all the time, so
//! they are freed only after several small blocks in a row.

/// Buffers for less than this are not worth freeing.
const MIN_BURST_LEN: usize = 4 << 10;
/// A block is small if the largest was at least this many times as long.
const SMALL_RATIO: usize = 4;
/// This many small blocks in a row end a burst. Bulk data with a header or an acknowledgement
/// in between keeps its buffers.
const SMALL_BLOCKS: u32 = 4;

/// Tracks the lengths that an encoder's or decoder's buffers have had to hold.
#[derive(Debug, Default)]
pub(super) struct Burst {
    /// The largest length since memory was last freed.
    peak: usize,
    small_blocks: u32,
    largest_small: usize,
}

impl Burst {
    /// Notes a block that needs buffers for `len` bytes, and returns whether to free memory now.
    pub fn ends_with(&mut self, len: usize) -> bool {
        if self.peak < MIN_BURST_LEN || len > self.peak / SMALL_RATIO {
            *self = Self { peak: self.peak.max(len), ..Self::default() };
            return false;
        }
        self.small_blocks += 1;
        self.largest_small = self.largest_small.max(len);
        let ended = self.small_blocks == SMALL_BLOCKS;
        if ended {
            *self = Self { peak: self.largest_small, ..Self::default() };
        }
        ended
    }
}
