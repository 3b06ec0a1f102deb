//! When to give back the memory that a burst of data took.

/// Buffers for less than this are not worth giving back.
const MIN_BURST_LEN: usize = 4 << 10;
/// A block is small if the largest was at least this many times as long.
const SMALL_RATIO: usize = 4;
/// This many small blocks in a row end a burst. Bulk data with a header or an acknowledgement
/// in between keeps its buffers.
const SMALL_BLOCKS: u32 = 4;

/// Follows the lengths that a coder's buffers have had to hold.
#[derive(Debug, Default)]
pub(super) struct Burst {
    /// The largest since memory was last given back.
    peak: usize,
    small_blocks: u32,
    largest_small: usize,
}

impl Burst {
    /// Notes a block that needs buffers for `len` bytes, and says whether to give memory back.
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
