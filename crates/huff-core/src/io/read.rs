//! Adapters that pull from a [`Read`], through a buffer of their own.
//!
//! They read ahead. To decode a frame that other data follows, use [`bufread`].

use std::io::{self, BufReader, Read};

use super::bufread;
use crate::{DecodeOptions, Dictionary, Level, Options, Reference};

/// Room for several default blocks, so that most are processed without a further copy.
const BUFFER_LEN: usize = 128 << 10;

/// Reads uncompressed bytes from `R` and yields one frame.
///
/// ```
/// use std::io::Read;
///
/// let mut compressed = Vec::new();
/// huff_core::io::read::HuffEncoder::new(&b"hello"[..]).read_to_end(&mut compressed)?;
/// assert_eq!(compressed, huff_core::compress(b"hello"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffEncoder<R> {
    coder: bufread::HuffEncoder<BufReader<R>>,
}

impl<R: Read> HuffEncoder<R> {
    /// An encoder with the default [`Options`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder at `level`. On a connection, see the warning about secrets in [`Level`].
    pub fn with_quality(inner: R, level: Level) -> Self {
        Self::with_options(inner, level.into())
    }

    /// An encoder with `options`. If they are invalid, reads fail.
    pub fn with_options(inner: R, options: Options) -> Self {
        let inner = BufReader::with_capacity(BUFFER_LEN, inner);
        Self { coder: bufread::HuffEncoder::with_options(inner, options) }
    }

    /// Compresses with `dictionary`. See [`Encoder::with_dictionary`](crate::Encoder::with_dictionary).
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { coder: self.coder.with_dictionary(dictionary) }
    }

    /// Writes a delta against `reference`. See [`Encoder::with_reference`](crate::Encoder::with_reference).
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { coder: self.coder.with_reference(reference) }
    }
}

/// Reads one or more frames from `R` and yields their data, each block once it is verified.
///
/// ```
/// use std::io::Read;
///
/// let compressed = huff_core::compress(b"hello");
/// let mut data = String::new();
/// huff_core::io::read::HuffDecoder::new(&compressed[..]).read_to_string(&mut data)?;
/// assert_eq!(data, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffDecoder<R> {
    coder: bufread::HuffDecoder<BufReader<R>>,
}

impl<R: Read> HuffDecoder<R> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`.
    pub fn with_options(inner: R, options: DecodeOptions) -> Self {
        let inner = BufReader::with_capacity(BUFFER_LEN, inner);
        Self { coder: bufread::HuffDecoder::with_options(inner, options) }
    }

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { coder: self.coder.with_dictionary(dictionary) }
    }

    /// Sets the reference that deltas may name.
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { coder: self.coder.with_reference(reference) }
    }
}

macro_rules! adapter {
    ($adapter:ident) => {
        impl<R> $adapter<R> {
            /// The source.
            pub fn get_ref(&self) -> &R {
                self.coder.get_ref().get_ref()
            }

            /// The source. Reading from it takes bytes away from this adapter.
            pub fn get_mut(&mut self) -> &mut R {
                self.coder.get_mut().get_mut()
            }

            /// Returns the source back. Bytes that were read ahead from it are dropped.
            pub fn into_inner(self) -> R {
                self.coder.into_inner().into_inner()
            }

            /// The bytes that it has processed, not counting those that it has only read ahead.
            pub fn total_in(&self) -> u64 {
                self.coder.total_in()
            }

            /// The bytes that have been read from it.
            pub fn total_out(&self) -> u64 {
                self.coder.total_out()
            }
        }

        impl<R: Read> Read for $adapter<R> {
            fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
                self.coder.read(buf)
            }
        }
    };
}

adapter!(HuffEncoder);
adapter!(HuffDecoder);
