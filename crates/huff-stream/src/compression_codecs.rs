//! The [`EncodeV2`] and [`DecodeV2`] traits of `compression-codecs`, on which async-compression is
//! built. They let code that picks among that crate's codecs at run time pick huff too.
//!
//! One call processes at most one block, so call again while input is left.

use std::io;

use compression_codecs::core::util::{PartialBuffer, WriteBuffer};
use compression_codecs::{DecodeV2, EncodeV2};
use huff_core::{DecodeOptions, Decoder, Dictionary, Encoder, Options};

use crate::Level;

/// Writes one frame.
///
/// ```
/// use compression_codecs::EncodeV2;
/// use compression_codecs::core::util::{PartialBuffer, WriteBuffer};
/// use huff_stream::compression_codecs::HuffEncoder;
///
/// let mut encoder: Box<dyn EncodeV2> = Box::new(HuffEncoder::new());
/// let mut buffer = [0; 100];
/// let mut output = WriteBuffer::new_initialized(&mut buffer);
/// encoder.encode(&mut PartialBuffer::new(&b"data"[..]), &mut output)?;
/// assert!(encoder.finish(&mut output)?);
/// assert_eq!(output.written(), huff_core::compress(b"data"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct HuffEncoder {
    encoder: Encoder,
}

impl HuffEncoder {
    /// An encoder with the default [`Options`].
    pub fn new() -> Self {
        Self::default()
    }

    /// An encoder at `level`. On a connection, read the warning about secrets at [`Level`].
    pub fn with_quality(level: Level) -> Self {
        Self::with_options(level.into())
    }

    /// An encoder with `options`. If they are invalid, every use fails.
    pub fn with_options(options: Options) -> Self {
        Self { encoder: Encoder::new(options) }
    }

    /// Compresses with `dictionary`, as [`Encoder::with_dictionary`] does.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { encoder: self.encoder.with_dictionary(dictionary) }
    }

    /// Returns whether all pending bytes fit.
    fn drain(&mut self, output: &mut WriteBuffer<'_>) -> bool {
        self.encoder.consume(put(self.encoder.pending(), output));
        self.encoder.pending().is_empty()
    }
}

impl EncodeV2 for HuffEncoder {
    fn encode(
        &mut self,
        input: &mut PartialBuffer<&[u8]>,
        output: &mut WriteBuffer<'_>,
    ) -> io::Result<()> {
        if self.drain(output) {
            let progress = self.encoder.encode(input.unwritten(), initialised(output))?;
            input.advance(progress.read);
            output.advance(progress.written);
            self.drain(output);
        }
        Ok(())
    }

    fn flush(&mut self, output: &mut WriteBuffer<'_>) -> io::Result<bool> {
        self.encoder.flush()?;
        Ok(self.drain(output))
    }

    fn finish(&mut self, output: &mut WriteBuffer<'_>) -> io::Result<bool> {
        self.encoder.finish()?;
        Ok(self.drain(output))
    }
}

/// Reads one frame, and after each `reinit` another. The output limit counts them together.
///
/// ```
/// use compression_codecs::DecodeV2;
/// use compression_codecs::core::util::{PartialBuffer, WriteBuffer};
/// use huff_stream::compression_codecs::HuffDecoder;
///
/// let compressed = huff_core::compress(b"data");
/// let mut input = PartialBuffer::new(&compressed[..]);
/// let mut buffer = [0; 100];
/// let mut output = WriteBuffer::new_initialized(&mut buffer);
/// let mut decoder: Box<dyn DecodeV2> = Box::new(HuffDecoder::new());
/// while !input.unwritten().is_empty() && !decoder.decode(&mut input, &mut output)? {}
/// assert!(decoder.finish(&mut output)?);
/// assert_eq!(output.written(), b"data");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct HuffDecoder {
    decoder: Decoder,
    /// A frame has ended, and `reinit` has not asked for the next.
    ended: bool,
}

impl HuffDecoder {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new() -> Self {
        Self::default()
    }

    /// A decoder with the limits in `options`.
    pub fn with_options(options: DecodeOptions) -> Self {
        Self { decoder: Decoder::new(options), ended: false }
    }

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { decoder: self.decoder.with_dictionary(dictionary), ..self }
    }

    /// Returns whether all pending data fits.
    fn drain(&mut self, output: &mut WriteBuffer<'_>) -> bool {
        self.decoder.consume(put(self.decoder.pending(), output));
        self.decoder.pending().is_empty()
    }
}

impl DecodeV2 for HuffDecoder {
    /// Anywhere but at the end of a frame, this starts over on a new stream.
    fn reinit(&mut self) -> io::Result<()> {
        if !self.decoder.at_frame_end() {
            self.decoder.reset();
        }
        self.ended = false;
        Ok(())
    }

    fn decode(
        &mut self,
        input: &mut PartialBuffer<&[u8]>,
        output: &mut WriteBuffer<'_>,
    ) -> io::Result<bool> {
        if self.drain(output) && !self.ended {
            let progress = self.decoder.decode(input.unwritten(), initialised(output))?;
            input.advance(progress.read);
            output.advance(progress.written);
            self.drain(output);
            self.ended = progress.read > 0 && self.decoder.at_frame_end();
        }
        Ok(self.ended)
    }

    fn flush(&mut self, output: &mut WriteBuffer<'_>) -> io::Result<bool> {
        // A decoder that has failed says so again.
        self.decoder.decode(&[], &mut [])?;
        Ok(self.drain(output))
    }

    fn finish(&mut self, output: &mut WriteBuffer<'_>) -> io::Result<bool> {
        if !self.drain(output) {
            return Ok(false);
        }
        self.decoder.finish()?;
        Ok(true)
    }
}

/// The room in `output`, if it needs no zeroing. Otherwise copying the output costs less.
fn initialised<'a>(output: &'a mut WriteBuffer<'_>) -> &'a mut [u8] {
    if output.initialized_len() == output.capacity() {
        output.initialize_unwritten()
    } else {
        &mut []
    }
}

/// Copies what fits of `bytes`, and returns its length.
fn put(bytes: &[u8], output: &mut WriteBuffer<'_>) -> usize {
    output.copy_unwritten_from(&mut PartialBuffer::new(bytes))
}
