//! How much one poll may do, so that it does not starve the other tasks on its thread.

use std::task::{Context, Poll};

use super::coder::Step;

/// The most plain bytes that one poll codes, unless a single block is larger.
pub(crate) const MAX_WORK: usize = 256 << 10;

/// The work done so far in one poll.
#[derive(Default)]
pub(super) struct Budget {
    /// Bounds input that yields nothing, such as endless empty blocks.
    read: usize,
    coded: usize,
}

impl Budget {
    pub fn spend(&mut self, step: &Step) {
        self.read += step.read;
        self.coded += step.coded;
    }

    /// Whether there is room for a step that may code `block_size` bytes.
    pub fn allows(&self, block_size: usize) -> bool {
        self.read < MAX_WORK / 2 && (self.coded == 0 || self.coded + block_size <= MAX_WORK)
    }
}

/// Gives the thread up, and asks to be polled again.
pub(crate) fn yield_now<T>(cx: &Context<'_>) -> Poll<T> {
    cx.waker().wake_by_ref();
    Poll::Pending
}
