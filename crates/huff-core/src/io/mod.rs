//! Adapters for [`std::io`]: [`read`] wraps a source, and [`write`](mod@write) wraps a sink.

pub mod read;
pub mod write;
