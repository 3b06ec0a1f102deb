//! A buffered reader that can look any distance ahead in the damaged stream.

use std::io::{self, Read};

use crate::block::grow;
use crate::frame::block_header::{self, BlockHeader};
use crate::frame::end::{self, End};
use crate::frame::header::{self, Header};
use crate::frame::opening::{self, Opening};

const READ_LEN: usize = 64 << 10;

/// In all methods, `ahead` is a distance from the current offset.
pub(super) struct PeekReader<'a> {
    reader: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    offset: u64,
    exhausted: bool,
    /// How many of the latest bytes read are zeros.
    zeros: u64,
}

impl<'a> PeekReader<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, buffer: Vec::new(), start: 0, end: 0, offset: 0, exhausted: false, zeros: 0 }
    }

    /// Whether all of the input has been passed, and it was zeros from the offset `start` on.
    pub fn ended_in_zeros_from(&self, start: u64) -> bool {
        self.exhausted && self.start == self.end && self.offset - start <= self.zeros
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Moves past up to `len` bytes that have been seen.
    pub fn advance(&mut self, len: usize) {
        let len = len.min(self.end - self.start);
        self.start += len;
        self.offset += len as u64;
    }

    /// The `len` bytes at `ahead`, or as many as there are.
    pub fn peek(&mut self, ahead: usize, len: usize) -> io::Result<&[u8]> {
        while self.end - self.start < ahead + len && !self.exhausted {
            self.read_more()?;
        }
        let rest = self.buffer[self.start..self.end].get(ahead..).unwrap_or_default();
        Ok(&rest[..len.min(rest.len())])
    }

    fn read_more(&mut self) -> io::Result<()> {
        // Compact only once enough has been consumed, so that copying stays linear in the input.
        if self.start >= (self.end - self.start) / 4 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        grow(&mut self.buffer, self.end + READ_LEN);
        match self.reader.read(&mut self.buffer[self.end..][..READ_LEN]) {
            Ok(len) => {
                let new = &self.buffer[self.end..][..len.min(READ_LEN)];
                let zeros = new.iter().rev().take_while(|&&byte| byte == 0).count();
                self.zeros = zeros as u64 + if zeros == new.len() { self.zeros } else { 0 };
                (self.end, self.exhausted) = (self.end + new.len(), len == 0);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub fn opening(&mut self, ahead: usize) -> io::Result<Option<Opening>> {
        let offset = self.offset + ahead as u64;
        let bytes = self.peek(ahead, opening::MAX_LEN)?;
        let may_open = bytes.first() == Some(&header::MAGIC[0]);
        Ok(may_open.then(|| Opening::parse(bytes, offset).ok()?.done()).flatten())
    }

    pub fn block_header(
        &mut self,
        ahead: usize,
        frame: &Header,
    ) -> io::Result<Option<BlockHeader>> {
        Ok(parse_block_header(self.peek(ahead, block_header::MAX_LEN)?, frame))
    }

    pub fn end(&mut self, ahead: usize) -> io::Result<Option<End>> {
        Ok(End::parse(self.peek(ahead, end::LEN)?))
    }
}

pub(super) fn parse_block_header(bytes: &[u8], frame: &Header) -> Option<BlockHeader> {
    BlockHeader::parse(bytes, frame, 0).ok()?.done()
}
