//! Adapters that compress and decompress on several cores, on tokio's blocking pool.
//!
//! They keep the same contract as the others, and for the same flush points write the same bytes,
//! but the task that polls them only moves bytes. Input is cut into batches of about 256 KiB, or
//! 1 MiB from level 2, or 4 MiB with a window above 1 MiB. A few per thread are in flight at once. An
//! error comes after all the good data before it. Dropping an adapter stops the work: only the
//! batches that are running are completed.
//!
//! Six batches per thread take about 3 MiB at level 1. From level 2 there are two batches per thread,
//! and with blocks over 2 MiB about one. With a window above the default, memory is at most 1.3 times
//! the window and 64 MiB, whatever the threads. An adapter keeps its batches until it is dropped.
//!
//! Blocks that depend on each other are processed in order. These are short flushed blocks, and all
//! blocks of a method that adapts across them.
//!
//! Each batch costs a trip to another thread, so use these for bulk data and not for messages.
//! The [`read`] adapters are the faster ones: the source reads straight into a batch, and
//! [`copy_buf`](https://docs.rs/tokio/1/tokio/io/fn.copy_buf.html) writes straight out of one.
//!
//! If the pool has no thread to give when the adapter can only wait for a batch, the adapter starts a
//! thread of its own for it. Only if the system refuses that does the polling task do the work, one
//! batch per poll.
//!
//! They must be polled inside a tokio runtime, of either flavour, and fail if they are not.

mod direction;
pub mod read;
pub mod write;
