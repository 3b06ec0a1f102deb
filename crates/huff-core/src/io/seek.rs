//! Random access to a compressed source that is [`Read`] and [`Seek`].
//!
//! The stream is the whole source, from offset 0 to its end. Give it a bare `File`: it reads only
//! what it needs, and a `BufReader` would read more.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::iter;

pub use crate::seek::FrameInfo;
use crate::seek::{Cache, Frames, Halt, Padding, Seeker};
use crate::{DecodeOptions, Dictionary, Reference};

/// Reads any part of the data in one or more frames, each block once it is verified.
///
/// With an [index](crate::Options::with_index), a seek reads the stream's two ends once, 8 KiB of
/// index for each 512 MiB after the target, and then about 1 MiB at most in one piece. Without one
/// it skips by block headers, a read for each.
///
/// At level 1 it then decodes one block, and from level 2 the target's span of 1 MiB as far as the
/// target. Where a method's blocks depend on each other, it decodes from the frame's start.
///
/// With a window above 1 MiB a span is 4 MiB, and each span that the block copies from is decoded
/// too: at worst one window's worth, which then stays in memory for later reads. Short frames have
/// no end block, so the first seek reads every header that lies before the last of them.
///
/// A false index or end block gives an error, not other data: each offset is verified against a
/// block's checksum. Only a forgery that agrees with the checksums too gets past a reader that
/// skips, by splicing two frames or by shifting offsets a multiple of 2³² − 5.
///
/// After an error in the stream, reads keep failing until the next seek.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let frames = [huff_core::compress(b"one frame, "), huff_core::compress(b"and another")];
/// let mut decoder = huff_core::io::seek::HuffDecoder::new(Cursor::new(frames.concat()));
/// decoder.seek(SeekFrom::End(-7))?;
/// let mut data = String::new();
/// decoder.read_to_string(&mut data)?;
/// assert_eq!(data, "another");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffDecoder<R> {
    source: TrackedReader<R>,
    seeker: Seeker,
}

impl<R: Read + Seek> HuffDecoder<R> {
    /// A decoder at the start of the data, with the default [`DecodeOptions`].
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecodeOptions::default())
    }

    /// A decoder with the limits in `options`. Data past the output limit cannot be reached.
    pub fn with_options(inner: R, options: DecodeOptions) -> Self {
        Self { source: TrackedReader { inner, offset: None }, seeker: Seeker::new(options) }
    }

    /// Adds a dictionary that frames may name. Call it again for each further one.
    #[must_use]
    pub fn with_dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.seeker.add_dictionary(dictionary);
        self
    }

    /// Sets the reference that deltas may name.
    #[must_use]
    pub fn with_reference(mut self, reference: &Reference) -> Self {
        self.seeker.set_reference(reference);
        self
    }

    fn drive<T>(&mut self, step: impl Fn(&mut Seeker) -> Result<T, Halt>) -> io::Result<T> {
        loop {
            match step(&mut self.seeker) {
                Ok(value) => return Ok(value),
                Err(halt) => self.source.serve(halt, &mut self.seeker.cache)?,
            }
        }
    }
}

impl<R> HuffDecoder<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source.inner
    }

    /// The source. Moving its position does no harm.
    pub fn get_mut(&mut self) -> &mut R {
        self.source.offset = None;
        &mut self.source.inner
    }

    /// Returns the source back, at no particular position.
    pub fn into_inner(self) -> R {
        self.source.inner
    }
}

impl<R: Read + Seek> Read for HuffDecoder<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(buf)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read + Seek> BufRead for HuffDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.drive(Seeker::fill)?;
        Ok(self.seeker.pending())
    }

    fn consume(&mut self, len: usize) {
        self.seeker.consume(len);
    }
}

/// Positions count uncompressed bytes. Past the end, reads give nothing.
impl<R: Read + Seek> Seek for HuffDecoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.drive(|seeker| seeker.seek(to))?
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.seeker.position())
    }
}

/// Lists the frames of `source` from the last to the first, and stops after an error.
///
/// It reads only headers and end blocks, and so reports what each frame claims: no block is verified.
///
/// ```
/// let compressed = [huff_core::compress(b"four"), huff_core::compress(b"and six")].concat();
/// let lengths = huff_core::io::seek::frames(std::io::Cursor::new(compressed))
///     .map(|frame| Ok(frame?.plain_len()))
///     .collect::<std::io::Result<Vec<_>>>()?;
/// assert_eq!(lengths, [7, 4]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn frames<R: Read + Seek>(source: R) -> impl Iterator<Item = io::Result<FrameInfo>> {
    frames_with_options(source, DecodeOptions::default())
}

/// As [`frames`], but passes over zeros after the last frame if `options` accept them. Nothing is
/// decoded, so their limits do not apply.
pub fn frames_with_options<R: Read + Seek>(
    source: R,
    options: DecodeOptions,
) -> impl Iterator<Item = io::Result<FrameInfo>> {
    let mut padding = Padding::new(options.trailing_zeros);
    let mut source = TrackedReader { inner: source, offset: None };
    let (mut frames, mut cache) = (Some(Frames::default()), Cache::default());
    iter::from_fn(move || {
        loop {
            let rest = frames.as_mut()?;
            let served = match padding.cut_off(&mut cache).and_then(|()| rest.next(&mut cache)) {
                Ok(frame) => return frame.map(Ok),
                Err(halt) => source.serve(halt, &mut cache),
            };
            if let Err(error) = served {
                frames = None;
                return Some(Err(error));
            }
        }
    })
}

#[derive(Debug)]
struct TrackedReader<R> {
    inner: R,
    /// Its position, if that is known.
    offset: Option<u64>,
}

impl<R: Read + Seek> TrackedReader<R> {
    /// Returns `cache` what it wants, if that is why a step halted.
    fn serve(&mut self, halt: Halt, cache: &mut Cache) -> io::Result<()> {
        match halt {
            Halt::Fetch => {}
            Halt::Pause => return Ok(()),
            Halt::Fail(error) => return Err(error.into()),
        }
        let current = self.offset.take();
        let Some((offset, room)) = cache.request() else {
            cache.set_stream_len(self.inner.seek(SeekFrom::End(0))?);
            return Ok(());
        };
        if current != Some(offset) {
            self.inner.seek(SeekFrom::Start(offset))?;
        }
        let len = match self.inner.read(room) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            result => result?,
        };
        self.offset = Some(offset + len as u64);
        Ok(cache.supply(len)?)
    }
}
