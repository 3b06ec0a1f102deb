//! The source and the sink of a transfer, and the count of what has passed between them.

use std::fs::File;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use huff_core::{Decoder, Error};

use super::Sizes;
use super::stop::Stop;
use super::sys::{self, Interest};

/// Longer than the magic number, and shorter than any frame.
const TELLING_LEN: usize = 8;

/// What a read came to.
pub(super) enum Intake {
    Data(usize),
    /// All that was read is due at the sink, before the next read can block.
    Pause,
    End,
}

pub(super) struct Ends<'a> {
    source: &'a File,
    sink: &'a mut dyn Write,
    progress: &'a mut dyn FnMut(Sizes),
    stop: &'a Stop,
    /// The source's length, if it is a regular file.
    pub len: Option<u64>,
    /// How long data from any other source may wait. With none, timing never shows in the output.
    pub patience: Option<Duration>,
    /// When the oldest data that may still be held is due.
    due: Option<Instant>,
    /// Bytes that were read only to be looked at, and come before the rest.
    head: Vec<u8>,
    /// A terminal gives more after its end, so the end is asked for only once.
    ended: bool,
    pub sizes: Sizes,
}

impl<'a> Ends<'a> {
    pub fn new(
        source: &'a File,
        sink: &'a mut dyn Write,
        progress: &'a mut dyn FnMut(Sizes),
        stop: &'a Stop,
    ) -> io::Result<Self> {
        let metadata = source.metadata()?;
        let len = metadata.is_file().then_some(metadata.len());
        let (patience, due, head, ended, sizes) = Default::default();
        Ok(Self { source, sink, progress, stop, len, patience, due, head, ended, sizes })
    }

    /// Whether the source is empty or begins as no frame does. This takes nothing from it.
    pub fn is_foreign(&mut self) -> io::Result<bool> {
        let mut bytes = [0; TELLING_LEN];
        while !self.ended && self.head.len() < TELLING_LEN {
            let len = self.read_source(&mut bytes[self.head.len()..])?;
            self.head.extend_from_slice(&bytes[self.head.len()..][..len]);
            if let Err(Error::NotHuff { .. }) = Decoder::default().decode(&self.head, &mut []) {
                return Ok(true);
            }
        }
        Ok(self.head.is_empty())
    }

    pub fn read(&mut self, room: &mut [u8]) -> io::Result<Intake> {
        if self.is_overdue() {
            self.due = None;
            return Ok(Intake::Pause);
        }
        let len = if self.head.is_empty() {
            self.read_source(room)?
        } else {
            let len = self.head.as_slice().read(room)?;
            self.head.drain(..len).len()
        };
        if self.len.is_none() && self.due.is_none() {
            self.due = self.patience.and_then(|patience| Instant::now().checked_add(patience));
        }
        Ok(if len == 0 { Intake::End } else { Intake::Data(len) })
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

    /// Waits for input for as long as the data that is held can wait.
    fn is_overdue(&self) -> bool {
        self.due.is_some_and(|due| {
            let left = due.saturating_duration_since(Instant::now());
            left.is_zero() || !sys::wait(self.source, Interest::Read, Some(left))
        })
    }

    fn read_source(&mut self, room: &mut [u8]) -> io::Result<usize> {
        if self.ended {
            return Ok(0);
        }
        let len = self.stop.retry(self.source, Interest::Read, |file| file.read(room))?;
        self.ended = len == 0;
        self.sizes.read += len as u64;
        (self.progress)(self.sizes);
        Ok(len)
    }
}
