//! Compresses and restores whole files, on all cores.
//!
//! ```
//! use huff_stream::tokio::fs;
//! use huff_stream::{DecodeOptions, Options};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let [log, packed, copy] = ["log", "log.huff", "copy"].map(|name| folder.path().join(name));
//! # std::fs::write(&log, "GET /index.html 200\n".repeat(1000))?;
//! let sizes = fs::compress(&log, &packed, Options::default()).await?;
//! assert!(sizes.written < sizes.read);
//! fs::decompress(&packed, &copy, DecodeOptions::default()).await?;
//! # assert_eq!(std::fs::read(copy)?, std::fs::read(log)?);
//! # Ok(()) }
//! ```
//!
//! - The target appears whole or not at all, and replaces a file of its name. It takes the source's
//!   mode and modification time. A device or a FIFO is written in place. [`Target`] has the rules.
//! - Dropping the future stops the work and removes what it wrote.
//! - No call blocks the task. One thread of tokio's blocking pool reads, writes and codes, and
//!   starts threads of its own to code beside it.
//!
//! [`Transfer`] sets the threads, reports progress, and also works on open files with no runtime.

mod drive;
mod ends;
mod holes;
mod staged;
mod stop;
mod sys;
mod target;
mod transfer;

use std::fmt::Display;
use std::io;
use std::path::Path;

use huff_core::{DecodeOptions, Options};
pub use target::{Committed, Target, TargetOptions};
pub use transfer::Transfer;

/// How many bytes a transfer has moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// From the source.
    pub read: u64,
    /// To the target, holes included.
    pub written: u64,
    /// Of those read, the zeros after the last frame, where
    /// [`DecodeOptions::with_trailing_zeros`] accepts them. It is set only in the result.
    pub trailing_zeros: u64,
}

/// Compresses the file `from` into one frame at `to`.
///
/// # Errors
///
/// If the options are invalid, `from` cannot be read, `to` cannot be written, or they are the same
/// file. A regular file at `to` is then as it was.
pub async fn compress(
    from: impl AsRef<Path>,
    to: impl AsRef<Path>,
    options: Options,
) -> io::Result<Sizes> {
    Transfer::compress(options).run(from, to, |_| {}).await
}

/// Restores the frames in the file `from` to `to`, with holes for long runs of zeros.
///
/// # Errors
///
/// As [`compress`], and with an [`Error`](crate::Error) inside if the data is cut, damaged or over
/// a limit.
pub async fn decompress(
    from: impl AsRef<Path>,
    to: impl AsRef<Path>,
    options: DecodeOptions,
) -> io::Result<Sizes> {
    Transfer::decompress(options).run(from, to, |_| {}).await
}

/// An error of the kind of `cause`, that says `what` failed.
fn explained(what: impl Display, cause: &io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("{what}: {cause}"))
}
