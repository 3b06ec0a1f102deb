//! Adapters that code on several cores, on tokio's blocking pool.
//!
//! They write the same bytes and keep the same contract as the others, but the task that polls them
//! only moves bytes. Input is cut into batches of about 256 KiB, and a few per thread are in flight
//! at once. An error comes after all the good data before it. Dropping an adapter stops the work:
//! only the batches that are running are completed.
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

/// The setter for the number of threads.
macro_rules! threads {
    ($adapter:ident) => {
        impl<T> $adapter<T> {
            /// Codes on at most `threads` threads at once. The default is one for each core.
            #[must_use]
            pub fn with_threads(mut self, threads: std::num::NonZeroUsize) -> Self {
                self.state.coder.set_threads(threads);
                self
            }
        }
    };
}

use threads;
