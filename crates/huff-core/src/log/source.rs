//! Buffered reads at any offset of a file whose length may change.

use std::fmt;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::block::grow;

/// A read takes about as long as copying this many bytes does.
const READ_COST: usize = 4 << 10;
/// How much more than is needed a run of small reads fetches at once.
const READ_AHEAD: usize = 64 << 10;

pub(super) struct Source<R> {
    pub inner: R,
    /// The length when it was last measured. Nothing after it is read.
    pub len: u64,
    /// The work so far, in the time that copying a byte takes.
    pub cost: u64,
    /// The offset of `buffer[0]`.
    start: u64,
    buffer: Vec<u8>,
    filled: usize,
}

impl<R: Read + Seek> Source<R> {
    pub fn new(inner: R) -> io::Result<Self> {
        let mut source = Self { inner, len: 0, cost: 0, start: 0, buffer: Vec::new(), filled: 0 };
        source.refresh().map(|()| source)
    }

    /// Measures the length again, and forgets what was read.
    pub fn refresh(&mut self) -> io::Result<()> {
        (self.len, self.filled) = (self.inner.seek(SeekFrom::End(0))?, 0);
        Ok(())
    }

    /// At least `len` bytes from `offset`, unless the file ends first.
    #[inline]
    pub fn at_least(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        if !self.holds(offset, len) {
            let near = self.start..self.start + (self.filled + READ_COST) as u64;
            let ahead = if near.contains(&offset) { READ_AHEAD } else { 0 };
            self.load(offset, len + ahead)?;
        }
        Ok(self.buffer[..self.filled].get((offset - self.start) as usize..).unwrap_or_default())
    }

    /// The `len` bytes from `offset`, or as many as there are.
    pub fn get(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        self.at_least(offset, len).map(|bytes| &bytes[..len.min(bytes.len())])
    }

    /// As [`get`](Self::get), for a caller that moves backwards.
    pub fn get_backwards(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        if !self.holds(offset, len) {
            let behind = offset.min(READ_COST as u64);
            self.load(offset - behind, behind as usize + len)?;
        }
        self.get(offset, len)
    }

    /// Where the zeros begin that the file ends in, or `floor` if that is later.
    pub fn start_of_zeros(&mut self, floor: u64) -> io::Result<u64> {
        let mut end = self.len;
        while end > floor {
            let start = end.saturating_sub(READ_AHEAD as u64).max(floor);
            let bytes = self.get(start, (end - start) as usize)?;
            if let Some(last) = bytes.iter().rposition(|&byte| byte != 0) {
                return Ok(start + last as u64 + 1);
            }
            end = start;
        }
        Ok(floor)
    }

    fn holds(&self, offset: u64, len: usize) -> bool {
        let end = (offset + len as u64).min(self.len).max(offset);
        self.start <= offset && end <= self.start + self.filled as u64
    }

    fn load(&mut self, offset: u64, len: usize) -> io::Result<()> {
        let len = self.len.saturating_sub(offset).min(len as u64) as usize;
        (self.start, self.filled) = (offset, 0);
        if len == 0 {
            return Ok(());
        }
        self.cost += (READ_COST + len) as u64;
        grow(&mut self.buffer, len);
        self.inner.seek(SeekFrom::Start(offset))?;
        while self.filled < len {
            match self.inner.read(&mut self.buffer[self.filled..len]) {
                Ok(0) => {
                    // It has been cut since it was measured.
                    self.len = offset + self.filled as u64;
                    break;
                }
                Ok(read) => self.filled += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// Leaves the data out, because it may be private.
impl<R> fmt::Debug for Source<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a source of {} bytes", self.len)
    }
}
