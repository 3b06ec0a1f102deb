//! How much an adapter may do at a stretch, so that it does not starve the other tasks on its
//! thread.

use std::task::{Context, Poll};

use super::coder::Step;

/// The most plain bytes that one poll codes, unless a single block is larger.
pub(crate) const MAX_WORK: usize = 256 << 10;
/// The work after which an adapter goes pending though it could go on, in bytes at level 1. That
/// takes under a millisecond, and still a hundred times as long as a trip through the scheduler.
const MAX_TURN: usize = 1 << 20;
/// What a header or a tiny block takes, in the same unit.
const STEP_COST: usize = 256;

/// The work done in this poll, and in this turn: since the adapter last went pending. A caller's
/// loop over a ready source holds the thread for a whole turn.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    /// Bounds input that yields nothing, such as endless empty blocks.
    read: usize,
    coded: usize,
    turn: usize,
}

impl Budget {
    /// Counts a step whose bytes each cost `effort`.
    pub fn spend(&mut self, step: &Step, effort: usize) {
        self.read += step.read;
        self.coded += step.coded;
        self.turn += step.read.max(step.coded) * effort + STEP_COST;
    }

    /// Counts bytes that are only moved here, and coded on another thread.
    #[cfg(feature = "parallel")]
    pub fn spend_moving(&mut self, len: usize) {
        self.spend(&Step { read: len, written: 0, coded: 0 }, 1);
    }

    /// Whether there is room for a step that may code `block_size` bytes.
    pub fn allows(&self, block_size: usize) -> bool {
        self.turn < MAX_TURN
            && self.read < MAX_WORK / 2
            && (self.coded == 0 || self.coded + block_size <= MAX_WORK)
    }

    /// Ends a poll, and passes its outcome on.
    pub fn settle<T>(&mut self, polled: Poll<T>) -> Poll<T> {
        let turn = if polled.is_ready() { self.turn } else { 0 };
        *self = Self { turn, ..Self::default() };
        polled
    }
}

/// Gives the thread up, and asks to be polled again.
pub(crate) fn yield_now<T>(cx: &Context<'_>) -> Poll<T> {
    cx.waker().wake_by_ref();
    Poll::Pending
}
