//! Splits a stream into frames and blocks, and checks all that lies outside the blocks' bodies.

use super::block_header::{BlockHeader, Content, Parsed};
use super::cursor::Cursor;
use super::grammar::{Block, Grammar};
use super::header::Header;
use super::opening::Opening;
use crate::error::Damage;
use crate::{DecodeOptions, Error, Options};

/// The most trailing zeros in one item, which bounds the work of a step.
const MAX_ZEROS: usize = 64 << 10;

/// One piece of a stream.
#[derive(Debug)]
pub(crate) enum Item {
    FrameStart(Header),
    /// Still to be decoded and verified. That of a short frame is the frame's only item.
    Block(Block),
    Index,
    FrameEnd,
    /// Some of the zeros after the last frame.
    Zeros,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ParserState {
    BeforeFirstFrame,
    InFrame,
    /// After a frame's last index block.
    BeforeEnd,
    BetweenFrames,
}

/// The uncompressed length of the frames in `compressed`, going by their headers.
pub(crate) fn uncompressed_len(compressed: &[u8]) -> Result<u64, Error> {
    Parser::new(DecodeOptions::unlimited()).skip_to_end(compressed)
}

/// A parser that buffers no input. Its state changes only when it is given a complete item that it accepts.
#[derive(Clone, Debug)]
pub(crate) struct Parser {
    limits: DecodeOptions,
    state: ParserState,
    cursor: Cursor,
    /// Where the next item begins in the stream.
    pub offset: u64,
    /// The uncompressed length of all blocks so far.
    pub output_len: u64,
    /// The zeros since the last frame's end.
    pub trailing_zeros: u64,
}

impl Parser {
    pub fn new(limits: DecodeOptions) -> Self {
        let cursor = Cursor::new(Header::new(&Options::default(), None));
        Self {
            limits,
            state: ParserState::BeforeFirstFrame,
            cursor,
            offset: 0,
            output_len: 0,
            trailing_zeros: 0,
        }
    }

    /// A parser for a frame that begins at `offset` in the stream.
    pub fn at(limits: DecodeOptions, offset: u64) -> Self {
        Self { offset, ..Self::new(limits) }
    }

    /// The state of the current frame, or `None` between frames.
    pub fn grammar(&self) -> Option<&Grammar> {
        matches!(self.state, ParserState::InFrame | ParserState::BeforeEnd)
            .then_some(&self.cursor.grammar)
    }

    /// The bytes that would end the current frame here, if there is one.
    pub fn into_closing(mut self) -> Vec<u8> {
        let mut closing = Vec::new();
        if self.grammar().is_some() {
            while self.cursor.has_entries() {
                self.cursor.index_block(|block| closing.extend(block));
            }
            closing.extend(self.cursor.end().to_bytes());
        }
        closing
    }

    pub fn reset(&mut self) {
        (self.state, self.offset, self.output_len) = (ParserState::BeforeFirstFrame, 0, 0);
        self.trailing_zeros = 0;
    }

    /// Whether the last item was a frame's end, or zeros after it.
    pub fn is_between_frames(&self) -> bool {
        self.state == ParserState::BetweenFrames
    }

    /// Whether the next block may depend on the history of a span.
    pub fn is_inside_span(&self) -> bool {
        self.state == ParserState::InFrame && self.cursor.grammar.span_offset() > 0
    }

    /// Passes over `rest`, the remainder of the stream, without decoding its blocks. Returns the
    /// uncompressed length of the whole stream.
    pub fn skip_to_end(&mut self, mut rest: &[u8]) -> Result<u64, Error> {
        while let Parsed::Done((_, len)) = self.next(rest)? {
            rest = &rest[len..];
        }
        self.finish(rest.len())?;
        Ok(self.output_len)
    }

    /// Checks that the stream may end here, with `unparsed` bytes after the last item.
    pub fn finish(&self, unparsed: usize) -> Result<(), Error> {
        if self.is_between_frames() && unparsed == 0 {
            return Ok(());
        }
        Err(Error::UnexpectedEof { offset: self.offset + unparsed as u64 })
    }

    /// Parses the item at the start of `bytes`, and gives its length too.
    ///
    /// The path of a short frame is inlined all the way. Otherwise each call copies its block through
    /// memory, which takes longer than decoding a small message does.
    #[inline(always)]
    pub fn next(&mut self, bytes: &[u8]) -> Result<Parsed<(Item, usize)>, Error> {
        self.next_if(bytes, |block| Ok(bytes.len() >= block.header.block_len()))
    }

    /// As [`next`](Self::next), but `accept` decides whether a data or empty block is complete, and
    /// may refuse it. Of such a block, `bytes` need hold only the header.
    #[inline(always)]
    pub fn next_if(
        &mut self,
        bytes: &[u8],
        accept: impl FnOnce(&Block) -> Result<bool, Error>,
    ) -> Result<Parsed<(Item, usize)>, Error> {
        let parsed = match self.state {
            ParserState::BeforeFirstFrame | ParserState::BetweenFrames => {
                self.frame_start(bytes, accept)?
            }
            ParserState::InFrame | ParserState::BeforeEnd => self.block(bytes, accept)?,
        };
        if let Parsed::Done((_, len)) = parsed {
            self.offset += len as u64;
        }
        Ok(parsed)
    }

    #[inline(always)]
    fn frame_start(
        &mut self,
        bytes: &[u8],
        accept: impl FnOnce(&Block) -> Result<bool, Error>,
    ) -> Result<Parsed<(Item, usize)>, Error> {
        let offset = self.offset;
        if self.limits.trailing_zeros && self.is_between_frames() {
            let zeros = bytes.iter().take(MAX_ZEROS).take_while(|&&byte| byte == 0).count();
            if zeros > 0 {
                self.trailing_zeros += zeros as u64;
                return Ok(Parsed::Done((Item::Zeros, zeros)));
            }
            if self.trailing_zeros > 0 && !bytes.is_empty() {
                return Err(Error::NotHuff { offset: offset - self.trailing_zeros, format: None });
            }
        }
        let opening = match Opening::parse(bytes, offset)? {
            Parsed::Done(opening) => opening,
            Parsed::Need(len) => return Ok(Parsed::Need(len)),
        };
        opening.frame().check_limits(&self.limits, offset)?;
        match opening {
            Opening::Header(frame) => {
                self.cursor.restart(frame);
                self.state = ParserState::InFrame;
                Ok(Parsed::Done((Item::FrameStart(frame), frame.len())))
            }
            Opening::Short(block) => {
                let (len, data_len) = (block.header.block_len(), block.header.uncompressed_len);
                self.limits.check_output(self.output_len, data_len as u64, offset)?;
                if !accept(&block)? {
                    return Ok(Parsed::Need(len));
                }
                self.output_len += data_len as u64;
                self.state = ParserState::BetweenFrames;
                Ok(Parsed::Done((Item::Block(block), len)))
            }
        }
    }

    fn block(
        &mut self,
        bytes: &[u8],
        accept: impl FnOnce(&Block) -> Result<bool, Error>,
    ) -> Result<Parsed<(Item, usize)>, Error> {
        let (offset, frame) = (self.offset, self.cursor.grammar.header);
        let header = match BlockHeader::parse(bytes, &frame, offset)? {
            Parsed::Done(header) => header,
            Parsed::Need(len) => return Ok(Parsed::Need(len)),
        };
        let in_order = match header.content {
            Content::Index => self.cursor.has_entries(),
            Content::End => !self.cursor.has_entries(),
            _ => self.state == ParserState::InFrame && !self.cursor.index_is_due(),
        };
        if !in_order {
            return Err(Damage("an index block is missing or out of place").at(offset));
        }
        let block = self.cursor.grammar.block(header, offset)?;
        self.limits.check_output(self.output_len, header.uncompressed_len as u64, offset)?;
        let len = header.block_len();
        let is_complete = match header.content {
            Content::Index | Content::End => bytes.len() >= len,
            _ => accept(&block)?,
        };
        if !is_complete {
            return Ok(Parsed::Need(len));
        }
        let item = match header.content {
            Content::Index => {
                let mut after = self.cursor.clone();
                if !after.index_block(|expected| expected == &bytes[..len]) {
                    return Err(Damage("the index disagrees with the blocks before it").at(offset));
                }
                if !self.cursor.index_is_due() {
                    self.state = ParserState::BeforeEnd;
                }
                self.cursor = after;
                Item::Index
            }
            Content::End => {
                if self.cursor.end().to_bytes() != bytes[..len] {
                    let cause = "the frame's end is damaged, or blocks before it were dropped";
                    return Err(Damage(cause).at(offset));
                }
                self.state = ParserState::BetweenFrames;
                Item::FrameEnd
            }
            Content::Data(_) | Content::Far | Content::Empty => {
                self.cursor.advance(header.uncompressed_len, len);
                self.output_len += header.uncompressed_len as u64;
                Item::Block(block)
            }
        };
        Ok(Parsed::Done((item, len)))
    }
}
