//! Limits how long an adapter holds its thread.
//!
//! With a source and a sink that are always ready, nothing would make an adapter wait, and the
//! thread's other tasks, timers and sockets would starve. So each step is charged an estimate of its
//! cost, and the adapter yields when the charges add up to about a millisecond. Estimates are less
//! exact than a clock, but the adapter then yields at the same points on every run.

use std::task::Poll;

/// The most uncompressed bytes that one poll processes, unless a single block is larger.
pub(crate) const MAX_WORK: usize = 256 << 10;
/// The cost after which an adapter yields. The unit is one byte at level 1, so this is under a
/// millisecond, and still about a hundred times as long as a trip through the scheduler.
pub(crate) const MAX_TURN_COST: usize = 1 << 20;
/// The fixed cost of a step, such as a header or a tiny block.
const STEP_COST: usize = 256;

/// What one step of an encoder or a decoder did.
#[derive(Default)]
pub(crate) struct Step {
    pub read: usize,
    pub written: usize,
    /// The uncompressed length of the block that it completed, or 0.
    pub block_len: usize,
    /// An estimate of its time, in the unit of [`MAX_TURN_COST`].
    pub cost: usize,
}

/// The work done in this poll and in this turn. A turn lasts until the adapter returns `Pending`,
/// since a caller that polls it in a loop holds the thread for that long.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    /// Bounds input that produces no output, such as endless empty blocks.
    poll_read: usize,
    poll_block_len: usize,
    turn_cost: usize,
}

impl Budget {
    pub fn spend(&mut self, step: &Step) {
        self.poll_read += step.read;
        self.poll_block_len += step.block_len;
        self.turn_cost = self.turn_cost.saturating_add(step.cost).saturating_add(STEP_COST);
    }

    /// Counts bytes that are only copied here, and processed on another thread.
    #[cfg(feature = "parallel")]
    pub fn spend_moving(&mut self, len: usize) {
        self.spend(&Step { read: len, cost: len, ..Step::default() });
    }

    /// Whether there is room for a step that may complete a block of `block_size` bytes.
    pub fn allows(&self, block_size: usize) -> bool {
        self.turn_cost < MAX_TURN_COST
            && self.poll_read < MAX_WORK / 2
            && (self.poll_block_len == 0 || self.poll_block_len + block_size <= MAX_WORK)
    }

    /// Ends a poll, and passes its outcome on.
    pub fn settle<T>(&mut self, polled: Poll<T>) -> Poll<T> {
        let turn_cost = if polled.is_ready() { self.turn_cost } else { 0 };
        *self = Self { turn_cost, ..Self::default() };
        polled
    }
}
