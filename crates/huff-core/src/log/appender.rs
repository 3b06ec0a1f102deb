//! Adds to a log.

use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::{fmt, mem};

use super::file::{LogFile, Named};
use crate::options::SPAN_LEN;
use crate::{Dictionary, Encoder, Error, Options};

/// A frame ends after this much data, so that the work of finding a log's end does not grow with the
/// log. It is a whole number of spans, so it costs no matches.
const FRAME_LEN: u64 = 16 << 20;
/// Far copies stop at a frame's start, so a frame holds at least this many windows.
const WINDOWS_PER_FRAME: u64 = 8;

/// How much data a frame of a log with `options` takes before it is ended.
pub fn frame_len(options: &Options) -> u64 {
    FRAME_LEN.max(WINDOWS_PER_FRAME * options.window() as u64)
}

/// How an [`Appender`] writes. [`Options`] convert into it.
#[derive(Clone, Debug)]
pub struct AppendOptions {
    options: Options,
    dictionary: Option<Dictionary>,
    sync: bool,
    reopen: bool,
}

impl AppendOptions {
    /// Compresses with `options`, which need not be those of the data that is in the file already.
    pub fn new(options: Options) -> Self {
        Self { options, dictionary: None, sync: false, reopen: true }
    }

    /// Compresses with `dictionary`, as [`Encoder::with_dictionary`] does.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Self { dictionary: Some(dictionary.clone()), ..self }
    }

    /// Whether each flush waits for the disk, so that its data survives a power cut too. By default
    /// it does not.
    #[must_use]
    pub fn with_sync(self, sync: bool) -> Self {
        Self { sync, ..self }
    }

    /// Whether it ends its file and opens the path again, once the file has been renamed or removed.
    /// By default it does, which is what rotation needs.
    #[must_use]
    pub fn with_reopen(self, reopen: bool) -> Self {
        Self { reopen, ..self }
    }
}

impl From<Options> for AppendOptions {
    fn from(options: Options) -> Self {
        Self::new(options)
    }
}

/// Adds to a compressed file, even if its last writer was killed.
///
/// What has been flushed survives the death of the process. After a failure such as a full disk,
/// a later flush carries on where that one stopped. Dropping the appender ends its frame, but only
/// [`finish`](Self::finish) reports an error.
///
/// It notices a rotation when it flushes. It then finishes the current line if it has the rest, ends
/// the old file, and opens the path again. A file that it creates is no more open to others than the
/// old one. If it cannot use the path, it keeps writing to the old file.
///
/// See the [module](crate::io::log) for an example.
pub struct Appender {
    path: PathBuf,
    options: AppendOptions,
    log: LogFile,
    removed: u64,
    /// It holds no data between calls, so a new frame can begin at any time.
    encoder: Encoder,
    /// The data that has not been compressed yet.
    buffer: Vec<u8>,
    /// The compressed bytes that have not been written yet.
    unsent: Vec<u8>,
    /// Whether the data that has been compressed stops inside a line.
    in_line: bool,
}

impl Appender {
    /// Opens or creates the file at `path`, and locks it against other appenders.
    ///
    /// If the file stops inside a frame, it cuts away the torn tail and ends that frame. All that
    /// could be decoded before stays. A torn tail is the beginning of one block or header, any zeros
    /// after it, and nothing else.
    ///
    /// # Errors
    ///
    /// [`ResourceBusy`](io::ErrorKind::ResourceBusy) if another appender has the file. An
    /// [`Error`] if the options are invalid or of a format that is not huff's, if the
    /// file is not huff's, or if its end has damage that is not a torn tail. In all these cases the
    /// file is unchanged.
    pub fn open(path: impl AsRef<Path>, options: impl Into<AppendOptions>) -> io::Result<Self> {
        let (path, options) = (path::absolute(path)?, options.into());
        let format = options.options.format();
        if !format.is_huff() {
            let refusal = Error::OptionNotInFormat { option: "a live log", format: format.name() };
            return Err(refusal.into());
        }
        let encoder = Encoder::new(options.options);
        let mut encoder = options.dictionary.iter().fold(encoder, Encoder::with_dictionary);
        // Invalid options fail before the file is touched.
        encoder.flush()?;
        let mut log = LogFile::open(&path, None, options.sync)?;
        let removed = log.repair(options.dictionary.as_slice())?;
        let (buffer, unsent, in_line) = Default::default();
        Ok(Self { path, options, log, removed, encoder, buffer, unsent, in_line })
    }

    /// The length of the torn tail that [`open`](Self::open) cut away.
    pub fn removed(&self) -> u64 {
        self.removed
    }

    /// Flushes and ends the frame, so that the file is whole. A later write begins a new frame.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. It can be called again.
    pub fn end_frame(&mut self) -> io::Result<()> {
        self.commit(true)?;
        self.log.sync()
    }

    /// Ends the frame, and closes the file.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. The next appender repairs it.
    pub fn finish(mut self) -> io::Result<()> {
        self.end_frame()
    }

    /// How much more the buffer takes. It fills up where a block ends anyway.
    fn room(&self) -> usize {
        let unit = self.options.options.block_size().max(SPAN_LEN);
        let capacity = unit - (self.encoder.total_in() % unit as u64) as usize;
        capacity.saturating_sub(self.buffer.len())
    }

    /// Writes the buffer to the file that should have it.
    fn commit(&mut self, ends_frame: bool) -> io::Result<()> {
        if self.log.file.metadata()?.len() != self.log.len {
            // Someone has emptied it, or written to it without the lock.
            self.abandon_frame();
            self.log.repair(self.options.dictionary.as_slice())?;
        }
        if self.options.reopen && Named::compare(&self.path, &self.log.file)? != Named::Same {
            self.rotate()?;
        }
        self.store(self.buffer.len(), ends_frame)
    }

    /// Moves on to the file at the path. If that cannot be used, the old one goes on taking the data.
    fn rotate(&mut self) -> io::Result<()> {
        let next = LogFile::open(&self.path, Some(&self.log.file), self.options.sync);
        let Ok(mut next) = next else { return Ok(()) };
        if next.repair(self.options.dictionary.as_slice()).is_err() {
            return Ok(());
        }
        let line_end = self.buffer.iter().position(|&byte| byte == b'\n').filter(|_| self.in_line);
        let ended = self.store(line_end.map_or(0, |at| at + 1), true);
        self.abandon_frame();
        ended.and(mem::replace(&mut self.log, next).sync())
    }

    fn abandon_frame(&mut self) {
        self.encoder.reset();
        self.unsent.clear();
    }

    /// Compresses and writes the first `len` bytes of the buffer.
    fn store(&mut self, len: usize, ends_frame: bool) -> io::Result<()> {
        self.log.send(&mut self.unsent)?;
        let mut data = &self.buffer[..len];
        self.in_line = data.last().map_or(self.in_line, |&last| last != b'\n');
        while !data.is_empty() {
            data = &data[self.encoder.encode(data, &mut [])?.read..];
            take_pending(&mut self.encoder, &mut self.unsent);
        }
        self.buffer.drain(..len);
        let held = self.encoder.total_in();
        // An empty file is not a stream, so it gets an empty frame.
        if ends_frame && (held > 0 || self.log.len == 0) || held >= frame_len(&self.options.options)
        {
            self.encoder.finish()?;
        }
        self.encoder.flush()?;
        take_pending(&mut self.encoder, &mut self.unsent);
        if self.encoder.is_finished() {
            self.encoder.reset();
        }
        self.log.send(&mut self.unsent)
    }
}

fn take_pending(encoder: &mut Encoder, compressed: &mut Vec<u8>) {
    compressed.extend_from_slice(encoder.pending());
    encoder.consume(encoder.pending().len());
}

impl Write for Appender {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.room() == 0 {
            self.commit(false)?;
        }
        let len = buf.len().min(self.room());
        self.buffer.extend_from_slice(&buf[..len]);
        Ok(len)
    }

    /// Hands all data so far to the system, where a follower can read it. With or without data, it
    /// notices a rotation.
    fn flush(&mut self) -> io::Result<()> {
        self.commit(false)?;
        self.log.sync()
    }
}

impl Drop for Appender {
    fn drop(&mut self) {
        let _ = self.end_frame();
    }
}

/// Leaves the data out, because it may be private.
impl fmt::Debug for Appender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { path, options, .. } = self;
        f.debug_struct("Appender").field("path", path).field("options", options).finish()
    }
}
