//! Adapters that code on several cores, on tokio's blocking pool.
//!
//! They keep the same contract as the others, and for the same flush points write the same bytes,
//! but the task that polls them only moves bytes. Input is cut into batches of about 256 KiB, or
//! 1 MiB from level 2, and a few per thread are in flight at once. An error comes after all the good
//! data before it. Dropping an adapter stops the work: only the batches that are running are
//! completed.
//!
//! Each batch costs a trip to another thread, so use these for bulk data and not for messages.
//! The [`read`] adapters are the faster ones: the source reads straight into a batch, and
//! [`copy_buf`](https://docs.rs/tokio/1/tokio/io/fn.copy_buf.html) writes straight out of one.
//!
//! If the pool has no thread to give when a flush or a pause in the input makes output due, the
//! polling task codes that output itself, a batch to a poll.
//!
//! They must be polled inside a tokio runtime, of either flavour, and fail if they are not.

#[cfg(feature = "fs")]
mod crew;
pub(super) mod pipeline;
mod pool;
pub mod read;
pub mod write;

use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Splitter};

/// What the adapters need to know of a splitter's direction.
trait Direction: Splitter {
    /// Whether finishing marks the input as whole, where a decoder checks that it is.
    const SEALS: bool;

    /// Takes input again, once the last job of a frame has been joined.
    fn next_frame(&mut self) {}
}

impl Direction for EncodeSplitter {
    const SEALS: bool = true;

    fn next_frame(&mut self) {
        self.reset();
    }
}

impl Direction for DecodeSplitter {
    const SEALS: bool = false;
}
