//! Decodes one file as it grows, is repaired, or is emptied and written again.

use std::io::{self, Read, Seek};

use super::snapshot::Snapshot;
use super::source::Source;
use super::walk::{self, Skim, Stop};
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::parser::{Item, Parser};
use crate::{DecodeOptions, Dictionary};

/// How many bytes identify a place in the file. Before an item they include a block's check.
const MARK_LEN: usize = 32;
/// A read that overlaps a repair may see a mix of old and new bytes. So only a fault that shows this
/// many times running is damage.
const ATTEMPTS: usize = 3;

/// Where to begin in the data.
#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    Offset(u64),
    /// This many bytes before the end, or at the start if there are fewer.
    Last(u64),
}

#[derive(Debug)]
pub(super) struct Tail<R> {
    pub source: Source<R>,
    limits: DecodeOptions,
    parser: Parser,
    decoder: BlockDecoder,
    /// How much of the latest block has not been taken.
    pending: usize,
    /// How much data is still to be passed over.
    skip: u64,
    /// The last bytes that the parser has passed. If they change, the file was written anew.
    passed: Vec<u8>,
    /// The file's length and the next bytes, while those are a torn item that zeros have completed.
    stalled: Option<(u64, Vec<u8>)>,
}

impl<R: Read + Seek> Tail<R> {
    pub fn new(
        inner: R,
        start: Start,
        limits: DecodeOptions,
        dictionaries: &[Dictionary],
    ) -> io::Result<Self> {
        // Zeros at the end are a torn tail, which a repair replaces.
        let limits = limits.with_trailing_zeros(false);
        let mut source = Source::new(inner)?;
        let (frame, target) = match start {
            Start::Offset(offset) => (0, offset),
            Start::Last(len) => {
                let mut find = || Snapshot::new(&mut source.inner, dictionaries)?.keep_last(len);
                (1..ATTEMPTS).fold(find(), |found, _| found.or_else(|_| find()))?
            }
        };
        source.refresh()?;
        let mut skim = Skim::new(limits, frame);
        while skim.parser.output_len < target && skim.step(&mut source, target)?.is_ok() {}
        // The last block that was skimmed may be torn, so decoding starts before it.
        let [restart, _] = skim.restarts;
        let is_long = restart.grammar().is_some_and(|grammar| grammar.header.is_long());
        let parser = if is_long { skim.frame_start } else { restart };
        let mut decoder = BlockDecoder::default();
        dictionaries.iter().for_each(|each| decoder.add_dictionary(each));
        let (skip, passed) = (target - parser.output_len, Vec::new());
        let mut tail =
            Self { source, limits, parser, decoder, pending: 0, skip, passed, stalled: None };
        tail.passed = tail.bytes_before()?.to_vec();
        Ok(tail)
    }

    pub fn pending(&self) -> &[u8] {
        let latest = self.decoder.history.latest();
        &latest[latest.len() - self.pending..]
    }

    pub fn consume(&mut self, len: usize) {
        self.pending -= len.min(self.pending);
    }

    /// Makes [`pending`](Self::pending) hold data, if the file has any more. Returns whether it does.
    pub fn fill(&mut self) -> io::Result<bool> {
        if self.pending > 0 || self.stalled.is_none() && self.read_on()?.is_ok() {
            return Ok(true);
        }
        let mut attempts = 0;
        loop {
            self.refresh()?;
            if self.stalled.is_some() && Some(self.next_bytes()?) == self.stalled {
                return Ok(false);
            }
            self.stalled = None;
            let error = match self.read_on()? {
                Ok(()) => return Ok(true),
                Err(Stop::Cut) => return Ok(false),
                Err(Stop::Fault(error)) => error,
            };
            let next_bytes = self.next_bytes()?;
            if walk::is_torn(&self.parser, &mut self.source)? {
                self.stalled = Some(next_bytes);
                return Ok(false);
            }
            attempts += 1;
            if attempts == ATTEMPTS {
                return Err(error.into());
            }
        }
    }

    /// Decodes up to the next data that is not skipped.
    fn read_on(&mut self) -> io::Result<Result<(), Stop>> {
        while self.pending == 0 {
            let decode = |block: &_, bytes: &_| self.decoder.decode(block, bytes);
            let before = self.parser.offset;
            match walk::read(&mut self.parser, &mut self.source, decode)? {
                Ok(Item::FrameStart(frame)) => self.decoder.history.start_frame(&frame),
                Ok(Item::Block(block)) => {
                    let len = block.header.uncompressed_len as u64;
                    let skipped = self.skip.min(len);
                    (self.pending, self.skip) = ((len - skipped) as usize, self.skip - skipped);
                }
                Ok(_) => {}
                Err(stop) => return Ok(Err(stop)),
            }
            // These are in the buffer still, so they are the bytes that were verified.
            let len = (self.parser.offset - before).min(MARK_LEN as u64);
            self.passed.extend(self.source.get(self.parser.offset - len, len as usize)?);
            self.passed.drain(..self.passed.len().saturating_sub(MARK_LEN));
        }
        Ok(Ok(()))
    }

    /// Looks at the file again, and starts over if it was written anew.
    fn refresh(&mut self) -> io::Result<()> {
        self.source.refresh()?;
        let passed = std::mem::take(&mut self.passed);
        let same = self.bytes_before().map(|bytes| bytes == passed);
        self.passed = passed;
        if !same? {
            self.passed.clear();
            (self.parser, self.skip, self.stalled) = (Parser::at(self.limits, 0), 0, None);
        }
        Ok(())
    }

    fn bytes_before(&mut self) -> io::Result<&[u8]> {
        let len = self.parser.offset.min(MARK_LEN as u64);
        self.source.get(self.parser.offset - len, len as usize)
    }

    fn next_bytes(&mut self) -> io::Result<(u64, Vec<u8>)> {
        Ok((self.source.len, self.source.get(self.parser.offset, MARK_LEN)?.to_vec()))
    }
}
