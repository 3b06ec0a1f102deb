//! What an encoder is told, and what a decoder is allowed.

use crate::{Error, Filter, Layout, Method};

pub(crate) const MIN_BLOCK_SIZE: usize = 256;
pub(crate) const MAX_BLOCK_SIZE: usize = 16 << 20;
pub(crate) const MAX_WINDOW: usize = 1 << 20;
/// The plain bytes in a span of version 2, which decodes alone. No block or window is larger.
pub(crate) const SPAN_LEN: usize = 1 << 20;
/// The smallest window of version 2.
pub(crate) const MIN_SPAN_WINDOW: usize = 1 << 10;
const MAX_LEVEL: usize = 9;
/// The default for [`Method::Window`].
const DEFAULT_SYMBOLS: usize = 4096;
/// The default from level 2: enough to repay a block's tables, and little enough to stream.
const LEVELS_BLOCK_SIZE: usize = 256 << 10;

/// How to compress. Decoding needs none of this: the frame says it.
///
/// The setters take any value. An encoder with invalid options returns the error from its first
/// use; [`validate`](Self::validate) gives it sooner.
///
/// ```
/// use huff_core::{Filter, Options};
///
/// let options = Options::default().with_block_size(64 << 10).with_filter(Filter::Off);
/// assert!(options.validate().is_ok());
/// assert!(options.with_block_size(1).validate().is_err());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) filter: Filter,
    pub(crate) layout: Option<Layout>,
    pub(crate) index: bool,
    level: Option<u32>,
    block_size: Option<usize>,
    window: Option<usize>,
}

impl Options {
    /// Sets the level, from 1 to 9.
    ///
    /// Level 1, the default, is Huffman coding alone, in format version 1. From level 2, blocks
    /// also refer to earlier data, and higher levels search harder for it. Those levels write format
    /// version 2, and are an error with any method but [`Method::Blockwise`].
    ///
    /// Matching lets the compressed length show whether two parts of the data are alike. Keep
    /// secrets out of a stream whose other content an attacker can choose.
    ///
    /// ```
    /// use huff_core::{Compressor, Options};
    ///
    /// let plain = b"GET /index.html 200\n".repeat(1000);
    /// let coded = Compressor::new(Options::default().with_level(2)).compress(&plain)?;
    /// assert_eq!(huff_core::decompress(&coded)?, plain);
    /// # Ok::<(), huff_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_level(self, level: u32) -> Self {
        Self { level: Some(level), ..self }
    }

    /// The level that was set, or 1.
    pub fn level(&self) -> u32 {
        self.level.unwrap_or(1)
    }

    /// Picks the coding scheme. The default is [`Method::Blockwise`].
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Picks the filter. The default is [`Filter::Auto`].
    ///
    /// Only [`Method::Blockwise`] filters. With another method, a named filter is an error.
    #[must_use]
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Says what the records of numeric data look like. It needs level 2 or above.
    ///
    /// Without it, the encoder finds records of up to 128 bytes by itself, unless the filter is
    /// other than [`Filter::Auto`]. A wrong layout only compresses less.
    ///
    /// ```
    /// use huff_core::{Compressor, Options};
    ///
    /// let plain: Vec<u8> = (0..9000u32).flat_map(|n| (n * n).to_le_bytes()).collect();
    /// let options = Options::default().with_level(2).with_layout("u32".parse()?);
    /// assert!(Compressor::new(options).compress(&plain)?.len() < plain.len() / 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Sets the bytes per block, from 256 to 16 MiB, or to 1 MiB from level 2.
    ///
    /// The default is 32 KiB at level 1 and 256 KiB above it, or 16 MiB for a method that must see
    /// all of its data first.
    #[must_use]
    pub fn with_block_size(self, bytes: usize) -> Self {
        Self { block_size: Some(bytes), ..self }
    }

    /// Sets how many of the latest bytes both ends remember.
    ///
    /// From level 2, that is how far back a match may reach: from 1 KiB to 1 MiB, the default. For
    /// [`Method::Window`] it is from 1 to 1,048,576, and 4096 by default. Otherwise this is an error.
    #[must_use]
    pub fn with_window(self, bytes: usize) -> Self {
        Self { window: Some(bytes), ..self }
    }

    /// Adds a seek index, at 16 bytes per MiB. It is off by default.
    ///
    /// A method whose blocks depend on each other cannot seek, and writes none.
    #[must_use]
    pub fn with_index(self, index: bool) -> Self {
        Self { index, ..self }
    }

    /// The bytes per block: the size that was set, or the default for the level and the method.
    pub fn block_size(&self) -> usize {
        let default =
            if self.has_spans() { LEVELS_BLOCK_SIZE } else { self.method.default_block_size() };
        self.block_size.unwrap_or(default)
    }

    /// Whether the level writes format version 2.
    pub(crate) fn has_spans(&self) -> bool {
        self.level() > 1
    }

    /// The window, or 0 where there is none.
    pub(crate) fn window(&self) -> usize {
        match self.method {
            Method::Window => self.window.unwrap_or(DEFAULT_SYMBOLS),
            _ if self.has_spans() => self.window.unwrap_or(MAX_WINDOW),
            _ => 0,
        }
    }

    /// Checks that each value is in range and applies to the method.
    ///
    /// # Errors
    ///
    /// [`Error::OptionOutOfRange`] or [`Error::OptionNotApplicable`].
    pub fn validate(&self) -> Result<(), Error> {
        let inapplicable =
            |option| Error::OptionNotApplicable { option, method: self.method.name() };
        if self.method != Method::Blockwise && !matches!(self.filter, Filter::Auto | Filter::Off) {
            return Err(inapplicable("filter"));
        }
        in_range("level", self.level() as usize, 1, MAX_LEVEL)?;
        if self.layout.is_some() {
            if self.method != Method::Blockwise {
                return Err(inapplicable("layout"));
            }
            in_range("level for a layout", self.level() as usize, 2, MAX_LEVEL)?;
        }
        if self.has_spans() {
            if self.method != Method::Blockwise {
                return Err(inapplicable("level"));
            }
            in_range("window", self.window(), MIN_SPAN_WINDOW, MAX_WINDOW)?;
            return in_range("block size", self.block_size(), MIN_BLOCK_SIZE, SPAN_LEN);
        }
        if let Some(window) = self.window {
            if self.method != Method::Window {
                return Err(inapplicable("window"));
            }
            in_range("window", window, 1, MAX_WINDOW)?;
        }
        in_range("block size", self.block_size(), MIN_BLOCK_SIZE, MAX_BLOCK_SIZE)
    }
}

/// `options` with this window and block size, if their level has spans, for each that was not set.
pub fn with_span_defaults(options: Options, window: usize, block_size: usize) -> Options {
    let or = |set: Option<usize>, default| set.or(options.has_spans().then_some(default));
    Options {
        window: or(options.window, window),
        block_size: or(options.block_size, block_size),
        ..options
    }
}

fn in_range(option: &'static str, given: usize, min: usize, max: usize) -> Result<(), Error> {
    if (min..=max).contains(&given) {
        Ok(())
    } else {
        Err(Error::OptionOutOfRange { option, given, min, max })
    }
}

/// Limits for a decoder that faces untrusted input.
///
/// By default any block size and window is accepted (the format ends at 16 MiB and 1 MiB) and the
/// output is unlimited.
///
/// ```
/// use huff_core::{DecodeOptions, Decompressor, Error, compress};
///
/// let bomb = compress(&vec![0; 1 << 20]);
/// let mut decompressor = Decompressor::new(DecodeOptions::default().with_max_output(1000));
/// assert!(matches!(decompressor.decompress(&bomb), Err(Error::OutputLimit { .. })));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    pub(crate) max_block_size: usize,
    pub(crate) max_window: usize,
    pub(crate) max_output: u64,
    pub(crate) trailing_zeros: bool,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self {
            max_block_size: MAX_BLOCK_SIZE,
            max_window: MAX_WINDOW,
            max_output: u64::MAX,
            trailing_zeros: false,
        }
    }
}

impl DecodeOptions {
    /// Refuses, at its header, a frame that declares larger blocks. A decoder's memory is a small
    /// multiple of this.
    #[must_use]
    pub fn with_max_block_size(self, bytes: usize) -> Self {
        Self { max_block_size: bytes, ..self }
    }

    /// Refuses, at its header, a frame of level 2 or above that declares a larger window. A decoder
    /// holds the window and a quarter of it more, or the window and a block.
    #[must_use]
    pub fn with_max_window(self, bytes: usize) -> Self {
        Self { max_window: bytes, ..self }
    }

    /// Refuses, at its header, the block that would take the output of all frames past this.
    #[must_use]
    pub fn with_max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Accepts zeros after the last frame, as tapes and some archivers leave. It is off by default,
    /// since a crash can also turn a file's last frames into zeros.
    ///
    /// Zeros with no frame before them, or with anything after them, are still an error.
    /// [`Decoder::trailing_zeros`](crate::Decoder::trailing_zeros) counts them.
    #[must_use]
    pub fn with_trailing_zeros(self, accept: bool) -> Self {
        Self { trailing_zeros: accept, ..self }
    }

    /// Checks that the block at `offset` may add `len` bytes to an output of `done`.
    pub(crate) fn admit_output(&self, done: u64, len: u64, offset: u64) -> Result<(), Error> {
        let limit = self.max_output;
        if len > limit.saturating_sub(done) {
            Err(Error::OutputLimit { offset, limit })
        } else {
            Ok(())
        }
    }
}
