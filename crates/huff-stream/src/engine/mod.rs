//! Compression on several threads, and from file to file. Nothing here knows an async runtime.
//!
//! Each module imports only from those above it.
//!
//! | module | job |
//! | --- | --- |
//! | `executor` | Finds threads for workers. |
//! | `pool` | Runs jobs on workers, and returns them in order. |
//! | `depth` | Bounds how many jobs are in flight. |
//! | `pipeline` | Cuts a stream into jobs, and passes them through a pool. |
//! | `error`, `sys`, `cancel` | Error context, system calls, and cancellation of blocking I/O. |
//! | `target` | An output file that is replaced atomically. |
//! | `endpoints` | The source and the sink of a transfer. |
//! | `driver` | The blocking loops that move the one to the other. |
//! | `feeder` | The same for an owner that has its input a piece at a time. |
//! | `transfer` | The settings of a transfer, and the choice of its loop. |
//!
//! The parallel adapters poll a `pipeline`. `tokio::fs`, the command and the Python package run a
//! `transfer`.

mod depth;
pub(crate) mod executor;
pub(crate) mod pipeline;
mod pool;

#[cfg(feature = "fs")]
pub(crate) mod cancel;
#[cfg(feature = "fs")]
mod driver;
#[cfg(feature = "fs")]
pub(crate) mod endpoints;
#[cfg(feature = "fs")]
mod error;
#[cfg(feature = "fs")]
pub(crate) mod feeder;
#[cfg(feature = "fs")]
pub(crate) mod sys;
#[cfg(feature = "fs")]
pub(crate) mod target;
#[cfg(feature = "fs")]
pub(crate) mod transfer;
