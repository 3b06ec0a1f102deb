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
use crate::frame::grammar::{Block, Grammar};
use crate::frame::index::IndexBlock;
use crate::frame::opening::{self, Opening};
use crate::{DecodeOptions, Dictionary, Error, Reference};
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
/// With a window above 1 MiB the span is 4 MiB, and blocks that copy from the lost part are lost too.
/// In version 3 they lie within one window, and in version 4 the loss goes on for as long as those same
/// bytes are copied. The window is then held in memory.
///
/// | other damage | what it costs |
/// | --- | --- |
/// | A byte in a header, the index or the end | Nothing. |
/// | A whole frame header | Nothing, if the frame has a method's defaults, the settings of the frame before, or the default method with a power of two as its block size. |
/// | A flushed block that sent a table | Also the short blocks that reuse that table. |
/// | Two places within a block's length, in data that is stored uncompressed | Also the blocks between. They cannot be told from huff streams inside that data. |
/// | A cut, or damage across the boundary of two frames | An unknown amount. Data after it may lie before its true offset. |
///
/// At most 1 GiB of zeros stands for blocks that were deleted outright, so that a few forged bytes
/// cannot fill a disk. If the data itself holds huff streams, damage on both sides of their blocks can
/// make salvage mistake those for the outer stream's.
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
/// If reading or writing fails, a limit in `options` is exceeded, a frame needs a dictionary or a reference, or no
/// part of the input is recognised as huff data.
pub fn salvage(
    input: impl Read,
    output: impl Write,
    options: DecodeOptions,
    report: impl FnMut(Loss),
) -> io::Result<u64> {
    salvage_with_dictionaries(input, output, options, &[], report)
}

/// As [`salvage`], for frames that may name any of `dictionaries`.
///
/// # Errors
///
/// As [`salvage`].
pub fn salvage_with_dictionaries(
    input: impl Read,
    output: impl Write,
    options: DecodeOptions,
    dictionaries: &[Dictionary],
    report: impl FnMut(Loss),
) -> io::Result<u64> {
    salvage_with_reference(input, output, options, dictionaries, None, report)
}

/// As [`salvage_with_dictionaries`], for deltas against `reference` too. A block whose bytes in the
/// reference are wrong counts as lost.
///
/// # Errors
///
/// As [`salvage`].
pub fn salvage_with_reference(
    mut input: impl Read,
    mut output: impl Write,
    options: DecodeOptions,
    dictionaries: &[Dictionary],
    reference: Option<&Reference>,
    mut report: impl FnMut(Loss),
) -> io::Result<u64> {
    let mut salvager = Salvager::new(&mut input, &mut output, options, dictionaries);
    reference.into_iter().for_each(|it| salvager.trials.decoder.history.set_reference(it));
    salvager.run(&mut report)?;
    salvager.output.flush()?;
    Ok(salvager.written)
}

/// Whether any data can be verified in `rest`, the end of a stream. It begins in the frame that
/// `grammar` follows, or else between two frames.
pub(crate) fn finds_block(
    mut rest: &[u8],
    grammar: Option<Grammar>,
    dictionaries: &[Dictionary],
) -> io::Result<bool> {
    let mut output = io::sink();
    let mut salvager =
        Salvager::new(&mut rest, &mut output, DecodeOptions::unlimited(), dictionaries);
    (salvager.recognised, salvager.deleted_allowance) = (true, 0);
    if let Some(grammar) = grammar {
        salvager.enter(grammar, None);
    }
    salvager.run(&mut drop)?;
    Ok(salvager.trials.has_data)
}

type Report<'a> = &'a mut dyn FnMut(Loss);

impl<'a> Salvager<'a> {
    fn new(
        input: &'a mut dyn Read,
        output: &'a mut dyn Write,
        limits: DecodeOptions,
        dictionaries: &[Dictionary],
    ) -> Self {
        let mut trials = TrialDecoder::default();
        dictionaries.iter().for_each(|each| trials.decoder.add_dictionary(each));
        Self {
            input: PeekReader::new(input),
            output,
            limits,
            trials,
            frame: None,
            last_header: None,
            recognised: false,
            written: 0,
            deleted_allowance: search::MAX_DELETED,
        }
    }

    fn run(&mut self, report: Report<'_>) -> io::Result<()> {
        let first = self.input.peek(0, opening::MAX_LEN)?;
        let refusal = Opening::parse(first, 0).err();
        let refusal = refusal.unwrap_or(Error::UnexpectedEof { offset: first.len() as u64 });
        let mut last_gap = None;
        loop {
            while self.follow(report)? {}
            let ended = self.input.peek(0, 1)?.is_empty();
            let after_frame = self.frame.is_none() && self.recognised;
            if ended && after_frame {
                return Ok(());
            }
            let (start, written) = (self.input.offset(), self.written);
            let repaired = self.repair_block(report)?;
            let stuck = last_gap.replace(start) == Some(start);
            let (zeros, exact) =
                if repaired { (0, true) } else { Resync::new(self)?.run(stuck)? };
            if !self.recognised && self.input.peek(0, 1)?.is_empty() {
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

    /// Takes the start of a frame, or all of a short one, if there is one.
    fn open_frame(&mut self, report: Report<'_>) -> io::Result<bool> {
        let offset = self.input.offset();
        let Some(opening) = self.input.opening(0)? else { return Ok(false) };
        let mut intact = true;
        if let Opening::Short(block) = &opening {
            // A damaged frame's header is believed if the end or another frame follows it.
            let len = block.header.block_len();
            intact = self.trials.passes(block, self.input.peek(0, len)?);
            if !intact
                && self.input.peek(len - 1, 2)?.len() != 1
                && self.input.opening(len)?.is_none()
            {
                return Ok(false);
            }
        }
        opening.frame().check_limits(&self.limits, offset)?;
        self.trials.decoder.check_dictionary(opening.frame(), offset)?;
        match opening {
            Opening::Header(header) => {
                self.enter(Grammar::at(header, 0), Some(offset));
                self.input.advance(header.len());
            }
            Opening::Short(block) if intact => self.release(&block, report)?,
            Opening::Short(block) => self.give_up(&block, report)?,
        }
        self.recognised = true;
        Ok(true)
    }

    /// Takes the next item, if it is intact and at the right position.
    fn follow(&mut self, report: Report<'_>) -> io::Result<bool> {
        let Some(Frame { grammar, .. }) = self.frame else { return self.open_frame(report) };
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
            Content::Data(_) | Content::Far | Content::Empty => {
                return self.take_block(&grammar, header, report);
            }
        }
        Ok(true)
    }

    /// Takes the next block if a change to one byte of its header makes it pass.
    fn repair_block(&mut self, report: Report<'_>) -> io::Result<bool> {
        let Some(Frame { grammar, .. }) = self.frame else { return Ok(false) };
        let frame = grammar.header;
        if self.input.block_header(0, &frame)?.is_some() || !self.trials.afford(repair::COST) {
            return Ok(false);
        }
        for header in repair::block_headers(&mut self.input, &frame)? {
            if self.take_block(&grammar, header, report)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Writes the data of the next block in the input, if with `header` it passes its check.
    fn take_block(
        &mut self,
        grammar: &Grammar,
        header: BlockHeader,
        report: Report<'_>,
    ) -> io::Result<bool> {
        let Ok(block) = &grammar.block(header, self.input.offset()) else { return Ok(false) };
        if !self.trials.passes(block, self.input.peek(0, header.block_len())?) {
            return Ok(false);
        }
        self.release(block, report)?;
        if let Some(frame) = &mut self.frame {
            frame.grammar.advance(header.uncompressed_len);
        }
        Ok(true)
    }

    /// Moves past `block`, which has just passed its check, and writes its data. If it copies from
    /// lost data it is lost too, but its residual still serves later blocks.
    fn release(&mut self, block: &Block, report: Report<'_>) -> io::Result<()> {
        self.trials.accept(block, self.input.peek(0, block.header.block_len())?);
        match self.trials.decoder.history.complete(block) {
            Ok(()) => {}
            Err(Error::Corrupt { .. } | Error::ReferenceMismatch { .. }) => {
                return self.give_up(block, report);
            }
            Err(error) => return Err(error.into()),
        }
        self.count_output(block.header.uncompressed_len as u64)?;
        self.output.write_all(self.trials.decoder.history.latest())?;
        self.input.advance(block.header.block_len());
        Ok(())
    }

    /// Moves past `block`, and writes zeros for it.
    fn give_up(&mut self, block: &Block, report: Report<'_>) -> io::Result<()> {
        let written = self.written;
        self.write_zeros(block.header.uncompressed_len as u64)?;
        self.input.advance(block.header.block_len());
        let compressed = block.offset..self.input.offset();
        report(Loss { compressed, plain: written..self.written, exact: true });
        Ok(())
    }

    fn write_zeros(&mut self, len: u64) -> io::Result<()> {
        self.count_output(len)?;
        io::copy(&mut io::repeat(0).take(len), self.output).map(drop)
    }

    fn count_output(&mut self, len: u64) -> Result<(), Error> {
        self.limits.check_output(self.written, len, self.input.offset())?;
        self.written += len;
        Ok(())
    }
}
