//! The polling logic, written once.
//!
//! An adapter is a pinned `inner` and a `state`, which is a [`reader::Reader`] or a
//! `writer::Writer` and has all of its behaviour. A face joins the two to a runtime's traits.

pub(crate) mod budget;
pub(crate) mod coder;
pub(crate) mod methods;
pub(crate) mod reader;
#[cfg(any(feature = "tokio", feature = "futures-io"))]
pub(crate) mod writer;

/// The bytes that an adapter has moved, over all its frames.
#[derive(Debug, Default)]
pub(crate) struct Totals {
    pub taken: u64,
    pub given: u64,
}
