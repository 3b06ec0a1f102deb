//! The compressed bytes that are in memory, and the request for more.

use std::fmt;

use crate::Error;
use crate::block::grow;
use crate::frame::{end, index, opening};

/// The greatest length of a frame's last index block and its end block together.
pub(super) const TAIL_LEN: usize = index::block_len(index::MAX_ENTRIES) + end::LEN;

/// Why a step could not finish.
#[derive(Debug)]
pub enum Halt {
    /// Answer [`Cache::request`], and call again.
    Fetch,
    /// It has worked for long enough. Let other tasks run, and call again.
    Pause,
    /// The stream is damaged, or over a limit.
    Fail(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

/// A buffered part of the compressed stream. It first requests the stream's length, and then bytes.
#[derive(Default)]
pub struct Cache {
    stream_len: Option<u64>,
    /// The stream offset of `bytes[0]`.
    start: u64,
    bytes: Vec<u8>,
    filled: usize,
    wanted: usize,
    /// Bytes that stay whatever else is fetched, each with their offset.
    pinned: Vec<(u64, Vec<u8>)>,
}

impl Cache {
    /// Where to read from and where to put it, or `None` if the stream's length is wanted.
    pub fn request(&mut self) -> Option<(u64, &mut [u8])> {
        self.stream_len?;
        Some((self.start + self.filled as u64, &mut self.bytes[self.filled..self.wanted]))
    }

    /// Answers the request for the stream's length.
    pub fn set_stream_len(&mut self, len: u64) {
        self.stream_len = Some(len);
    }

    /// Answers a request for bytes with the number that were read.
    ///
    /// # Errors
    ///
    /// If `len` is 0, which means that the stream was truncated after its length was read.
    pub fn supply(&mut self, len: usize) -> Result<(), Error> {
        if len == 0 {
            return Err(Error::UnexpectedEof { offset: self.start + self.filled as u64 });
        }
        self.filled += len.min(self.wanted - self.filled);
        Ok(())
    }

    pub(super) fn stream_len(&self) -> Result<u64, Halt> {
        self.stream_len.ok_or(Halt::Fetch)
    }

    /// Cancels the rest of the latest request, which the source may be unable to answer.
    pub(super) fn drop_request(&mut self) {
        self.wanted = self.filled;
    }

    /// Fetches the stream's two ends and keeps them. Every jump needs them, more than once.
    pub(super) fn pin_ends(&mut self) -> Result<(), Halt> {
        let tail = self.stream_len()?.saturating_sub(TAIL_LEN as u64);
        while let Some(&(offset, len)) =
            [(tail, TAIL_LEN), (0, opening::MAX_LEN)].get(self.pinned.len())
        {
            let bytes = self.up_to(offset, len, 0)?.to_vec();
            self.pinned.push((offset, bytes));
        }
        Ok(())
    }

    /// The `len` bytes at `offset`. If they must be fetched, so are up to `ahead` more.
    pub(super) fn get(&mut self, offset: u64, len: usize, ahead: usize) -> Result<&[u8], Halt> {
        let stream_len = self.stream_len()?;
        let Some(left) = stream_len.checked_sub(offset).filter(|&left| left >= len as u64) else {
            return Err(Error::UnexpectedEof { offset: stream_len }.into());
        };
        if len == 0 {
            return Ok(&[]);
        }
        let within = |start: u64, held: usize| {
            let skip = usize::try_from(offset.checked_sub(start)?).ok()?;
            Some(skip..skip.checked_add(len)?).filter(|range| range.end <= held)
        };
        if let Some(range) = within(self.start, self.filled) {
            return Ok(&self.bytes[range]);
        }
        for (start, bytes) in &self.pinned {
            if let Some(range) = within(*start, bytes.len()) {
                return Ok(&bytes[range]);
            }
        }
        // The current request covers these bytes. Let the source finish it, which saves a seek.
        if within(self.start, self.wanted).is_some() {
            return Err(Halt::Fetch);
        }
        let skip = offset.checked_sub(self.start).filter(|&skip| skip <= self.filled as u64);
        let skip = skip.map_or(self.filled, |skip| skip as usize);
        if skip > 0 {
            self.bytes.copy_within(skip..self.filled, 0);
        }
        (self.start, self.filled) = (offset, self.filled - skip);
        self.wanted = left.min((len + ahead) as u64) as usize;
        grow(&mut self.bytes, self.wanted);
        Err(Halt::Fetch)
    }

    /// As [`get`](Self::get), but gives fewer bytes where the stream ends sooner.
    pub(super) fn up_to(&mut self, offset: u64, len: usize, ahead: usize) -> Result<&[u8], Halt> {
        let left = self.stream_len()?.saturating_sub(offset);
        self.get(offset, left.min(len as u64) as usize, ahead)
    }
}

/// Leaves the data out, because it may be private.
impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes at {}", self.filled, self.start)
    }
}
