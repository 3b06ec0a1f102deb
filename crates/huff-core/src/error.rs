//! The crate's error type.

use std::io;

/// What went wrong, and where.
///
/// Each `offset` counts compressed bytes from the start of the stream. The error converts to an
/// [`io::Error`] of the matching kind, from which `get_ref` and `downcast_ref` give it back.
///
/// ```
/// use huff_core::{Error, compress, decompress};
///
/// let compressed = compress(b"some bytes");
/// let error = decompress(&compressed[..20]).unwrap_err();
/// assert!(matches!(error, Error::UnexpectedEof { offset: 20, .. }));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input ended inside a frame, or held no frame.
    #[error("unexpected end of input at byte {offset}: no complete frame ends there")]
    #[non_exhaustive]
    UnexpectedEof {
        /// The length of the input.
        offset: u64,
    },
    /// The bytes where a frame should begin are something else.
    #[error("not huff data at byte {offset}{}", looks_like(*.format))]
    #[non_exhaustive]
    NotHuff {
        /// Where the frame should begin.
        offset: u64,
        /// The format those bytes belong to, such as `"gzip"`, if it is a known one.
        format: Option<&'static str>,
    },
    /// The stream uses something that this release does not know.
    #[error("unsupported {field} {value} at byte {offset}")]
    #[non_exhaustive]
    Unsupported {
        /// Where the field is.
        offset: u64,
        /// The field's name, such as `"version"` or `"block kind"`.
        field: &'static str,
        /// The field's value.
        value: u32,
    },
    /// The stream is damaged.
    #[error("corrupt data at byte {offset}: {cause}")]
    #[non_exhaustive]
    Corrupt {
        /// Where the damaged header or block begins.
        offset: u64,
        /// What is wrong with it, for people to read. The wording may change.
        cause: &'static str,
    },
    /// A frame declares larger blocks than [`DecodeOptions`](crate::DecodeOptions) allows.
    #[error("the frame at byte {offset} has blocks of {size} bytes, over the limit of {limit}")]
    #[non_exhaustive]
    BlockLimit {
        /// Where the frame begins.
        offset: u64,
        /// The block size it declares.
        size: usize,
        /// The largest size allowed.
        limit: usize,
    },
    /// A frame declares a larger window than [`DecodeOptions`](crate::DecodeOptions) allows.
    #[error(
        "the frame at byte {offset} has a window of {size} bytes, over the limit of {limit}: \
         decoding it needs a limit of {size}"
    )]
    #[non_exhaustive]
    WindowLimit {
        /// Where the frame begins.
        offset: u64,
        /// The window it declares.
        size: usize,
        /// The largest window allowed.
        limit: usize,
    },
    /// A frame names a dictionary that the decoder was not given.
    #[error("the data at byte {offset} needs the dictionary with id {id:08x}")]
    #[non_exhaustive]
    MissingDictionary {
        /// Where the frame, or the first block that needs the dictionary, begins.
        offset: u64,
        /// The [`id`](crate::Dictionary::id) that the frame names.
        id: u32,
    },
    /// A block fails under the dictionary that its frame names. Either it is damaged, or it was
    /// written with another dictionary that has the same id.
    #[error(
        "the data at byte {offset} is corrupt, or needs another dictionary with id {id:08x} than \
         the one given"
    )]
    #[non_exhaustive]
    DictionaryMismatch {
        /// Where the block begins.
        offset: u64,
        /// The [`id`](crate::Dictionary::id) that the frame names.
        id: u32,
    },
    /// A frame is a delta, and the decoder was given no [`Reference`](crate::Reference).
    #[error("the data at byte {offset} needs a reference of {len} bytes with id {id:016x}")]
    #[non_exhaustive]
    MissingReference {
        /// Where the first block that needs it begins.
        offset: u64,
        /// The length that the frame names.
        len: u64,
        /// The [`id`](crate::Reference::id) that it names.
        id: u64,
    },
    /// A frame names another reference than the decoder was given.
    #[error(
        "the data at byte {offset} needs a reference of {len} bytes with id {id:016x}, but the one \
         given has {given_len} bytes and id {given_id:016x}"
    )]
    #[non_exhaustive]
    WrongReference {
        /// Where the first block that needs it begins.
        offset: u64,
        /// The length that the frame names.
        len: u64,
        /// The [`id`](crate::Reference::id) that it names.
        id: u64,
        /// The length of the given one.
        given_len: u64,
        /// Its id.
        given_id: u64,
    },
    /// The reference has the right length and id, but not the bytes that a block copies.
    #[error(
        "the data at byte {offset} needs another reference of {len} bytes than the one given: the \
         bytes that it copies fail their checksum"
    )]
    #[non_exhaustive]
    ReferenceMismatch {
        /// Where the block begins.
        offset: u64,
        /// The reference's length.
        len: u64,
    },
    /// The reference's file has been written or cut since it was opened.
    #[error("the reference changed while it was read")]
    ReferenceChanged,
    /// Reading the reference's file failed.
    #[error("cannot read the reference: {kind}")]
    #[non_exhaustive]
    ReferenceUnreadable {
        /// The kind of the system's error.
        kind: io::ErrorKind,
    },
    /// The stream holds more data than [`DecodeOptions`](crate::DecodeOptions) allows.
    #[error("the block at byte {offset} takes the output over the limit of {limit} bytes")]
    #[non_exhaustive]
    OutputLimit {
        /// Where the first block that does not fit begins.
        offset: u64,
        /// The most output allowed.
        limit: u64,
    },
    /// The caller's buffer cannot hold the result.
    ///
    /// In decoding, the length that it asks for comes from block headers, before their blocks are
    /// verified. Only the output limit bounds it.
    #[error("the output buffer is too small: {given} bytes given, {needed} needed")]
    #[non_exhaustive]
    BufferTooSmall {
        /// The buffer's length.
        given: usize,
        /// The result's length. When decompressing, it is what the block headers claim, and only
        /// the output limit bounds it.
        needed: u64,
    },
    /// Memory for the result could not be allocated.
    #[error("out of memory for an output of {needed} bytes")]
    #[non_exhaustive]
    OutOfMemory {
        /// The length the result had reached.
        needed: usize,
    },
    /// Memory for a long window, or for a reference's index, could not be allocated.
    #[error("out of memory for a window of {size} bytes")]
    #[non_exhaustive]
    WindowMemory {
        /// The size of all of it.
        size: usize,
    },
    /// An option's value is outside its range.
    #[error("the {option} must be from {min} to {max}, not {given}")]
    #[non_exhaustive]
    OptionOutOfRange {
        /// The option's name.
        option: &'static str,
        /// The value it was given.
        given: usize,
        /// Its smallest value.
        min: usize,
        /// Its largest value.
        max: usize,
    },
    /// An option was set that the method has no use for.
    #[error("a {option} does not apply to the {method} method")]
    #[non_exhaustive]
    OptionNotApplicable {
        /// The option's name.
        option: &'static str,
        /// The method's name.
        method: &'static str,
    },
    /// An option was set that the [`Format`](crate::Format) cannot hold.
    #[error("the {format} format cannot hold {option}")]
    #[non_exhaustive]
    OptionNotInFormat {
        /// The option, such as `"a dictionary"`.
        option: &'static str,
        /// The format's name.
        format: &'static str,
    },
    /// A string is not the name of a [`Method`](crate::Method), a [`Filter`](crate::Filter) or a
    /// [`Format`](crate::Format).
    #[error("no {option} has that name")]
    #[non_exhaustive]
    UnknownName {
        /// What it should have named: `"method"`, `"filter"` or `"format"`.
        option: &'static str,
    },
    /// The bytes given for a [`Dictionary`](crate::Dictionary) cannot be one.
    #[error("invalid dictionary: {cause}")]
    #[non_exhaustive]
    InvalidDictionary {
        /// What is wrong with them, for people to read. The wording may change.
        cause: &'static str,
    },
    /// There are too few samples to train a [`Dictionary`](crate::Dictionary) on.
    #[error("training needs at least {needed} samples that are not empty, and got {given}")]
    #[non_exhaustive]
    TooFewSamples {
        /// How many samples had any bytes.
        given: usize,
        /// How many are needed.
        needed: usize,
    },
    /// Data was written to an encoder whose frame has ended.
    #[error("write after the end of the frame")]
    Finished,
}

fn looks_like(format: Option<&str>) -> String {
    format.map_or_else(String::new, |name| format!(": this looks like {name}"))
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::UnexpectedEof { .. } => io::ErrorKind::UnexpectedEof,
            Error::OutOfMemory { .. } | Error::WindowMemory { .. } => io::ErrorKind::OutOfMemory,
            Error::ReferenceUnreadable { kind } => kind,
            Error::Finished => io::ErrorKind::BrokenPipe,
            Error::BufferTooSmall { .. }
            | Error::OptionOutOfRange { .. }
            | Error::UnknownName { .. }
            | Error::TooFewSamples { .. }
            | Error::OptionNotInFormat { .. }
            | Error::OptionNotApplicable { .. } => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// What is wrong with a block's body. The frame layer adds the offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Damage(pub &'static str);

impl Damage {
    pub const CUT_SHORT: Self = Self("the block's body is shorter than its contents need");
    pub const LEFT_OVER: Self = Self("the block's body is longer than its contents need");
    pub const PADDING: Self = Self("padding bits are not zero");
    pub const NO_TABLE: Self = Self("the block reuses a table that was never sent");
    pub const WRONG_KIND: Self = Self("the block's kind does not belong to the frame's method");

    pub fn at(self, offset: u64) -> Error {
        Error::Corrupt { offset, cause: self.0 }
    }
}
