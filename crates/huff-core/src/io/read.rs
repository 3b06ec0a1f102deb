//! Adapters that pull from a [`Read`].

use std::io::{self, BufRead, BufReader, Read};

use crate::{DecodeOptions, Decoder, Encoder, Options};

/// Several default blocks, so that most are coded where they lie.
const BUFFER_LEN: usize = 128 << 10;

/// Reads plain bytes from `R` and yields one frame.
///
/// ```
/// use std::io::Read;
///
/// let mut coded = Vec::new();
/// huff_core::io::read::HuffEncoder::new(&b"plain"[..]).read_to_end(&mut coded)?;
/// assert_eq!(coded, huff_core::compress(b"plain"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffEncoder<R> {
    inner: BufReader<R>,
    encoder: Encoder,
}

impl<R: Read> HuffEncoder<R> {
    /// An encoder with the default [`Options`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with `options`. If they are invalid, reads fail.
    pub fn with_options(inner: R, options: Options) -> Self {
        Self { inner: BufReader::with_capacity(BUFFER_LEN, inner), encoder: Encoder::new(options) }
    }
}

impl<R: Read> Read for HuffEncoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut written = self.encoder.encode(&[], buf)?.written;
        while written == 0 && !buf.is_empty() && !self.encoder.is_finished() {
            let input = self.inner.fill_buf()?;
            if input.is_empty() {
                self.encoder.finish()?;
            }
            let progress = self.encoder.encode(input, buf)?;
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
/// let coded = huff_core::compress(b"plain");
/// let mut plain = String::new();
/// huff_core::io::read::HuffDecoder::new(&coded[..]).read_to_string(&mut plain)?;
/// assert_eq!(plain, "plain");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffDecoder<R> {
    inner: BufReader<R>,
    decoder: Decoder,
}

impl<R: Read> HuffDecoder<R> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`.
    pub fn with_options(inner: R, options: DecodeOptions) -> Self {
        Self { inner: BufReader::with_capacity(BUFFER_LEN, inner), decoder: Decoder::new(options) }
    }
}

impl<R: Read> Read for HuffDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut written = self.decoder.decode(&[], buf)?.written;
        while written == 0 && !buf.is_empty() {
            let input = self.inner.fill_buf()?;
            if input.is_empty() {
                self.decoder.finish()?;
                break;
            }
            let progress = self.decoder.decode(input, buf)?;
            self.inner.consume(progress.read);
            written = progress.written;
        }
        Ok(written)
    }
}

macro_rules! accessors {
    ($adapter:ident) => {
        impl<R> $adapter<R> {
            /// The source.
            pub fn get_ref(&self) -> &R {
                self.inner.get_ref()
            }

            /// The source. Reading from it takes bytes away from this adapter.
            pub fn get_mut(&mut self) -> &mut R {
                self.inner.get_mut()
            }

            /// Gives the source back. Bytes that were read ahead from it are dropped.
            pub fn into_inner(self) -> R {
                self.inner.into_inner()
            }
        }
    };
}

accessors!(HuffEncoder);
accessors!(HuffDecoder);
