//! An encoder's settings and a decoder's limits.

use crate::{Error, Filter, Format, Layout, Method};

pub(crate) const MIN_BLOCK_SIZE: usize = 256;
pub(crate) const MAX_BLOCK_SIZE: usize = 16 << 20;
/// The largest window of versions 1 and 2. In version 3, a frame with a larger one is a *long* frame.
pub(crate) const MAX_WINDOW: usize = 1 << 20;
/// The largest window of version 3.
pub(crate) const MAX_LONG_WINDOW: usize = 1 << 31;
/// The largest window that this target can hold. A 32-bit address space has no room for 2 GiB.
pub(crate) const MAX_HELD_WINDOW: usize = MAX_LONG_WINDOW >> (usize::BITS < 64) as u32;
/// The uncompressed bytes in a span, which decodes independently. No block in a span is larger.
pub(crate) const SPAN_LEN: usize = 1 << 20;
/// The same in a long frame, and in version 4. There it is the default window, and a larger one is long.
pub(crate) const LONG_SPAN_LEN: usize = 4 << 20;
/// The smallest window of version 2.
pub(crate) const MIN_SPAN_WINDOW: usize = 1 << 10;
/// How far back a match may reach in DEFLATE.
pub(crate) const DEFLATE_WINDOW: usize = 32 << 10;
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
    /// [`with_max_window`](DecodeOptions::with_max_window) allows it. On a 32-bit target the most is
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

/// Limits for a decoder that faces untrusted input.
///
/// By default it accepts any block size (the format ends at 16 MiB), a window of up to 1 MiB, or 4 MiB in
/// version 4, and any length of output. An adapter that faces a network has stricter defaults of its own, and keeps
/// each of them unless that limit is set here.
///
/// A sequential decoder holds one compressed block, one uncompressed block, and scratch memory of a few
/// more. From level 2 it also holds the window, and up to 1 MiB for the tables and palettes that last
/// from block to block. A parallel decoder holds that much for each batch in flight.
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
    explicit: Explicit,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self {
            max_block_size: MAX_BLOCK_SIZE,
            max_window: MAX_WINDOW,
            max_output: u64::MAX,
            trailing_zeros: false,
            explicit: Explicit::default(),
        }
    }
}

impl DecodeOptions {
    /// Sets every limit to its largest value, which also lifts an adapter's own defaults. Use it
    /// only for trusted input. To lift one limit, give its setter the type's `MAX`.
    pub fn unlimited() -> Self {
        Self::default()
            .with_max_block_size(usize::MAX)
            .with_max_window(usize::MAX)
            .with_max_output(u64::MAX)
    }

    /// Refuses, at its header, a frame that declares larger blocks. A decoder's memory is a small
    /// multiple of this.
    #[must_use]
    pub fn with_max_block_size(self, bytes: usize) -> Self {
        Self { max_block_size: bytes, explicit: self.explicit.with(Field::MaxBlockSize), ..self }
    }

    /// Refuses, at its header, a frame of level 2 or above that declares a larger window. The default
    /// is 1 MiB, or 4 MiB for version 4, so a frame that was written with `--long` needs this raised.
    ///
    /// A decoder's memory grows with the data, up to the window and a quarter of it more, or the
    /// window and a block. Above the default, it grows up to the window and about 10 MiB. A
    /// [`Reference`](crate::Reference) adds 8 MiB at most.
    #[must_use]
    pub fn with_max_window(self, bytes: usize) -> Self {
        Self { max_window: bytes, explicit: self.explicit.with(Field::MaxWindow), ..self }
    }

    /// Refuses, at its header, the block that would take the output of all frames past this.
    #[must_use]
    pub fn with_max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, explicit: self.explicit.with(Field::MaxOutput), ..self }
    }

    /// Accepts zeros after the last frame, as tapes and some archivers leave. It is off by default,
    /// since a crash can also turn a file's last frames into zeros.
    ///
    /// Zeros with no frame before them, or with anything after them, are still an error.
    /// [`Decoder::trailing_zeros`](crate::Decoder::trailing_zeros) counts them.
    #[must_use]
    pub fn with_trailing_zeros(self, accept: bool) -> Self {
        Self { trailing_zeros: accept, explicit: self.explicit.with(Field::TrailingZeros), ..self }
    }

    /// The largest window of a frame, whose default is larger `from_version_4`.
    pub(crate) fn window_limit(&self, from_version_4: bool) -> usize {
        let is_default = !self.explicit.has(Field::MaxWindow);
        if from_version_4 && is_default { LONG_SPAN_LEN } else { self.max_window }
    }

    /// Checks that the block at `offset` may add `len` bytes to an output of `done`.
    pub(crate) fn check_output(&self, done: u64, len: u64, offset: u64) -> Result<(), Error> {
        let limit = self.max_output;
        if len > limit.saturating_sub(done) {
            Err(Error::OutputLimit { offset, limit })
        } else {
            Ok(())
        }
    }
}

/// Settings that can be laid over an adapter's own defaults.
pub trait Overlay {
    /// Keeps each field that was set in `self`, and takes the others from `defaults`.
    #[must_use]
    fn or(self, defaults: Self) -> Self;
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

impl Overlay for DecodeOptions {
    fn or(self, defaults: Self) -> Self {
        let source_of = |field| if self.explicit.has(field) { self } else { defaults };
        Self {
            max_block_size: source_of(Field::MaxBlockSize).max_block_size,
            max_window: source_of(Field::MaxWindow).max_window,
            max_output: source_of(Field::MaxOutput).max_output,
            trailing_zeros: source_of(Field::TrailingZeros).trailing_zeros,
            explicit: self.explicit.union(defaults.explicit),
        }
    }
}

/// The fields that are not an `Option`, and so cannot show by their value whether they were set.
#[derive(Clone, Copy)]
enum Field {
    Method,
    Filter,
    Index,
    MaxBlockSize,
    MaxWindow,
    MaxOutput,
    TrailingZeros,
}

/// One bit for each [`Field`] whose setter has been called.
#[derive(Clone, Copy, Debug, Default, Eq)]
struct Explicit(u16);

impl Explicit {
    fn with(self, field: Field) -> Self {
        Self(self.0 | 1 << field as u16)
    }

    fn has(self, field: Field) -> bool {
        self.0 & 1 << field as u16 != 0
    }

    fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Options compare by value: setting one of these fields to its default leaves them equal.
impl PartialEq for Explicit {
    fn eq(&self, _: &Self) -> bool {
        true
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

    #[test]
    fn a_field_set_to_its_default_compares_equal_and_still_overrides() {
        let lifted = DecodeOptions::default().with_max_output(u64::MAX);
        assert_eq!(lifted, DecodeOptions::default());
        let strict = DecodeOptions::default().with_max_output(10).with_max_block_size(300);
        assert_eq!(lifted.or(strict), DecodeOptions::default().with_max_block_size(300));
        assert_eq!(DecodeOptions::default().or(strict), strict);
        assert_eq!(DecodeOptions::unlimited().or(strict), DecodeOptions::unlimited());

        let unindexed = Options::default().with_index(false);
        assert_eq!(unindexed, Options::default());
        let defaults = Options::default().with_level(2).with_index(true);
        assert_eq!(unindexed.or(defaults), Options::default().with_level(2));
    }
}
