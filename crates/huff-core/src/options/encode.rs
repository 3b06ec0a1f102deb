//! An encoder's settings.

use super::overlay::{Explicit, Field, Overlay};
use super::{
    DEFLATE_WINDOW, LONG_SPAN_LEN, MAX_BLOCK_SIZE, MAX_HELD_WINDOW, MAX_WINDOW, MIN_BLOCK_SIZE,
    MIN_SPAN_WINDOW, SPAN_LEN,
};
use crate::{Error, Filter, Format, Layout, Method};

const MAX_LEVEL: usize = 9;
/// The default window of [`Method::Window`].
const DEFAULT_SYMBOLS: usize = 4096;
/// The default block size from level 2: large enough to amortise a block's tables, and small enough
/// to stream.
const LEVELS_BLOCK_SIZE: usize = 256 << 10;
/// The same in version 4, whose columns repay their palettes better in a larger block.
const COLUMNS_BLOCK_SIZE: usize = 1 << 20;

/// How to compress. A decoder needs none of these settings, since the frame records them.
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
    format: Option<Format>,
    level: Option<u32>,
    block_size: Option<usize>,
    window: Option<usize>,
    short_frames: Option<bool>,
    explicit: Explicit,
}

impl Options {
    /// Picks the format. The default is [`Format::Huff`].
    ///
    /// gzip, zlib and DEFLATE take a level, a block size and a window of up to 32 KiB. Any other
    /// option, or a dictionary, is an error with them.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The format that was set, or [`Format::Huff`].
    pub fn format(&self) -> Format {
        self.format.unwrap_or_default()
    }

    /// Sets the level, from 1 to 9.
    ///
    /// Level 1, the default, is Huffman coding alone, in format version 1. From level 2, blocks
    /// also refer to earlier data, and higher levels search harder for it. Those levels write format
    /// version 2, and are an error with any method but [`Method::Blockwise`]. In gzip, zlib and
    /// DEFLATE, every level finds repeats.
    ///
    /// Matching lets the compressed length show whether two parts of the data are alike. Keep
    /// secrets out of a stream whose other content an attacker can choose.
    ///
    /// ```
    /// use huff_core::{Compressor, Options};
    ///
    /// let data = b"GET /index.html 200\n".repeat(1000);
    /// let compressed = Compressor::new(Options::default().with_level(2)).compress(&data)?;
    /// assert_eq!(huff_core::decompress(&compressed)?, data);
    /// # Ok::<(), huff_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_level(self, level: u32) -> Self {
        Self { level: Some(level), ..self }
    }

    /// The level that was set, or the default of the [`Format`].
    pub fn level(&self) -> u32 {
        self.level.unwrap_or(self.format().default_level())
    }

    /// Picks the coding scheme. The default is [`Method::Blockwise`].
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, explicit: self.explicit.with(Field::Method), ..self }
    }

    /// Picks the filter. The default is [`Filter::Auto`].
    ///
    /// Only [`Method::Blockwise`] filters. With another method, a named filter is an error.
    #[must_use]
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, explicit: self.explicit.with(Field::Filter), ..self }
    }

    /// Describes the records of numeric data. It needs level 2 or above.
    ///
    /// Without it, the encoder finds records of up to 128 bytes by itself, unless the filter is
    /// other than [`Filter::Auto`]. A wrong layout only compresses less.
    ///
    /// Finding a model takes a block of at least 1 KiB and a dozen records, with a layout or without.
    /// Shorter blocks can then reuse it, so frequent flushes cost little. The search runs again for each
    /// span, and takes longer for longer records.
    ///
    /// ```
    /// use huff_core::{Compressor, Options};
    ///
    /// let data: Vec<u8> = (0..9000u32).flat_map(|n| (n * n).to_le_bytes()).collect();
    /// let options = Options::default().with_level(2).with_layout("u32".parse()?);
    /// assert!(Compressor::new(options).compress(&data)?.len() < data.len() / 100);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }

    /// Sets the bytes per block, from 256 to 16 MiB, or to 1 MiB from level 2.
    ///
    /// The default is 32 KiB at level 1 and 256 KiB above it, or 16 MiB for a method that counts
    /// all of its input before it compresses any. In [`Format::HuffV4`] it is 1 MiB.
    #[must_use]
    pub fn with_block_size(self, bytes: usize) -> Self {
        Self { block_size: Some(bytes), ..self }
    }

    /// Sets the window: how many of the most recent bytes the encoder and the decoder keep.
    ///
    /// From level 2, that is how far back a repeat may lie: from 1 KiB to 2 GiB, and by default
    /// 1 MiB, or 4 MiB in [`Format::HuffV4`]. For [`Method::Window`] it is from 1 to 1,048,576, and 4096 by default. Otherwise this
    /// is an error.
    ///
    /// A window above the default is the command's `--long`, and suits archives, images and dumps. It
    /// needs format version 3 or 4, and a decoder accepts it only once
    /// [`with_max_window`](crate::DecodeOptions::with_max_window) allows it. On a 32-bit target the most is
    /// 1 GiB.
    ///
    /// ```
    /// use huff_core::{Compressor, DecodeOptions, Decompressor, Options};
    ///
    /// let data = b"a file that the archive holds again and again".repeat(1000);
    /// let options = Options::default().with_level(2).with_window(128 << 20);
    /// let compressed = Compressor::new(options).compress(&data)?;
    /// let limits = DecodeOptions::default().with_max_window(128 << 20);
    /// assert_eq!(Decompressor::new(limits).decompress(&compressed)?, data);
    /// # Ok::<(), huff_core::Error>(())
    /// ```
    #[doc(alias = "long")]
    #[must_use]
    pub fn with_window(self, bytes: usize) -> Self {
        Self { window: Some(bytes), ..self }
    }

    /// Writes a small message as a *short frame*, with 9 to 12 bytes of framing in place of 49 or
    /// more. It is off by default, and on with a dictionary.
    ///
    /// A frame is short if it is finished before any flush, with less than a block of data and less
    /// than 256 KiB. Short frames belong to format version 3, and are an error with any method but
    /// [`Method::Blockwise`].
    ///
    /// ```
    /// use huff_core::{Compressor, Options};
    ///
    /// let options = Options::default().with_level(2).with_short_frames(true);
    /// let compressed = Compressor::new(options).compress(b"ping")?;
    /// assert!(compressed.len() <= 4 + 9);
    /// assert_eq!(huff_core::decompress(&compressed)?, b"ping");
    /// # Ok::<(), huff_core::Error>(())
    /// ```
    #[must_use]
    pub fn with_short_frames(self, enabled: bool) -> Self {
        Self { short_frames: Some(enabled), ..self }
    }

    /// Adds a seek index, at 16 bytes per MiB. It is off by default.
    ///
    /// A method whose blocks depend on each other cannot seek, and writes none.
    #[must_use]
    pub fn with_index(self, index: bool) -> Self {
        Self { index, explicit: self.explicit.with(Field::Index), ..self }
    }

    /// The bytes per block: the size that was set, or the default for the level and the method.
    pub fn block_size(&self) -> usize {
        let has_pieces = self.format() == Format::HuffV4;
        self.block_size.unwrap_or(if has_pieces { COLUMNS_BLOCK_SIZE } else { self.piece_len() })
    }

    /// The most bytes that are coded at once in any form but columns.
    pub(crate) fn piece_len(&self) -> usize {
        let default =
            if self.has_spans() { LEVELS_BLOCK_SIZE } else { self.method.default_block_size() };
        self.block_size.unwrap_or(default)
    }

    pub(crate) fn short_frames(&self) -> bool {
        self.short_frames == Some(true)
    }

    /// These options for an encoder with a dictionary, which implies level 2 and short frames.
    pub(crate) fn for_dictionary(self) -> Self {
        self.or(Self::default().with_level(2).with_short_frames(true))
    }

    /// These options for an encoder with a reference, which implies version 4. Its matches reach all of
    /// their span, so the window is never less. A far block has no room for the framing of pieces.
    pub(crate) fn for_reference(self) -> Self {
        let options = self.or(Self::default().with_format(Format::HuffV4));
        let is_raised = options.format() == Format::HuffV4 && options.validate().is_ok();
        if is_raised { options.with_window(options.window().max(LONG_SPAN_LEN)) } else { options }
    }

    /// As [`validate`](Self::validate), for an encoder that may have a dictionary or a reference.
    pub(crate) fn validate_with(&self, dictionary: bool, reference: bool) -> Result<(), Error> {
        if reference && self.format() != Format::HuffV4 {
            return Err(self.not_in_format("a reference"));
        }
        if dictionary {
            if !self.format().is_huff() {
                return Err(self.not_in_format("a dictionary"));
            }
            self.needs_matching("dictionary", "level for a dictionary")?;
        }
        self.validate()
    }

    fn not_in_format(&self, option: &'static str) -> Error {
        Error::OptionNotInFormat { option, format: self.format().name() }
    }

    /// Checks that only those options are set that DEFLATE has.
    fn fits_deflate(&self) -> Result<(), Error> {
        let options = [
            (self.method != Method::Blockwise, "another method"),
            (!matches!(self.filter, Filter::Auto | Filter::Off), "a filter"),
            (self.layout.is_some(), "a layout"),
            (self.window() > DEFLATE_WINDOW, "a window over 32 KiB"),
            (self.short_frames(), "short frames"),
            (self.index, "a seek index"),
        ];
        let set = options.into_iter().find_map(|(is_set, option)| is_set.then_some(option));
        set.map_or(Ok(()), |option| Err(self.not_in_format(option)))
    }

    /// Checks that the method and the level suit an `option` that only levels 2 to 9 have.
    fn needs_matching(&self, option: &'static str, level: &'static str) -> Result<(), Error> {
        if self.method != Method::Blockwise {
            return Err(Error::OptionNotApplicable { option, method: self.method.name() });
        }
        in_range(level, self.level() as usize, 2, MAX_LEVEL)
    }

    /// How far back a match within a span may reach, from level 2.
    pub(crate) fn match_reach(&self) -> usize {
        if self.window() > self.usual_window() { LONG_SPAN_LEN } else { self.window() }
    }

    /// The default window from level 2, which is the largest that needs no far copies.
    fn usual_window(&self) -> usize {
        if self.format() == Format::HuffV4 { LONG_SPAN_LEN } else { MAX_WINDOW }
    }

    /// Whether the level cuts its data into spans.
    pub(crate) fn has_spans(&self) -> bool {
        self.level() > 1 || !self.format().is_huff()
    }

    /// The window, or 0 where there is none.
    pub(crate) fn window(&self) -> usize {
        match self.method {
            _ if !self.format().is_huff() => self.window.unwrap_or(DEFLATE_WINDOW),
            Method::Window => self.window.unwrap_or(DEFAULT_SYMBOLS),
            _ if self.has_spans() => self.window.unwrap_or(self.usual_window()),
            _ => 0,
        }
    }

    /// Checks that each value is in range and applies to the format and the method.
    ///
    /// # Errors
    ///
    /// [`Error::OptionOutOfRange`], [`Error::OptionNotInFormat`] or [`Error::OptionNotApplicable`].
    pub fn validate(&self) -> Result<(), Error> {
        if !self.format().is_huff() {
            self.fits_deflate()?;
        }
        let inapplicable =
            |option| Error::OptionNotApplicable { option, method: self.method.name() };
        if self.method != Method::Blockwise && !matches!(self.filter, Filter::Auto | Filter::Off) {
            return Err(inapplicable("filter"));
        }
        in_range("level", self.level() as usize, 1, MAX_LEVEL)?;
        if self.format() == Format::HuffV4 {
            self.needs_matching("format v4", "level for format v4")?;
        }
        if self.layout.is_some() {
            self.needs_matching("layout", "level for a layout")?;
        }
        if self.short_frames() && self.method != Method::Blockwise {
            return Err(inapplicable("short frame"));
        }
        if self.has_spans() {
            if self.method != Method::Blockwise {
                return Err(inapplicable("level"));
            }
            in_range("window", self.window(), MIN_SPAN_WINDOW, MAX_HELD_WINDOW)?;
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

/// Lowers a long window to the whole MiBs that `len` bytes of data need, so that a decoder's limit
/// does not refuse a frame for memory that it would never take.
pub fn fit_window(options: Options, len: u64) -> Options {
    let needed = len.max(1).div_ceil(MAX_WINDOW as u64).saturating_mul(MAX_WINDOW as u64);
    let needed = needed.max(options.usual_window() as u64);
    let is_larger = options.window() as u64 > needed && options.validate().is_ok();
    if is_larger { options.with_window(needed as usize) } else { options }
}

fn in_range(option: &'static str, given: usize, min: usize, max: usize) -> Result<(), Error> {
    if (min..=max).contains(&given) {
        Ok(())
    } else {
        Err(Error::OptionOutOfRange { option, given, min, max })
    }
}

impl Overlay for Options {
    fn or(self, defaults: Self) -> Self {
        let source_of = |field| if self.explicit.has(field) { self } else { defaults };
        Self {
            method: source_of(Field::Method).method,
            filter: source_of(Field::Filter).filter,
            index: source_of(Field::Index).index,
            layout: self.layout.or(defaults.layout),
            format: self.format.or(defaults.format),
            level: self.level.or(defaults.level),
            block_size: self.block_size.or(defaults.block_size),
            window: self.window.or(defaults.window),
            short_frames: self.short_frames.or(defaults.short_frames),
            explicit: self.explicit.union(defaults.explicit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_that_deflate_lacks_is_an_error_that_names_it_and_the_format() {
        for format in [Format::Gzip, Format::Zlib, Format::Deflate] {
            let options = Options::default().with_format(format);
            assert_eq!(options.with_level(1).with_window(32 << 10).validate(), Ok(()));
            let cases = [
                (options.with_method(Method::Window).validate(), "another method"),
                (options.with_filter(Filter::Delta1).validate(), "a filter"),
                (options.with_layout("u32".parse().unwrap()).validate(), "a layout"),
                (options.with_window((32 << 10) + 1).validate(), "a window over 32 KiB"),
                (options.with_short_frames(true).validate(), "short frames"),
                (options.with_index(true).validate(), "a seek index"),
                (options.for_dictionary().validate_with(true, false), "a dictionary"),
            ];
            for (result, option) in cases {
                let expected = format!("the {format} format cannot hold {option}");
                assert_eq!(result.unwrap_err().to_string(), expected);
            }
        }
    }
}
