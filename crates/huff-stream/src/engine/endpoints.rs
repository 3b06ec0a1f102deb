//! The source and the sink of a transfer, and the count of what has passed between them.

use std::fs::File;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use huff_core::internal::Outliner;
use huff_core::{DecodeOptions, Error};

use super::cancel::CancelToken;
use super::sys::{self, Interest};

/// The most that is read to tell huff data from other data: all of a short frame's header, and less
/// than any other frame's.
const PEEK_LEN: usize = 12;

/// How many bytes a transfer has moved, and what it noticed that is not a failure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// From the source.
    pub read: u64,
    /// To the target, holes included.
    pub written: u64,
    /// Of those read, the zeros after the last frame, where
    /// [`with_trailing_zeros`](crate::DecodeOptions::with_trailing_zeros) accepts them. It is set
    /// only in the result.
    pub trailing_zeros: u64,
    /// Why the target lacks the source's mode, access control list or modification time, if it does.
    /// Some file systems keep none of them. The data is complete even so, and a `tracing` warning
    /// has the whole error. It is set only in the result.
    pub metadata_error: Option<io::ErrorKind>,
}

pub(super) enum Source<'a> {
    /// A regular file, a pipe or a device.
    File(&'a File),
    Slice(&'a [u8]),
}

/// The result of a read.
pub(super) enum Input {
    Data(usize),
    /// All that was read must be flushed to the sink, before the next read can block.
    Pause,
    End,
}

pub(super) struct Endpoints<'a> {
    source: Source<'a>,
    sink: &'a mut dyn Write,
    progress: &'a mut dyn FnMut(Sizes),
    cancel: &'a CancelToken,
    /// The source's length, if it is a regular file or a slice.
    pub len: Option<u64>,
    /// How long data from any other source may stay buffered. With none, the output never depends
    /// on timing.
    pub flush_interval: Option<Duration>,
    /// When the oldest data that may still be buffered must be flushed.
    deadline: Option<Instant>,
    /// Bytes that were peeked at, and that the next read returns first.
    head: Vec<u8>,
    /// A terminal gives more data after an end of file, so it is not read again.
    ended: bool,
    pub sizes: Sizes,
}

impl<'a> Endpoints<'a> {
    pub fn new(
        source: Source<'a>,
        sink: &'a mut dyn Write,
        progress: &'a mut dyn FnMut(Sizes),
        cancel: &'a CancelToken,
    ) -> io::Result<Self> {
        let len = match source {
            Source::File(file) => sys::regular_file_len(file)?,
            Source::Slice(bytes) => Some(bytes.len() as u64),
        };
        let (flush_interval, deadline, head, ended, sizes) = Default::default();
        Ok(Self {
            source,
            sink,
            progress,
            cancel,
            len,
            flush_interval,
            deadline,
            head,
            ended,
            sizes,
        })
    }

    /// Whether the source is empty or does not begin like a frame. This consumes nothing.
    ///
    /// A short frame's first two bytes say too little, so its header must pass its check too.
    pub fn is_other_format(&mut self) -> io::Result<bool> {
        let (mut fed, mut outliner) = (0, Outliner::new(DecodeOptions::unlimited()));
        while outliner.finish().is_err() && (fed < self.head.len() || self.peek_more()?) {
            let piece = &self.head[std::mem::replace(&mut fed, self.head.len())..];
            if let Err(error) = outliner.feed(piece, drop) {
                use Error::{Corrupt, NotHuff};
                return Ok(matches!(error, NotHuff { offset: 0, .. } | Corrupt { offset: 0, .. }));
            }
        }
        Ok(self.head.is_empty())
    }

    /// Whether the source begins with `magic`. This consumes nothing.
    #[cfg(feature = "gzip")]
    pub fn starts_with(&mut self, magic: &[u8]) -> io::Result<bool> {
        while self.head.len() < magic.len() && self.peek_more()? {}
        Ok(self.head.starts_with(magic))
    }

    /// Reads on towards [`PEEK_LEN`] bytes, and returns whether it got any.
    fn peek_more(&mut self) -> io::Result<bool> {
        let (mut bytes, missing) = ([0; PEEK_LEN], PEEK_LEN - self.head.len());
        let len = if missing > 0 { self.read_source(&mut bytes[..missing])? } else { 0 };
        self.head.extend_from_slice(&bytes[..len]);
        Ok(len > 0)
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<Input> {
        if self.is_overdue() {
            self.deadline = None;
            return Ok(Input::Pause);
        }
        let len = if self.head.is_empty() {
            self.read_source(buffer)?
        } else {
            let len = self.head.as_slice().read(buffer)?;
            self.head.drain(..len).len()
        };
        if self.len.is_none() && self.deadline.is_none() {
            self.deadline = self.next_deadline();
        }
        Ok(if len == 0 { Input::End } else { Input::Data(len) })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !bytes.is_empty() {
            self.sink.write_all(bytes)?;
            self.sizes.written += bytes.len() as u64;
            (self.progress)(self.sizes);
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }

    /// Gives the source another whole interval before it counts as paused.
    pub fn extend_deadline(&mut self) {
        self.deadline = self.deadline.and_then(|_| self.next_deadline());
    }

    fn next_deadline(&self) -> Option<Instant> {
        self.flush_interval.and_then(|interval| Instant::now().checked_add(interval))
    }

    /// Waits for input until the deadline, and returns whether the deadline came first.
    fn is_overdue(&self) -> bool {
        let Source::File(file) = self.source else { return false };
        self.deadline.is_some_and(|deadline| {
            let left = deadline.saturating_duration_since(Instant::now());
            left.is_zero() || !sys::wait(file, Interest::Read, Some(left))
        })
    }

    fn read_source(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ended {
            return Ok(0);
        }
        let len = match &mut self.source {
            Source::File(file) => {
                self.cancel.retry(file, Interest::Read, |file| file.read(buffer))?
            }
            Source::Slice(bytes) => bytes.read(buffer)?,
        };
        self.ended = len == 0;
        self.sizes.read += len as u64;
        (self.progress)(self.sizes);
        Ok(len)
    }
}
