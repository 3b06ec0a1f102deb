//! What to do with a file, and the two ways to have it done.

use std::fs::File;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::path::Path;
use std::time::Duration;

use huff_core::{DecodeOptions, Options};
use tokio::runtime::Handle;
use tracing::{Dispatch, Span, dispatcher};

use super::ends::Ends;
use super::stop::{Stop, StopOnDrop};
use super::{Sizes, Target, TargetOptions, drive, explained, sys};
use crate::generic::coder::{Decoding, Encoding};
use crate::tokio::parallel::pipeline::{Pipeline, cores};

/// A shorter file is done before a second thread could help.
const MIN_PARALLEL_LEN: u64 = 512 << 10;
/// How long a quiet pipe may hold back data that other threads have decoded.
const DECODE_PATIENCE: Duration = Duration::from_millis(10);

/// [`compress`](super::compress) or [`decompress`](super::decompress), with more to set.
///
/// ```
/// use std::num::NonZeroUsize;
///
/// use huff_stream::Options;
/// use huff_stream::tokio::fs::{TargetOptions, Transfer};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// # let folder = tempfile::tempdir()?;
/// # let (from, to) = ("Cargo.toml", folder.path().join("out"));
/// Transfer::compress(Options::default().with_index(true))
///     .with_threads(NonZeroUsize::new(2).unwrap())
///     .with_target(TargetOptions::default().with_overwrite(false))
///     .run(from, to, |sizes| println!("{} bytes read", sizes.read))
///     .await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Transfer {
    direction: Direction,
    threads: Option<NonZeroUsize>,
    flush_interval: Option<Duration>,
    pass_through: bool,
    target: TargetOptions,
}

#[derive(Clone, Copy, Debug)]
enum Direction {
    Compress(Options),
    Decompress(DecodeOptions),
}

impl Transfer {
    /// Compresses its source into one frame.
    pub fn compress(options: Options) -> Self {
        Self::new(Direction::Compress(options))
    }

    /// Restores the frames of its source.
    pub fn decompress(options: DecodeOptions) -> Self {
        Self::new(Direction::Decompress(options))
    }

    fn new(direction: Direction) -> Self {
        let (threads, flush_interval, pass_through, target) = Default::default();
        Self { direction, threads, flush_interval, pass_through, target }
    }

    /// Codes on at most `threads` threads, counting the one that reads and writes. The default is
    /// one for each core. If the system refuses a thread, the work goes on without it.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// When compressing from a pipe, passes each byte on within `interval`, and codes on one
    /// thread. By default no block is cut short, so the output depends on the data alone.
    ///
    /// From level 2 a flush costs no history, so the length of each part shows what it has in common
    /// with earlier ones. Keep secrets and text that an attacker can choose in separate streams.
    #[must_use]
    pub fn with_flush_interval(self, interval: Duration) -> Self {
        Self { flush_interval: Some(interval), ..self }
    }

    /// When restoring, copies a source that is empty or does not begin as huff data, as `zcat -f`
    /// does. By default that is an error. The decoder's limits do not apply to such a copy.
    #[must_use]
    pub fn with_pass_through(self, pass_through: bool) -> Self {
        Self { pass_through, ..self }
    }

    /// Sets how [`run`](Self::run) makes its target.
    #[must_use]
    pub fn with_target(self, target: TargetOptions) -> Self {
        Self { target, ..self }
    }

    /// Moves the file `from` to a [`Target`] at `to`. The thread that does so calls `progress`
    /// after each read and write.
    ///
    /// Once the future is dropped, that thread stops at its next read or write and removes the
    /// temporary file. A runtime that is dropped waits for this. Opening a FIFO waits for its other
    /// end, and cannot be stopped.
    ///
    /// # Errors
    ///
    /// As [`compress`](super::compress) and [`decompress`](super::decompress), and if it is polled
    /// outside a tokio runtime.
    pub async fn run(
        &self,
        from: impl AsRef<Path>,
        to: impl AsRef<Path>,
        mut progress: impl FnMut(Sizes) + Send + 'static,
    ) -> io::Result<Sizes> {
        let (transfer, from, to) = (self.clone(), from.as_ref().to_owned(), to.as_ref().to_owned());
        let wanted = StopOnDrop::default();
        let stop = wanted.stop();
        let (subscriber, span) = (dispatcher::get_default(Dispatch::clone), Span::current());
        let work = Handle::try_current().map_err(io::Error::other)?.spawn_blocking(move || {
            let work = || span.in_scope(|| transfer.run_paths(&from, &to, &mut progress, &stop));
            dispatcher::with_default(&subscriber, work)
        });
        work.await.unwrap_or_else(|error| match error.try_into_panic() {
            Ok(panic) => resume_unwind(panic),
            Err(error) => Err(error.into()),
        })
    }

    /// Moves the rest of `from`, which may be a pipe, to `to`. This thread does the work and calls
    /// `progress`, and needs no runtime. `to` gets large writes, so it needs no buffer.
    ///
    /// ```
    /// use huff_stream::Options;
    /// use huff_stream::tokio::fs::Transfer;
    ///
    /// let (file, mut coded) = (std::fs::File::open("Cargo.toml")?, Vec::new());
    /// Transfer::compress(Options::default()).run_blocking(&file, &mut coded, |_| {})?;
    /// assert_eq!(huff_core::decompress(&coded)?, std::fs::read("Cargo.toml")?);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `from`, of `to` and of the coding. All good data before a fault has been written.
    pub fn run_blocking(
        &self,
        from: &File,
        mut to: impl Write,
        mut progress: impl FnMut(Sizes),
    ) -> io::Result<Sizes> {
        self.drive(Ends::new(from, &mut to, &mut progress, &Stop::default())?)
    }

    fn run_paths(
        &self,
        from: &Path,
        to: &Path,
        progress: &mut dyn FnMut(Sizes),
        stop: &Stop,
    ) -> io::Result<Sizes> {
        stop.check()?;
        if let Direction::Compress(options) = self.direction {
            options.validate()?;
        }
        let failed = |verb, path: &Path, error| {
            explained(format_args!("cannot {verb} {}", path.display()), &error)
        };
        let source = File::open(from).map_err(|error| failed("open", from, error))?;
        if source.metadata()?.is_dir() {
            return Err(failed("read", from, io::ErrorKind::IsADirectory.into()));
        }
        sys::make_stoppable(&source);
        let mut target = Target::create(to, Some(&source), self.target)
            .map_err(|error| failed("create", to, error))?
            .with_stop(stop.clone());
        let sizes = self.drive(Ends::new(&source, &mut target, progress, stop)?)?;
        target.commit().map_err(|error| failed("write", to, error))?;
        Ok(sizes)
    }

    fn drive(&self, mut ends: Ends<'_>) -> io::Result<Sizes> {
        let outcome = self.code(&mut ends);
        // The good data before an error is delivered too.
        outcome.and(ends.flush()).map(|()| ends.sizes)
    }

    fn code(&self, ends: &mut Ends<'_>) -> io::Result<()> {
        let threads = match ends.len {
            Some(..MIN_PARALLEL_LEN) => NonZeroUsize::MIN,
            _ => self.threads.unwrap_or_else(cores),
        };
        let alone = threads == NonZeroUsize::MIN;
        match self.direction {
            Direction::Compress(options) => {
                ends.patience = self.flush_interval;
                // After a flush each job would need the one before, so no two could run at once.
                if alone || (ends.patience.is_some() && ends.len.is_none()) {
                    drive::serial(&mut Encoding::from(options), ends)
                } else {
                    drive::parallel(&mut Pipeline::from(options).with_crew(threads), ends)
                }
            }
            Direction::Decompress(_) if self.pass_through && ends.is_foreign()? => {
                drive::copy(ends)
            }
            Direction::Decompress(options) if alone => {
                let mut coder = Decoding::from(options);
                drive::serial(&mut coder, ends)?;
                ends.sizes.trailing_zeros = coder.trailing_zeros();
                Ok(())
            }
            Direction::Decompress(options) => {
                ends.patience = Some(DECODE_PATIENCE);
                let mut pipeline = Pipeline::from(options).with_crew(threads);
                drive::parallel(&mut pipeline, ends)?;
                ends.sizes.trailing_zeros = pipeline.splitter.trailing_zeros();
                Ok(())
            }
        }
    }
}
