//! Compresses and decompresses whole files, on all cores.
//!
//! ```
//! use huff_stream::tokio::fs;
//! use huff_stream::{DecodeOptions, Options};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let [log, compressed, copy] = ["log", "log.huff", "copy"].map(|name| folder.path().join(name));
//! # std::fs::write(&log, "GET /index.html 200\n".repeat(1000))?;
//! let sizes = fs::compress(&log, &compressed, Options::default()).await?;
//! assert!(sizes.written < sizes.read);
//! fs::decompress(&compressed, &copy, DecodeOptions::default()).await?;
//! # assert_eq!(std::fs::read(copy)?, std::fs::read(log)?);
//! # Ok(()) }
//! ```
//!
//! - The target appears atomically, and replaces a file of its name. It takes the source's
//!   mode and modification time. A device or a FIFO is written in place. [`Target`] has the rules.
//! - Dropping the future stops the work and removes what it wrote.
//! - No call blocks the task. One thread of tokio's blocking pool does the I/O and some of the
//!   work, and starts worker threads for the rest.
//!
//! [`Transfer`] sets the threads, takes dictionaries, reports progress, and also works on open files
//! with no runtime.

use std::io;
use std::panic::resume_unwind;
use std::path::Path;

use huff_core::{DecodeOptions, Options};
use tokio::runtime::Handle;
use tracing::{Dispatch, Span, dispatcher};

use crate::engine::cancel::CancelOnDrop;
pub use crate::engine::endpoints::Sizes;
pub use crate::engine::target::{Committed, Target, TargetOptions};
pub use crate::engine::transfer::Transfer;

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

/// Decompresses the frames in the file `from` to `to`, with holes for long runs of zeros.
///
/// # Errors
///
/// As [`compress`], and with an [`Error`](crate::Error) inside if the data is truncated, damaged or over
/// a limit.
pub async fn decompress(
    from: impl AsRef<Path>,
    to: impl AsRef<Path>,
    options: DecodeOptions,
) -> io::Result<Sizes> {
    Transfer::decompress(options).run(from, to, |_| {}).await
}

impl Transfer {
    /// Reads the file `from`, and writes a [`Target`] at `to`. The working thread calls `progress`
    /// after each read and write.
    ///
    /// Once the future is dropped, that thread stops at its next read or write and removes the
    /// temporary file. A runtime that is dropped waits for this. Opening a FIFO waits for its other
    /// end, and cannot be stopped.
    ///
    /// # Errors
    ///
    /// As [`compress`] and [`decompress`], and if it is polled
    /// outside a tokio runtime.
    pub async fn run(
        &self,
        from: impl AsRef<Path>,
        to: impl AsRef<Path>,
        mut progress: impl FnMut(Sizes) + Send + 'static,
    ) -> io::Result<Sizes> {
        let (transfer, from, to) = (self.clone(), from.as_ref().to_owned(), to.as_ref().to_owned());
        let guard = CancelOnDrop::default();
        let cancel = guard.token();
        let (subscriber, span) = (dispatcher::get_default(Dispatch::clone), Span::current());
        let work = Handle::try_current().map_err(io::Error::other)?.spawn_blocking(move || {
            let work = || span.in_scope(|| transfer.run_paths(&from, &to, &mut progress, &cancel));
            dispatcher::with_default(&subscriber, work)
        });
        work.await.unwrap_or_else(|error| match error.try_into_panic() {
            Ok(panic) => resume_unwind(panic),
            Err(error) => Err(error.into()),
        })
    }
}
