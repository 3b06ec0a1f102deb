//! Recovers what it can from a damaged stream.
//!
//! This file decodes the stream as long as its items are intact. At a damaged one, `repair` tries
//! to correct its header, and otherwise `search` finds the next item that can be trusted. Only data
//! that has passed its block's check is ever written.

mod input;
mod repair;
mod search;
mod state;
mod trial;

use std::io::{self, Read, Write};
use std::ops::Range;

use crate::frame::block_header::{BlockHeader, Content};
use crate::frame::end::{self, End};
use crate::frame::grammar::Grammar;
use crate::frame::header::{self, Header};
use crate::frame::index::IndexBlock;
use crate::{DecodeOptions, Error};
use input::PeekReader;
use search::Resync;
use state::{Frame, Salvager};
use trial::TrialDecoder;

/// A damaged part of a stream, and the data that was lost with it. See [`salvage`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// The range of input that was skipped. It is empty where bytes are missing but none are
    /// corrupt.
    pub compressed: Range<u64>,
    /// The range of output that was filled with zeros instead of the lost data. It is empty if no
    /// data is known to be lost.
    #[doc(alias = "uncompressed")]
    pub plain: Range<u64>,
    /// Whether `plain` is all that was lost. If not, an unknown amount is missing there too, as in
    /// a truncated stream, and later data may lie before its true offset.
    pub exact: bool,
}

/// Decodes all that can be verified of a damaged or truncated stream, and returns the length
/// written.
///
/// Each gap is filled with zeros, so that later data keeps its offset, and is passed to `report`.
/// An intact stream reports nothing. It needs no index and no seeking. Time is linear in the input
/// and the output, and memory is a small multiple of the largest block size allowed.
///
/// A block that depends on a lost one is lost too. At level 1, in an unflushed stream of the
/// default method, none does. From level 2, a loss ends with its span of 1 MiB at the latest.
///
/// ```
/// use huff_core::DecodeOptions;
///
/// let data = b"0123456789abcdef".repeat(8192);
/// let mut compressed = huff_core::compress(&data);
/// compressed[100] ^= 1;
/// let (mut found, mut lost) = (Vec::new(), Vec::new());
/// huff_core::io::salvage(&compressed[..], &mut found, DecodeOptions::default(), |loss| {
///     lost.push(loss.plain);
/// })?;
/// assert_eq!(lost, [0..32_768]);
/// assert_eq!(found[32_768..], data[32_768..]);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// If reading or writing fails, a limit in `options` is exceeded, or no part of the input is
/// recognised as huff data.
pub fn salvage(
    mut input: impl Read,
    mut output: impl Write,
    options: DecodeOptions,
    mut report: impl FnMut(Loss),
) -> io::Result<u64> {
    let mut salvager = Salvager {
        input: PeekReader::new(&mut input),
        output: &mut output,
        limits: options,
        trials: TrialDecoder::default(),
        frame: None,
        last_header: None,
        written: 0,
        deleted_allowance: search::MAX_DELETED,
    };
    salvager.run(&mut report)?;
    salvager.output.flush()?;
    Ok(salvager.written)
}

impl Salvager<'_> {
    fn run(&mut self, report: &mut dyn FnMut(Loss)) -> io::Result<()> {
        let refusal = match Header::parse(self.input.peek(0, header::LEN)?, 0) {
            Err(error) => error,
            Ok(_) => Error::UnexpectedEof { offset: self.input.peek(0, header::LEN)?.len() as u64 },
        };
        let mut last_gap = None;
        loop {
            while self.follow()? {}
            let ended = self.input.peek(0, 1)?.is_empty();
            let after_frame = self.frame.is_none() && self.last_header.is_some();
            if ended && after_frame {
                return Ok(());
            }
            let (start, written) = (self.input.offset(), self.written);
            let repaired = self.repair_block()?;
            let stuck = last_gap.replace(start) == Some(start);
            let (zeros, exact) =
                if repaired { (0, true) } else { Resync::new(self)?.run(stuck)? };
            if self.last_header.is_none() {
                return Err(refusal.into());
            }
            if after_frame && self.limits.trailing_zeros && self.input.ended_in_zeros_from(start) {
                return Ok(());
            }
            self.write_zeros(zeros)?;
            let (compressed, data) = (start..self.input.offset(), written..written + zeros);
            report(Loss { compressed, plain: data, exact });
        }
    }

    /// Takes the next item, if it is intact and at the right position.
    fn follow(&mut self) -> io::Result<bool> {
        let offset = self.input.offset();
        let Some(Frame { grammar, .. }) = self.frame else {
            let Some(header) = self.input.frame_header(0)? else { return Ok(false) };
            header.check_limits(&self.limits, offset)?;
            self.enter(Grammar::at(header, 0), Some(offset));
            self.input.advance(header::LEN);
            return Ok(true);
        };
        let Some(header) = self.input.block_header(0, &grammar.header)? else { return Ok(false) };
        let bytes = self.input.peek(0, header.block_len())?;
        match header.content {
            Content::Index if IndexBlock::parse(bytes).is_some() => {
                self.input.advance(header.block_len());
            }
            Content::End
                if End::parse(bytes)
                    .is_some_and(|end| end.uncompressed_len == grammar.uncompressed_offset) =>
            {
                self.input.advance(end::LEN);
                self.frame = None;
            }
            Content::Index | Content::End => return Ok(false),
            Content::Data(_) | Content::Empty => return self.take_block(&grammar, header),
        }
        Ok(true)
    }

    /// Takes the next block if a change to one byte of its header makes it pass.
    fn repair_block(&mut self) -> io::Result<bool> {
        let Some(Frame { grammar, .. }) = self.frame else { return Ok(false) };
        let frame = grammar.header;
        if self.input.block_header(0, &frame)?.is_some() || !self.trials.afford(repair::COST) {
            return Ok(false);
        }
        for header in repair::block_headers(&mut self.input, &frame)? {
            if self.take_block(&grammar, header)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Writes the data of the next block in the input, if with `header` it passes its check.
    fn take_block(&mut self, grammar: &Grammar, header: BlockHeader) -> io::Result<bool> {
        let Ok(block) = &grammar.block(header, self.input.offset()) else { return Ok(false) };
        let (block_len, uncompressed_len) =
            (block.header.block_len(), block.header.uncompressed_len);
        let bytes = self.input.peek(0, block_len)?;
        if self.trials.decode(block, bytes) != Some(block.context.position) {
            return Ok(false);
        }
        self.trials.accept(block, bytes);
        self.count_output(uncompressed_len as u64)?;
        self.output.write_all(self.trials.data())?;
        self.input.advance(block_len);
        if let Some(frame) = &mut self.frame {
            frame.grammar.advance(uncompressed_len);
        }
        Ok(true)
    }

    fn write_zeros(&mut self, len: u64) -> io::Result<()> {
        self.count_output(len)?;
        io::copy(&mut io::repeat(0).take(len), self.output).map(drop)
    }

    fn count_output(&mut self, len: u64) -> Result<(), Error> {
        self.limits.admit_output(self.written, len, self.input.offset())?;
        self.written += len;
        Ok(())
    }
}
