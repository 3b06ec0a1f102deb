//! Splits encoding and decoding into jobs, so that blocks can be processed in parallel.
//!
//! One thread drives a [`Splitter`]: it feeds it input and takes [`Job`]s from it. Any thread may
//! run a job. The driving thread then joins the jobs in order, and each yields the next part of the
//! output. Splitting and joining touch only headers, so they are cheap.

mod decode;
mod encode;
mod job;

pub use decode::DecodeSplitter;
pub use encode::EncodeSplitter;
pub use job::{JOB_LEN, Job, Splitter};

use super::Decoder;

/// The most uncompressed bytes that the next call to [`Decoder::decode`] can produce.
pub fn max_step(decoder: &Decoder) -> usize {
    decoder.block_size()
}

/// How much input can be fetched for `decoder` with no risk of passing the end of its frame.
pub fn safe_read_len(decoder: &Decoder) -> usize {
    decoder.missing()
}
