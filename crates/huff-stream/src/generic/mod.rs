//! The polling logic, written once.
//!
//! An adapter is a pinned `inner` and a `state`, which is a [`reader::Reader`] or a
//! `writer::Writer` and has all of its behaviour. The `tokio` and `futures` modules implement each
//! runtime's traits on top of that.

pub(crate) mod budget;
pub(crate) mod coder;
#[cfg(all(feature = "gzip", any(feature = "tokio", feature = "futures-io")))]
pub(crate) mod deflating;
#[cfg(all(feature = "gzip", any(feature = "fs", feature = "tower")))]
pub(crate) mod inflating;
pub(crate) mod methods;
pub(crate) mod reader;
mod totals;
#[cfg(any(feature = "tokio", feature = "futures-io"))]
pub(crate) mod writer;
pub(crate) mod yielding;

#[cfg(feature = "parallel")]
pub(crate) use totals::Totals;
