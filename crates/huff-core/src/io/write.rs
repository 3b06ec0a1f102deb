//! Adapters that push into a [`Write`].

use std::io::{self, ErrorKind, IoSlice, Write};
use std::ops::{Deref, DerefMut};

use crate::{DecodeOptions, Decoder, Dictionary, Encoder, Level, Options, Reference};

/// Takes uncompressed bytes and writes one frame to `W`.
///
/// Call [`finish`](Self::finish) at the end. Dropping the encoder leaves the frame open on purpose:
/// after an early return, a reader gets an error instead of mistaking part of the data for all of
/// it. [`auto_finish`](Self::auto_finish) changes that.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huff_core::io::write::HuffEncoder::new(Vec::new());
/// encoder.write_all(b"hello")?;
/// assert_eq!(encoder.finish()?, huff_core::compress(b"hello"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffEncoder<W> {
    sink: CountingWriter<W>,
    state: Encoder,
    /// The frame was ended in order to begin another.
    between_frames: bool,
}

impl<W: Write> HuffEncoder<W> {
    /// An encoder with the default [`Options`].
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, Options::default())
    }

    /// An encoder at `level`. On a connection, see the warning about secrets in [`Level`].
    pub fn with_quality(inner: W, level: Level) -> Self {
        Self::with_options(inner, level.into())
    }

    /// An encoder with `options`. If they are invalid, writes fail.
    pub fn with_options(inner: W, options: Options) -> Self {
        Self {
            sink: CountingWriter::new(inner),
            state: Encoder::new(options),
            between_frames: false,
        }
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

    /// Ends the frame and flushes the sink. A later write begins a new frame; without one,
    /// finishing adds nothing.
    ///
    /// # Errors
    ///
    /// If the sink fails, or the options are invalid.
    pub fn end_frame(&mut self) -> io::Result<()> {
        self.between_frames |= !self.state.is_finished();
        self.state.finish()?;
        self.flush()
    }

    /// Makes an encoder that finishes when it is dropped, as flate2's do.
    ///
    /// A drop cannot report an error, and after an early return it ends the frame although data is
    /// missing. Use this where the encoder is given away, as to a logger.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut compressed = Vec::new();
    /// huff_core::io::write::HuffEncoder::new(&mut compressed).auto_finish().write_all(b"hello")?;
    /// assert_eq!(compressed, huff_core::compress(b"hello"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn auto_finish(self) -> AutoFinishEncoder<W> {
        AutoFinishEncoder(self)
    }

    fn take(&mut self, buf: &[u8]) -> io::Result<usize> {
        if !buf.is_empty() && std::mem::take(&mut self.between_frames) {
            self.state.reset();
        }
        Ok(self.state.encode(buf, &mut [])?.read)
    }

    fn end(&mut self) -> io::Result<()> {
        self.between_frames = false;
        Ok(self.state.finish()?)
    }

    fn pause(&mut self) -> io::Result<()> {
        Ok(self.state.flush()?)
    }
}

/// A [`HuffEncoder`] that finishes when it is dropped, unless the thread is panicking or the last
/// write to the sink failed. It comes from [`HuffEncoder::auto_finish`], and dereferences to the
/// encoder.
#[derive(Debug)]
pub struct AutoFinishEncoder<W: Write>(HuffEncoder<W>);

impl<W: Write> Deref for AutoFinishEncoder<W> {
    type Target = HuffEncoder<W>;

    fn deref(&self) -> &HuffEncoder<W> {
        &self.0
    }
}

impl<W: Write> DerefMut for AutoFinishEncoder<W> {
    fn deref_mut(&mut self) -> &mut HuffEncoder<W> {
        &mut self.0
    }
}

impl<W: Write> Write for AutoFinishEncoder<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(buf)
    }

    fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
        self.0.write_vectored(bufs)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Drop for AutoFinishEncoder<W> {
    /// After a failure of the sink, the caller has likely given up on the rest of its data.
    fn drop(&mut self) {
        if !std::thread::panicking() && !self.0.sink.unrecovered {
            // A drop cannot report an error, and a reader sees a frame without its end as
            // truncated.
            let _ = self.0.try_finish();
        }
    }
}

/// Takes one or more frames and writes their data to `W`, each block once it is verified.
///
/// Call [`finish`](Self::finish) at the end: only that can tell a truncated stream from a complete
/// one.
///
/// ```
/// use std::io::Write;
///
/// let mut decoder = huff_core::io::write::HuffDecoder::new(Vec::new());
/// decoder.write_all(&huff_core::compress(b"hello"))?;
/// assert_eq!(decoder.finish()?, b"hello");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffDecoder<W> {
    sink: CountingWriter<W>,
    state: Decoder,
}

impl<W: Write> HuffDecoder<W> {
    /// A decoder with the default [`DecodeOptions`].
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`.
    pub fn with_options(inner: W, options: DecodeOptions) -> Self {
        Self { sink: CountingWriter::new(inner), state: Decoder::new(options) }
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

    fn take(&mut self, buf: &[u8]) -> io::Result<usize> {
        Ok(self.state.decode(buf, &mut [])?.read)
    }

    fn end(&mut self) -> io::Result<()> {
        Ok(self.state.finish()?)
    }

    /// A decoder that has failed keeps failing.
    fn pause(&mut self) -> io::Result<()> {
        self.take(&[]).map(drop)
    }
}

#[derive(Debug)]
struct CountingWriter<W> {
    inner: W,
    /// An error from a write that had already taken input, and so had to report success. The next
    /// call returns it.
    error: Option<io::Error>,
    /// Its last write failed.
    unrecovered: bool,
    total_in: u64,
    total_out: u64,
}

impl<W: Write> CountingWriter<W> {
    fn new(inner: W) -> Self {
        Self { inner, error: None, unrecovered: false, total_in: 0, total_out: 0 }
    }

    /// Writes some of `bytes`, which are not empty.
    fn send(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.error.take().map_or(Ok(()), Err)?;
        let sent = loop {
            match self.inner.write(bytes) {
                Ok(0) => break Err(ErrorKind::WriteZero.into()),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                sent => break sent,
            }
        };
        self.unrecovered = sent.is_err();
        sent.inspect(|&len| self.total_out += len as u64)
    }
}

macro_rules! adapter {
    ($adapter:ident) => {
        impl<W> $adapter<W> {
            /// The sink.
            pub fn get_ref(&self) -> &W {
                &self.sink.inner
            }

            /// The sink. Writing to it puts bytes in the middle of this adapter's output.
            pub fn get_mut(&mut self) -> &mut W {
                &mut self.sink.inner
            }

            /// Returns the sink back without finishing. Output not yet written is dropped.
            pub fn into_inner(self) -> W {
                self.sink.inner
            }

            /// The bytes that have been written to it, over all frames.
            pub fn total_in(&self) -> u64 {
                self.sink.total_in
            }

            /// The bytes that it has written to the sink, over all frames.
            pub fn total_out(&self) -> u64 {
                self.sink.total_out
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
                Ok(self.sink.inner)
            }

            /// Ends the stream and flushes the sink. It can be called again after an error from the
            /// sink, provided that the sink lost no data.
            ///
            /// # Errors
            ///
            /// If the sink fails, or if a decoder's input has stopped inside a frame.
            pub fn try_finish(&mut self) -> io::Result<()> {
                let ended = self.end();
                self.flush()?;
                ended
            }

            fn drain(&mut self) -> io::Result<()> {
                while !self.state.pending().is_empty() {
                    let len = self.sink.send(self.state.pending())?;
                    self.state.consume(len);
                }
                Ok(())
            }
        }

        impl<W: Write> Write for $adapter<W> {
            /// Takes up to the end of a block, and passes the block on.
            fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
                self.write_vectored(&[IoSlice::new(buf)])
            }

            fn write_vectored(&mut self, bufs: &[IoSlice<'_>]) -> io::Result<usize> {
                self.drain()?;
                let mut taken = 0;
                for buf in bufs {
                    let len = match self.take(buf) {
                        Ok(len) => len,
                        Err(error) if taken == 0 => return Err(error),
                        // The coder repeats the error to the next call.
                        Err(_) => break,
                    };
                    taken += len;
                    if let Err(error) = self.drain() {
                        self.sink.error = Some(error).filter(|e| e.kind() != ErrorKind::WouldBlock);
                        break;
                    }
                    if len < buf.len() {
                        break;
                    }
                }
                self.sink.total_in += taken as u64;
                Ok(taken)
            }

            /// Writes out all pending output and flushes the sink. An encoder first ends its
            /// current block, so that a reader of the sink can decode everything written so far.
            fn flush(&mut self) -> io::Result<()> {
                let paused = self.pause();
                self.drain()?;
                self.sink.inner.flush()?;
                paused
            }
        }
    };
}

adapter!(HuffEncoder);
adapter!(HuffDecoder);
