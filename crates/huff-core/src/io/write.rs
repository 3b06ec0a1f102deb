//! Adapters that push into a [`Write`].

use std::io::{self, Write};

use crate::{DecodeOptions, Decoder, Encoder, Options};

/// Takes plain bytes and writes one frame to `W`.
///
/// Call [`finish`](Self::finish) at the end. Dropping the encoder leaves the frame open on
/// purpose: after an early return, a reader gets an error and not a part taken for the whole.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huff_core::io::write::HuffEncoder::new(Vec::new());
/// encoder.write_all(b"plain")?;
/// assert_eq!(encoder.finish()?, huff_core::compress(b"plain"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffEncoder<W> {
    inner: W,
    state: Encoder,
}

impl<W: Write> HuffEncoder<W> {
    /// An encoder with the default [`Options`].
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder with `options`. If they are invalid, writes fail.
    pub fn with_options(inner: W, options: Options) -> Self {
        Self { inner, state: Encoder::new(options) }
    }
}

impl<W: Write> Write for HuffEncoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.drain()?;
        Ok(self.state.encode(buf, &mut [])?.read)
    }

    /// Cuts a short block, so that a reader of the sink can decode all that was written.
    fn flush(&mut self) -> io::Result<()> {
        self.state.flush()?;
        self.drain()?;
        self.inner.flush()
    }
}

/// Takes one or more frames and writes their data to `W`, each block once it is verified.
///
/// Call [`finish`](Self::finish) at the end: only that can tell a cut stream from a whole one.
///
/// ```
/// use std::io::Write;
///
/// let mut decoder = huff_core::io::write::HuffDecoder::new(Vec::new());
/// decoder.write_all(&huff_core::compress(b"plain"))?;
/// assert_eq!(decoder.finish()?, b"plain");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffDecoder<W> {
    inner: W,
    state: Decoder,
}

impl<W: Write> HuffDecoder<W> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`.
    pub fn with_options(inner: W, options: DecodeOptions) -> Self {
        Self { inner, state: Decoder::new(options) }
    }
}

impl<W: Write> Write for HuffDecoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.drain()?;
        Ok(self.state.decode(buf, &mut [])?.read)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.flush()?;
        // A decoder that has failed keeps failing.
        self.state.decode(&[], &mut [])?;
        Ok(())
    }
}

macro_rules! shared_methods {
    ($adapter:ident) => {
        impl<W> $adapter<W> {
            /// The sink.
            pub fn get_ref(&self) -> &W {
                &self.inner
            }

            /// The sink. Writing to it puts bytes in the middle of this adapter's output.
            pub fn get_mut(&mut self) -> &mut W {
                &mut self.inner
            }

            /// Gives the sink back without finishing. Output not yet written is dropped.
            pub fn into_inner(self) -> W {
                self.inner
            }
        }

        impl<W: Write> $adapter<W> {
            /// Ends the stream, flushes the sink and gives it back.
            ///
            /// # Errors
            ///
            /// As [`try_finish`](Self::try_finish).
            pub fn finish(mut self) -> io::Result<W> {
                self.try_finish()?;
                Ok(self.inner)
            }

            /// Ends the stream and flushes the sink. After an error from the sink, it can be
            /// called again.
            ///
            /// # Errors
            ///
            /// If the sink fails, or if a decoder's input has stopped inside a frame.
            pub fn try_finish(&mut self) -> io::Result<()> {
                let ended = self.state.finish();
                self.flush()?;
                Ok(ended?)
            }

            fn drain(&mut self) -> io::Result<()> {
                while !self.state.pending().is_empty() {
                    match self.inner.write(self.state.pending()) {
                        Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                        Ok(len) => self.state.consume(len),
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Err(error) => return Err(error),
                    }
                }
                Ok(())
            }
        }
    };
}

shared_methods!(HuffEncoder);
shared_methods!(HuffDecoder);
