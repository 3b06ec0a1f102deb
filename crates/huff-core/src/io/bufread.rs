//! Adapters that pull from a [`BufRead`], and are one themselves.
//!
//! They take from the source only what they have processed. A block that is complete in the
//! source's buffer is processed without a copy, so a buffer of 128 KiB is faster than `BufReader`'s
//! default.

use std::io::{self, BufRead, ErrorKind, Read};

use crate::{DecodeOptions, Decoder, Dictionary, Encoder, Level, Options, Reference};

/// Reads uncompressed bytes from `R` and yields one frame.
///
/// If `R` fails and then ends with no data between, as a socket does after a reset, the frame is
/// left open and reads fail.
///
/// ```
/// use std::io::Read;
///
/// let mut compressed = Vec::new();
/// huff_core::io::bufread::HuffEncoder::new(&b"hello"[..]).read_to_end(&mut compressed)?;
/// assert_eq!(compressed, huff_core::compress(b"hello"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffEncoder<R> {
    inner: R,
    state: Encoder,
    /// The source has failed, and given no data since.
    unrecovered: bool,
}

impl<R: BufRead> HuffEncoder<R> {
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
        Self { inner, state: Encoder::new(options), unrecovered: false }
    }

    /// Compresses with `dictionary`. See [`Encoder::with_dictionary`].
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { state: self.state.with_dictionary(dictionary), ..self }
    }

    /// Writes a delta against `reference`. See [`Encoder::with_reference`].
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { state: self.state.with_reference(reference), ..self }
    }

    /// Runs until there is output, in `out` or pending, or until the end.
    fn produce(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut written = self.state.encode(&[], out)?.written;
        while written == 0 && self.state.pending().is_empty() && !self.state.is_finished() {
            let input = self.inner.fill_buf().inspect_err(|error| {
                // These two ask for a retry, and say nothing of the data.
                let retry = matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock);
                self.unrecovered |= !retry;
            })?;
            if !input.is_empty() {
                self.unrecovered = false;
            } else if self.unrecovered {
                let cause = "the source ended straight after an error, so the frame is left open";
                return Err(io::Error::new(ErrorKind::UnexpectedEof, cause));
            } else {
                self.state.finish()?;
            }
            let progress = self.state.encode(input, out)?;
            self.inner.consume(progress.read);
            written = progress.written;
        }
        Ok(written)
    }
}

/// Reads one or more frames from `R` and yields their data, each block once it is verified.
///
/// ```
/// use std::io::Read;
///
/// let stream = [&huff_core::compress(b"hello")[..], b"trailer"].concat();
/// let mut decoder = huff_core::io::bufread::HuffDecoder::new(&stream[..]);
/// decoder.multiple_members(false);
/// let mut data = String::new();
/// decoder.read_to_string(&mut data)?;
/// assert_eq!(data, "hello");
/// assert_eq!(decoder.into_inner(), b"trailer");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffDecoder<R> {
    inner: R,
    state: Decoder,
    multiple_members: bool,
}

impl<R: BufRead> HuffDecoder<R> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`.
    pub fn with_options(inner: R, options: DecodeOptions) -> Self {
        Self { inner, state: Decoder::new(options), multiple_members: true }
    }

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { state: self.state.with_dictionary(dictionary), ..self }
    }

    /// Sets the reference that deltas may name.
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { state: self.state.with_reference(reference), ..self }
    }

    /// Sets whether frames after the first are decoded, as they are by default.
    ///
    /// With `false`, reading ends with the frame, and what follows it stays in the source.
    pub fn multiple_members(&mut self, enabled: bool) {
        self.multiple_members = enabled;
    }

    /// Runs until there is data, in `out` or pending, or until the end.
    fn produce(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut written = self.state.decode(&[], out)?.written;
        while written == 0
            && self.state.pending().is_empty()
            && (self.multiple_members || !self.state.at_frame_end())
        {
            let input = self.inner.fill_buf()?;
            if input.is_empty() {
                self.state.finish()?;
                break;
            }
            let progress = self.state.decode(input, out)?;
            self.inner.consume(progress.read);
            written = progress.written;
        }
        Ok(written)
    }
}

macro_rules! adapter {
    ($adapter:ident) => {
        impl<R> $adapter<R> {
            /// The source.
            pub fn get_ref(&self) -> &R {
                &self.inner
            }

            /// The source. Reading from it takes bytes away from this adapter.
            pub fn get_mut(&mut self) -> &mut R {
                &mut self.inner
            }

            /// Returns the source back. Output that was not read is dropped.
            pub fn into_inner(self) -> R {
                self.inner
            }

            /// The bytes that it has taken from the source.
            pub fn total_in(&self) -> u64 {
                self.state.total_in()
            }

            /// The bytes that have been read from it.
            pub fn total_out(&self) -> u64 {
                self.state.total_out()
            }
        }

        impl<R: BufRead> Read for $adapter<R> {
            fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
                if buf.is_empty() { Ok(0) } else { self.produce(buf) }
            }
        }

        impl<R: BufRead> BufRead for $adapter<R> {
            fn fill_buf(&mut self) -> io::Result<&[u8]> {
                self.produce(&mut [])?;
                Ok(self.state.pending())
            }

            fn consume(&mut self, len: usize) {
                self.state.consume(len);
            }
        }
    };
}

adapter!(HuffEncoder);
adapter!(HuffDecoder);
