//! The settings of a transfer from a source to a sink, and the choice of the loop that runs it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter};
use huff_core::internal::{fit_window, reference_file};
use huff_core::{DecodeOptions, Dictionary, Format, Options, Reference};

use super::cancel::CancelToken;
use super::endpoints::{Endpoints, Sizes, Source};
use super::error::with_context;
use super::pipeline::{Pipeline, cores};
use super::target::{Target, TargetOptions};
use super::{driver, sys};
use crate::generic::coder::{Coder, Decoding, Encoding};
#[cfg(feature = "gzip")]
use crate::generic::inflating::{GZIP_MAGIC, Inflating};

/// A shorter source is done before a second thread could help.
const MIN_PARALLEL_LEN: u64 = 512 << 10;
/// How long an idle pipe may hold back data that the workers have decompressed.
const DECODE_FLUSH_INTERVAL: Duration = Duration::from_millis(10);

/// [`compress`](crate::tokio::fs::compress) or [`decompress`](crate::tokio::fs::decompress), with
/// more settings.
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
    dictionaries: Vec<Dictionary>,
    reference: Option<Reference>,
    adaptive_levels: Option<RangeInclusive<u32>>,
    threads: Option<NonZeroUsize>,
    flush_interval: Option<Duration>,
    pass_through: bool,
    source_format: Format,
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

    /// Decompresses the frames of its source.
    pub fn decompress(options: DecodeOptions) -> Self {
        Self::new(Direction::Decompress(options))
    }

    fn new(direction: Direction) -> Self {
        let (dictionaries, threads, flush_interval, pass_through, target) = Default::default();
        Self {
            direction,
            dictionaries,
            reference: None,
            adaptive_levels: None,
            threads,
            flush_interval,
            pass_through,
            source_format: Format::Huff,
            target,
        }
    }

    /// Compresses with `dictionary`, as [`Encoder::with_dictionary`] does, in place of any earlier
    /// one. When decompressing, adds it to those that frames may name.
    ///
    /// [`Encoder::with_dictionary`]: huff_core::Encoder::with_dictionary
    #[must_use]
    pub fn with_dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.dictionaries.push(dictionary.clone());
        self
    }

    /// When compressing, writes a delta against `reference`, as [`Encoder::with_reference`] does. When
    /// decompressing, sets the reference that deltas may name.
    ///
    /// [`run`](Self::run) refuses a target that is the reference's file.
    ///
    /// ```
    /// use huff_stream::tokio::fs::Transfer;
    /// use huff_stream::{DecodeOptions, Options, Reference};
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// # let folder = tempfile::tempdir()?;
    /// # let [old, new, delta, copy] = ["old", "new", "delta", "copy"].map(|name| folder.path().join(name));
    /// # std::fs::copy("Cargo.toml", &old)?;
    /// # std::fs::copy("Cargo.toml", &new)?;
    /// let old = tokio::task::spawn_blocking(|| Reference::open(old)).await??;
    /// Transfer::compress(Options::default()).with_reference(&old).run(&new, &delta, |_| {}).await?;
    /// Transfer::decompress(DecodeOptions::default()).with_reference(&old).run(&delta, &copy, |_| {}).await?;
    /// # assert_eq!(std::fs::read(copy)?, std::fs::read(new)?);
    /// # Ok(()) }
    /// ```
    ///
    /// [`Encoder::with_reference`]: huff_core::Encoder::with_reference
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { reference: Some(reference.clone()), ..self }
    }

    /// When compressing, lets the level follow the speed of the target, as
    /// [`HuffEncoder::with_adaptive_level`](crate::tokio::write::HuffEncoder::with_adaptive_level) does.
    #[must_use]
    pub fn with_adaptive_level(self, levels: RangeInclusive<u32>) -> Self {
        Self { adaptive_levels: Some(levels), ..self }
    }

    /// Uses at most `threads` threads, counting the one that reads and writes. The default is
    /// one for each core. If the system refuses a thread, the work goes on without it.
    ///
    /// A file under 512 KiB takes one thread. With many transfers at once, set this to 1.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// When compressing from a pipe, flushes each byte within `interval`, and uses one
    /// thread. By default no block is cut short, so the output depends on the data alone.
    ///
    /// From level 2 matches reach across a flush, so each part's length shows what it has in common
    /// with earlier ones. Keep secrets and text that an attacker can choose in separate streams.
    #[must_use]
    pub fn with_flush_interval(self, interval: Duration) -> Self {
        Self { flush_interval: Some(interval), ..self }
    }

    /// When decompressing, copies a source that is empty or does not begin as huff data, as `zcat -f`
    /// does. By default that is an error. The decoder's limits do not apply to such a copy.
    #[must_use]
    pub fn with_pass_through(self, pass_through: bool) -> Self {
        Self { pass_through, ..self }
    }

    /// When decompressing, reads `format` too. gzip is told from huff's own formats by its first
    /// bytes. zlib and raw DEFLATE have no magic, so every source is then taken for one of those.
    ///
    /// It reads any number of members, on one thread. The limit on the output applies. The check
    /// comes at a member's end, so **data is written before it is verified**. Even so,
    /// [`run`](Self::run) leaves no file after an error.
    #[cfg(feature = "gzip")]
    #[must_use]
    pub fn with_source_format(self, format: Format) -> Self {
        Self { source_format: format, ..self }
    }

    /// Sets how [`run`](Self::run) makes its target.
    #[must_use]
    pub fn with_target(self, target: TargetOptions) -> Self {
        Self { target, ..self }
    }

    /// Moves the rest of `from`, which may be a pipe, to `to`. This thread does the work and calls
    /// `progress`, and needs no runtime. `to` gets large writes, so it needs no buffer.
    ///
    /// ```
    /// use huff_stream::Options;
    /// use huff_stream::tokio::fs::Transfer;
    ///
    /// let (file, mut compressed) = (std::fs::File::open("Cargo.toml")?, Vec::new());
    /// Transfer::compress(Options::default()).run_blocking(&file, &mut compressed, |_| {})?;
    /// assert_eq!(huff_core::decompress(&compressed)?, std::fs::read("Cargo.toml")?);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `from`, of `to` and of the coder. All good data before an error has been written.
    pub fn run_blocking(
        &self,
        from: &File,
        mut to: impl Write,
        mut progress: impl FnMut(Sizes),
    ) -> io::Result<Sizes> {
        let cancel = CancelToken::default();
        self.drive(Endpoints::new(Source::File(from), &mut to, &mut progress, &cancel)?)
    }

    pub(crate) fn run_paths(
        &self,
        from: &Path,
        to: &Path,
        progress: &mut dyn FnMut(Sizes),
        cancel: &CancelToken,
    ) -> io::Result<Sizes> {
        cancel.check()?;
        if let Direction::Compress(options) = self.direction {
            // Invalid options fail before a file is touched.
            self.encoding(options).flush()?;
        }
        let failed = |verb, path: &Path, error| {
            with_context(format_args!("cannot {verb} {}", path.display()), &error)
        };
        let source = File::open(from).map_err(|error| failed("open", from, error))?;
        if source.metadata().is_ok_and(|metadata| metadata.is_dir()) {
            return Err(failed("read", from, io::ErrorKind::IsADirectory.into()));
        }
        if let Some((reference, found)) =
            self.reference.as_ref().and_then(reference_file).zip(fs::metadata(to).ok())
            && sys::is_same_data(to, &found, &reference)?
        {
            let cause = io::Error::new(io::ErrorKind::InvalidInput, "it is also the reference");
            return Err(failed("create", to, cause));
        }
        sys::make_cancellable(&source);
        let mut target = Target::create(to, Some(&source), self.target)
            .map_err(|error| failed("create", to, error))?
            .with_cancel(cancel.clone());
        let mut sizes =
            self.drive(Endpoints::new(Source::File(&source), &mut target, progress, cancel)?)?;
        let committed = target.commit().map_err(|error| failed("write", to, error))?;
        if let Some(error) = committed.metadata_error {
            tracing::warn!(path = %to.display(), %error, "cannot set the mode and time");
            sizes.metadata_error = Some(error.kind());
        }
        Ok(sizes)
    }

    fn encoding(&self, options: Options) -> Encoding {
        let mut coder = Encoding::from(options);
        self.dictionaries.iter().for_each(|each| coder.set_dictionary(each));
        self.reference.iter().for_each(|each| coder.set_reference(each));
        self.adaptive_levels.iter().for_each(|levels| coder.set_adaptive_level(levels.clone()));
        coder
    }

    fn drive(&self, mut endpoints: Endpoints<'_>) -> io::Result<Sizes> {
        let outcome = self.run_driver(&mut endpoints);
        // The good data before an error is delivered too.
        outcome.and(endpoints.flush()).map(|()| endpoints.sizes)
    }

    #[cfg(feature = "gzip")]
    fn holds_deflate(&self, endpoints: &mut Endpoints<'_>) -> io::Result<bool> {
        match self.source_format {
            Format::Gzip => endpoints.starts_with(GZIP_MAGIC),
            format => Ok(!format.is_huff()),
        }
    }

    fn run_driver(&self, endpoints: &mut Endpoints<'_>) -> io::Result<()> {
        let threads = match endpoints.len {
            Some(..MIN_PARALLEL_LEN) => NonZeroUsize::MIN,
            _ => self.threads.unwrap_or_else(cores),
        };
        let single_thread = threads == NonZeroUsize::MIN;
        match self.direction {
            Direction::Compress(options) => {
                endpoints.flush_interval = self.flush_interval;
                // After a flush each job would need the one before, so no two could run at once.
                if single_thread || (endpoints.flush_interval.is_some() && endpoints.len.is_none())
                {
                    driver::serial(&mut self.encoding(options), endpoints)
                } else {
                    let mut pipeline = Pipeline::blocking(EncodeSplitter::from(options), threads);
                    self.dictionaries.iter().for_each(|each| pipeline.set_dictionary(each));
                    self.reference.iter().for_each(|each| pipeline.splitter.set_reference(each));
                    if let Some(levels) = &self.adaptive_levels {
                        pipeline.set_adaptive_level(levels.clone());
                    }
                    driver::parallel(&mut pipeline, endpoints)
                }
            }
            #[cfg(feature = "gzip")]
            Direction::Decompress(options) if self.holds_deflate(endpoints)? => {
                let mut coder = Inflating::new(self.source_format, options);
                driver::serial(&mut coder, endpoints)?;
                endpoints.sizes.trailing_zeros = coder.trailing_zeros();
                Ok(())
            }
            Direction::Decompress(_) if self.pass_through && endpoints.is_other_format()? => {
                driver::copy(endpoints)
            }
            Direction::Decompress(options) if single_thread => {
                let mut coder = Decoding::from(options);
                self.dictionaries.iter().for_each(|each| coder.add_dictionary(each));
                self.reference.iter().for_each(|each| coder.set_reference(each));
                driver::serial(&mut coder, endpoints)?;
                endpoints.sizes.trailing_zeros = coder.trailing_zeros();
                Ok(())
            }
            Direction::Decompress(options) => {
                endpoints.flush_interval = Some(DECODE_FLUSH_INTERVAL);
                let mut pipeline = Pipeline::blocking(DecodeSplitter::from(options), threads);
                self.dictionaries.iter().for_each(|each| pipeline.add_dictionary(each));
                self.reference.iter().for_each(|each| pipeline.splitter.set_reference(each));
                driver::parallel(&mut pipeline, endpoints)?;
                endpoints.sizes.trailing_zeros = pipeline.splitter.trailing_zeros();
                Ok(())
            }
        }
    }
}

/// Like [`Transfer::run_blocking`], for a source in memory.
///
/// # Errors
///
/// Those of `to` and of the coder.
pub fn transfer_slice(transfer: &Transfer, from: &[u8], mut to: impl Write) -> io::Result<Sizes> {
    let cancel = CancelToken::default();
    transfer.drive(Endpoints::new(Source::Slice(from), &mut to, &mut drop, &cancel)?)
}

/// `transfer`, with no larger a window than a source of `len` bytes needs.
pub fn fitted(transfer: Transfer, len: u64) -> Transfer {
    let Direction::Compress(options) = transfer.direction else { return transfer };
    Transfer { direction: Direction::Compress(fit_window(options, len)), ..transfer }
}

/// The transfer that decodes what `transfer` writes or reads, on the same threads.
pub fn decoder_for(transfer: &Transfer) -> Transfer {
    let direction = Direction::Decompress(DecodeOptions::unlimited().with_trailing_zeros(true));
    let source_format = match transfer.direction {
        Direction::Compress(options) => options.format(),
        Direction::Decompress(_) => transfer.source_format,
    };
    Transfer { direction, source_format, pass_through: false, ..transfer.clone() }
}
