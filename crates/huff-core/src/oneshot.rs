//! Whole buffers in, whole buffers out.

use crate::frame::{self, Decoder, Destination, Encoder};
use crate::{DecodeOptions, Error, Options};

/// Compresses `plain` into one frame, with the default [`Options`].
///
/// ```
/// assert!(huff_core::compress(&[7; 10_000]).len() < 60);
/// ```
pub fn compress(plain: &[u8]) -> Vec<u8> {
    Compressor::default().compress(plain).expect("the default options are valid")
}

/// Decompresses one or more frames.
///
/// Ten bytes can stand for a whole block, so the result may be far larger than the input. For
/// untrusted input, give a [`Decompressor`] a limit with [`DecodeOptions::with_max_output`].
///
/// ```
/// let mut coded = huff_core::compress(b"two ");
/// coded.extend(huff_core::compress(b"frames"));
/// assert_eq!(huff_core::decompress(&coded)?, b"two frames");
/// # Ok::<(), huff_core::Error>(())
/// ```
///
/// # Errors
///
/// If the input is damaged, cut or not huff data, or if memory for the result runs out.
pub fn decompress(coded: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::default().decompress(coded)
}

/// The length of the data in one or more frames, as their headers claim it.
///
/// It reads every block's header but verifies no data, so decompressing may still fail. Untrusted
/// input can claim far more than memory holds: limit the result before allocating by it.
///
/// ```
/// let coded = [huff_core::compress(b"two "), huff_core::compress(b"frames")].concat();
/// assert_eq!(huff_core::decompressed_len(&coded)?, 10);
/// # Ok::<(), huff_core::Error>(())
/// ```
///
/// # Errors
///
/// If the input is cut, not huff data, or damaged outside the blocks' bodies and checks.
pub fn decompressed_len(coded: &[u8]) -> Result<u64, Error> {
    frame::plain_len(coded)
}

/// A buffer length that holds the frame for `plain_len` bytes, under any [`Options`].
///
/// ```
/// assert!(huff_core::max_compressed_len(1_000_000) < 1_040_000);
/// ```
pub fn max_compressed_len(plain_len: usize) -> usize {
    frame::max_len(plain_len)
}

/// Compresses buffer after buffer, and keeps its scratch memory between them.
///
/// Each call writes one complete, independent frame.
///
/// ```
/// use huff_core::{Compressor, Options, max_compressed_len};
///
/// let plain = b"abracadabra ".repeat(1000);
/// let mut coded = vec![0; max_compressed_len(plain.len())];
/// let len = Compressor::new(Options::default()).compress_into(&plain, &mut coded)?;
/// assert_eq!(huff_core::decompress(&coded[..len])?, plain);
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Compressor {
    encoder: Encoder,
}

impl Compressor {
    /// A compressor that writes its frames with `options`.
    pub fn new(options: Options) -> Self {
        Self { encoder: Encoder::new(options) }
    }

    /// Compresses `plain` into a new vector.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn compress(&mut self, plain: &[u8]) -> Result<Vec<u8>, Error> {
        let mut coded = vec![0; max_compressed_len(plain.len())];
        let len = self.compress_into(plain, &mut coded)?;
        coded.truncate(len);
        coded.shrink_to_fit();
        Ok(coded)
    }

    /// Compresses `plain` into the start of `coded` and returns the frame's length. The rest of
    /// `coded` may be overwritten. Once warm, this allocates nothing but a few small vectors for
    /// each numeric model, from level 2.
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::BufferTooSmall`] if the frame does not fit.
    /// [`max_compressed_len`] bytes are always enough.
    pub fn compress_into(&mut self, plain: &[u8], coded: &mut [u8]) -> Result<usize, Error> {
        self.encoder.reset();
        let (mut len, mut overflow) = (0, 0);
        while !self.encoder.is_finished() {
            len += self.encoder.encode_in_place(plain, &mut coded[len..])?;
            if len == coded.len() {
                // Count what does not fit, so that the error can give the exact length.
                overflow += self.encoder.pending().len() as u64;
                self.encoder.consume(usize::MAX);
            }
        }
        if overflow > 0 {
            return Err(Error::BufferTooSmall { given: len, needed: len as u64 + overflow });
        }
        Ok(len)
    }
}

/// Decompresses buffer after buffer, and keeps its scratch memory between them.
///
/// ```
/// let coded = huff_core::compress(b"into my own buffer");
/// let mut plain = [0; 64];
/// let len = huff_core::Decompressor::default().decompress_into(&coded, &mut plain)?;
/// assert_eq!(&plain[..len], b"into my own buffer");
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Decompressor {
    decoder: Decoder,
}

impl Decompressor {
    /// A decompressor that applies `options` to each call's input.
    pub fn new(options: DecodeOptions) -> Self {
        Self { decoder: Decoder::new(options) }
    }

    /// Decompresses one or more frames into a new vector, which grows a block at a time.
    ///
    /// # Errors
    ///
    /// If the input is damaged, cut, over a limit or not huff data, or if memory runs out.
    pub fn decompress(&mut self, coded: &[u8]) -> Result<Vec<u8>, Error> {
        let mut plain = Vec::new();
        self.decoder.decode_in_place(coded, &mut plain)?;
        Ok(plain)
    }

    /// Decompresses one or more frames into the start of `plain` and returns the data's length.
    /// Once warm, this allocates nothing but a few small vectors for each numeric model.
    ///
    /// # Errors
    ///
    /// If the input is damaged, cut, over a limit or not huff data, or [`Error::BufferTooSmall`]
    /// if the data does not fit.
    pub fn decompress_into(&mut self, coded: &[u8], plain: &mut [u8]) -> Result<usize, Error> {
        self.decoder.decode_in_place(coded, plain)
    }
}

impl Destination for [u8] {
    fn first(&mut self, len: usize) -> Result<&mut [u8], Error> {
        let len = len.min(self.len());
        Ok(&mut self[..len])
    }
}

impl Destination for Vec<u8> {
    fn first(&mut self, len: usize) -> Result<&mut [u8], Error> {
        self.try_reserve(len - self.len()).map_err(|_| Error::OutOfMemory { needed: len })?;
        self.resize(len, 0);
        Ok(self)
    }
}
