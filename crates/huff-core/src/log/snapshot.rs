//! A log as it would be after a repair, without a change to the file.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use super::ending::Ending;
use super::source::Source;
use crate::Dictionary;
use crate::io::seek::frames;

/// The compressed bytes of a log at one moment, less any torn tail, and with its last frame ended.
#[derive(Debug)]
pub struct Snapshot<R> {
    inner: R,
    ending: Ending,
    file_len: u64,
    /// The offset in the file at which it begins.
    start: u64,
    /// Counts from `start`.
    position: u64,
}

impl<R: Read + Seek> Snapshot<R> {
    /// Looks at the end of `inner`.
    ///
    /// # Errors
    ///
    /// If `inner` fails or is not huff's, or its end has damage that is not a torn tail.
    pub fn new(inner: R, dictionaries: &[Dictionary]) -> io::Result<Self> {
        let mut source = Source::new(inner)?;
        let ending = Ending::of(&mut source, dictionaries)?;
        Ok(Self { inner: source.inner, ending, file_len: source.len, start: 0, position: 0 })
    }

    /// The length that the file had.
    pub fn file_len(&self) -> u64 {
        self.file_len
    }

    /// Whether the file stops inside a frame.
    pub fn is_unfinished(&self) -> bool {
        !self.ending.closing.is_empty() || self.ending.is_torn
    }

    /// Whether it holds no frame.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Drops the frames before the last `len` bytes of data. Returns the offset in the file of the
    /// first frame that stays, and how much of that frame's data comes before those bytes.
    ///
    /// # Errors
    ///
    /// If the source fails, or those frames' ends do not lead back to their headers.
    pub fn keep_last(&mut self, len: u64) -> io::Result<(u64, u64)> {
        let (mut start, mut held) = (0, 0u64);
        if !self.is_empty() {
            for frame in frames(&mut *self) {
                let frame = frame?;
                (start, held) = (frame.offset(), held.saturating_add(frame.plain_len()));
                if held >= len {
                    break;
                }
            }
        }
        (self.start, self.position) = (self.start + start, 0);
        Ok((self.start, held.saturating_sub(len)))
    }

    fn len(&self) -> u64 {
        self.ending.kept + self.ending.closing.len() as u64 - self.start
    }
}

impl<R: Read + Seek> Read for Snapshot<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let offset = self.start + self.position.min(self.len());
        let len = match offset.checked_sub(self.ending.kept) {
            Some(skipped) => (&self.ending.closing[skipped as usize..]).read(buf)?,
            None => {
                self.inner.seek(SeekFrom::Start(offset))?;
                self.inner.by_ref().take(self.ending.kept - offset).read(buf)?
            }
        };
        self.position += len as u64;
        Ok(len)
    }
}

impl<R: Read + Seek> Seek for Snapshot<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.len().checked_add_signed(distance),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
