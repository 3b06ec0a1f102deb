//! The polling logic, written once. Each face supplies a `Source` or a `Sink`, and little else.

pub(crate) mod budget;
pub(crate) mod coder;
#[cfg(any(feature = "tokio", feature = "futures-io"))]
pub(crate) mod impls;
pub(crate) mod methods;
pub(crate) mod reader;
#[cfg(any(feature = "tokio", feature = "futures-io"))]
pub(crate) mod writer;
