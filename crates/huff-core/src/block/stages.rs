//! Marks where each step of a block begins, so that the benchmark can time the coder itself.

use std::sync::OnceLock;

/// A step of compressing or decompressing a block. It lasts until the next one begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Counting a sample.
    Count,
    /// Choosing a filter.
    Analysis,
    /// Splitting or joining planes, and removing or restoring runs.
    Filter,
    /// Finding the symbols that the sample missed.
    Cover,
    /// Building the code.
    Lengths,
    /// Writing or reading the table.
    Table,
    /// Writing or reading the payload.
    Payload,
    /// All that lies between payloads: headers, checks and stored bytes.
    Frame,
}

static OBSERVER: OnceLock<fn(Stage)> = OnceLock::new();

/// Has `observer` called as each stage begins, on every thread. Only the first call counts.
pub fn observe(observer: fn(Stage)) {
    OBSERVER.get_or_init(|| observer);
}

impl Stage {
    /// With no observer, this is a load and a branch.
    #[inline(always)]
    pub(crate) fn begin(self) {
        if let Some(observer) = OBSERVER.get() {
            observer(self);
        }
    }
}
