//! One-shot compression and decompression of whole buffers.

use crate::frame::{self, Decoder, Encoder, OutputBuffer};
use crate::{DecodeOptions, Dictionary, Error, Options, Reference};

/// Compresses `data` into one frame, with the default [`Options`].
///
/// ```
/// assert!(huff_core::compress(&[7; 10_000]).len() < 60);
/// ```
pub fn compress(data: &[u8]) -> Vec<u8> {
    Compressor::default().compress(data).expect("the default options are valid")
}

/// Decompresses one or more frames.
///
/// Ten bytes can stand for a whole block, so the result may be far larger than the input. For
/// untrusted input, give a [`Decompressor`] a limit with [`DecodeOptions::with_max_output`].
///
/// ```
/// let mut compressed = huff_core::compress(b"two ");
/// compressed.extend(huff_core::compress(b"frames"));
/// assert_eq!(huff_core::decompress(&compressed)?, b"two frames");
/// # Ok::<(), huff_core::Error>(())
/// ```
///
/// # Errors
///
/// If the input is damaged, truncated or not huff data, or if memory for the result runs out.
pub fn decompress(compressed: &[u8]) -> Result<Vec<u8>, Error> {
    Decompressor::default().decompress(compressed)
}

/// The length of the data in one or more frames, as their headers claim it.
///
/// It reads every block's header but verifies no data, so decompressing may still fail. Untrusted
/// input can claim far more than memory holds: limit the result before allocating by it.
///
/// ```
/// let compressed = [huff_core::compress(b"two "), huff_core::compress(b"frames")].concat();
/// assert_eq!(huff_core::decompressed_len(&compressed)?, 10);
/// # Ok::<(), huff_core::Error>(())
/// ```
///
/// # Errors
///
/// If the input is truncated, not huff data, or damaged outside the blocks' bodies and checks.
pub fn decompressed_len(compressed: &[u8]) -> Result<u64, Error> {
    frame::uncompressed_len(compressed)
}

/// A buffer length that holds the frame for `uncompressed_len` bytes, under any [`Options`].
///
/// ```
/// assert!(huff_core::max_compressed_len(1_000_000) < 1_040_000);
/// ```
pub fn max_compressed_len(uncompressed_len: usize) -> usize {
    frame::max_len(uncompressed_len)
}

/// Compresses buffer after buffer, and keeps its scratch memory between them.
///
/// Each call writes one complete, independent frame.
///
/// ```
/// use huff_core::{Compressor, Options, max_compressed_len};
///
/// let data = b"abracadabra ".repeat(1000);
/// let mut compressed = vec![0; max_compressed_len(data.len())];
/// let len = Compressor::new(Options::default()).compress_into(&data, &mut compressed)?;
/// assert_eq!(huff_core::decompress(&compressed[..len])?, data);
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

    /// Compresses with `dictionary`. See [`Encoder::with_dictionary`].
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { encoder: self.encoder.with_dictionary(dictionary) }
    }

    /// Writes a delta against `reference`. See [`Encoder::with_reference`].
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { encoder: self.encoder.with_reference(reference) }
    }

    /// Compresses `data` into a new vector.
    ///
    /// # Errors
    ///
    /// If the options are invalid.
    pub fn compress(&mut self, data: &[u8]) -> Result<Vec<u8>, Error> {
        let mut compressed = vec![0; max_compressed_len(data.len())];
        let len = self.compress_into(data, &mut compressed)?;
        compressed.truncate(len);
        compressed.shrink_to_fit();
        Ok(compressed)
    }

    /// Compresses `data` into the start of `compressed` and returns the frame's length. The rest of
    /// `compressed` may be overwritten. Once warm, this allocates nothing but a few small vectors
    /// for each numeric model, from level 2.
    ///
    /// # Errors
    ///
    /// If the options are invalid, or [`Error::BufferTooSmall`] if the frame does not fit.
    /// [`max_compressed_len`] bytes are always enough.
    pub fn compress_into(&mut self, data: &[u8], compressed: &mut [u8]) -> Result<usize, Error> {
        self.encoder.reset();
        let (mut len, mut overflow) = (0, 0);
        while !self.encoder.is_finished() {
            len += self.encoder.encode_in_place(data, &mut compressed[len..])?;
            if len == compressed.len() {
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
/// let compressed = huff_core::compress(b"into my own buffer");
/// let mut data = [0; 64];
/// let len = huff_core::Decompressor::default().decompress_into(&compressed, &mut data)?;
/// assert_eq!(&data[..len], b"into my own buffer");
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

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { decoder: self.decoder.with_dictionary(dictionary) }
    }

    /// Sets the reference that deltas may name.
    #[must_use]
    pub fn with_reference(self, reference: &Reference) -> Self {
        Self { decoder: self.decoder.with_reference(reference) }
    }

    /// Decompresses one or more frames into a new vector, which grows a block at a time.
    ///
    /// # Errors
    ///
    /// If the input is damaged, truncated, over a limit or not huff data, or if memory runs out.
    pub fn decompress(&mut self, compressed: &[u8]) -> Result<Vec<u8>, Error> {
        let mut data = Vec::new();
        self.decoder.decode_in_place(compressed, &mut data)?;
        Ok(data)
    }

    /// Decompresses one or more frames into the start of `data` and returns the data's length.
    /// Once warm, this allocates nothing but a few small vectors for each numeric model.
    ///
    /// # Errors
    ///
    /// If the input is damaged, truncated, over a limit or not huff data, or
    /// [`Error::BufferTooSmall`] if the data does not fit.
    pub fn decompress_into(&mut self, compressed: &[u8], data: &mut [u8]) -> Result<usize, Error> {
        self.decoder.decode_in_place(compressed, data)
    }
}

impl OutputBuffer for [u8] {
    fn first(&mut self, len: usize) -> Result<&mut [u8], Error> {
        let len = len.min(self.len());
        Ok(&mut self[..len])
    }
}

impl OutputBuffer for Vec<u8> {
    fn first(&mut self, len: usize) -> Result<&mut [u8], Error> {
        self.try_reserve(len - self.len()).map_err(|_| Error::OutOfMemory { needed: len })?;
        self.resize(len, 0);
        Ok(self)
    }
}
