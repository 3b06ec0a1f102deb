//! What an encoder is told, and what a decoder is allowed.

use crate::{Error, Filter, Method};

pub(crate) const MIN_BLOCK_SIZE: usize = 256;
pub(crate) const MAX_BLOCK_SIZE: usize = 16 << 20;
pub(crate) const MAX_WINDOW: usize = 1 << 20;
const DEFAULT_WINDOW: usize = 4096;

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
    pub(crate) index: bool,
    level: Option<u32>,
    block_size: Option<usize>,
    window: Option<usize>,
}

impl Options {
    /// Sets the level, from 1 to 9. The default is 1.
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

    /// Sets the bytes per block, from 256 to 16 MiB.
    ///
    /// The default is 32 KiB, or 16 MiB for a method that must see all of its data first.
    #[must_use]
    pub fn with_block_size(self, bytes: usize) -> Self {
        Self { block_size: Some(bytes), ..self }
    }

    /// Sets how many symbols [`Method::Window`] remembers, from 1 to 1,048,576. The default is
    /// 4096. With another method this is an error.
    #[must_use]
    pub fn with_window(self, symbols: usize) -> Self {
        Self { window: Some(symbols), ..self }
    }

    /// Adds a seek index, at 16 bytes per MiB. It is off by default.
    ///
    /// A method whose blocks depend on each other cannot seek, and writes none.
    #[must_use]
    pub fn with_index(self, index: bool) -> Self {
        Self { index, ..self }
    }

    /// The bytes per block: the size that was set, or the method's default.
    pub fn block_size(&self) -> usize {
        self.block_size.unwrap_or(self.method.default_block_size())
    }

    /// The window, or 0 for a method that has none.
    pub(crate) fn window(&self) -> usize {
        match self.method {
            Method::Window => self.window.unwrap_or(DEFAULT_WINDOW),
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
        if let Some(window) = self.window {
            if self.method != Method::Window {
                return Err(inapplicable("window"));
            }
            in_range("window", window, 1, MAX_WINDOW)?;
        }
        in_range("level", self.level() as usize, 1, 9)?;
        in_range("block size", self.block_size(), MIN_BLOCK_SIZE, MAX_BLOCK_SIZE)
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
/// By default any block size is accepted (the format ends at 16 MiB) and the output is unlimited.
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
    max_block_size: usize,
    pub(crate) max_output: u64,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self { max_block_size: MAX_BLOCK_SIZE, max_output: u64::MAX }
    }
}

impl DecodeOptions {
    /// Refuses, at its header, a frame that declares larger blocks. A decoder's memory is a small
    /// multiple of this.
    #[must_use]
    pub fn with_max_block_size(self, bytes: usize) -> Self {
        Self { max_block_size: bytes, ..self }
    }

    /// Refuses, at its header, the block that would take the output of all frames past this.
    #[must_use]
    pub fn with_max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Checks the block size of the frame at `offset`.
    pub(crate) fn admit_block_size(&self, size: usize, offset: u64) -> Result<(), Error> {
        let limit = self.max_block_size;
        if size > limit { Err(Error::BlockLimit { offset, size, limit }) } else { Ok(()) }
    }
}
