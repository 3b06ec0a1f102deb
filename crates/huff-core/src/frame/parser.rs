//! Splits a stream into frames and blocks, and checks all that lies outside the blocks' bodies.

use super::block_coder::Block;
use super::block_header::{BlockHeader, Content, Parsed};
use super::cursor::Cursor;
use super::header::{self, Header};
use crate::error::Damage;
use crate::{DecodeOptions, Error, Options};

/// One piece of a stream.
#[derive(Debug)]
pub(super) enum Item {
    FrameStart(Header),
    /// Still to be decoded and verified.
    Block(Block),
    Index,
    FrameEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    BeforeFirstFrame,
    InFrame,
    /// After a frame's last index block.
    BeforeEnd,
    BetweenFrames,
}

/// Holds no input: it changes only when it is shown a whole item.
#[derive(Debug)]
pub(super) struct Parser {
    limits: DecodeOptions,
    state: State,
    cursor: Cursor,
    /// Where the next item begins in the stream.
    pub offset: u64,
    /// The plain length of all blocks so far.
    pub output_len: u64,
}

impl Parser {
    pub fn new(limits: DecodeOptions) -> Self {
        let cursor = Cursor::new(Header::new(&Options::default()));
        Self { limits, state: State::BeforeFirstFrame, cursor, offset: 0, output_len: 0 }
    }

    pub fn reset(&mut self) {
        (self.state, self.offset, self.output_len) = (State::BeforeFirstFrame, 0, 0);
    }

    /// Whether the last item was a frame's end.
    pub fn is_between_frames(&self) -> bool {
        self.state == State::BetweenFrames
    }

    /// Checks that the stream may end here, with `unparsed` bytes after the last item.
    pub fn finish(&self, unparsed: usize) -> Result<(), Error> {
        if self.is_between_frames() && unparsed == 0 {
            return Ok(());
        }
        Err(Error::UnexpectedEof { offset: self.offset + unparsed as u64 })
    }

    /// Parses the item at the start of `bytes`, and gives its length too.
    pub fn next(&mut self, bytes: &[u8]) -> Result<Parsed<(Item, usize)>, Error> {
        let parsed = match self.state {
            State::BeforeFirstFrame | State::BetweenFrames => self.frame_start(bytes)?,
            State::InFrame | State::BeforeEnd => self.block(bytes)?,
        };
        if let Parsed::Done((_, len)) = parsed {
            self.offset += len as u64;
        }
        Ok(parsed)
    }

    fn frame_start(&mut self, bytes: &[u8]) -> Result<Parsed<(Item, usize)>, Error> {
        let offset = self.offset;
        let Some(frame) = Header::parse(bytes, offset)? else {
            return Ok(Parsed::Need(header::LEN));
        };
        self.limits.admit_block_size(frame.block_size, offset)?;
        self.cursor.restart(frame);
        self.state = State::InFrame;
        Ok(Parsed::Done((Item::FrameStart(frame), header::LEN)))
    }

    fn block(&mut self, bytes: &[u8]) -> Result<Parsed<(Item, usize)>, Error> {
        let (offset, frame) = (self.offset, self.cursor.sequence.header);
        let header = match BlockHeader::parse(bytes, frame.block_size, offset)? {
            Parsed::Done(header) => header,
            Parsed::Need(len) => return Ok(Parsed::Need(len)),
        };
        let in_order = match header.content {
            Content::Index => self.cursor.has_entries(),
            Content::End => !self.cursor.has_entries(),
            _ => self.state == State::InFrame && !self.cursor.index_is_due(),
        };
        if !in_order {
            return Err(Damage("an index block is missing or out of place").at(offset));
        }
        let limit = self.limits.max_output;
        if header.plain_len as u64 > limit - self.output_len {
            return Err(Error::OutputLimit { offset, limit });
        }
        let len = header.block_len();
        let Some(bytes) = bytes.get(..len) else { return Ok(Parsed::Need(len)) };
        let item = match header.content {
            Content::Index => {
                if !self.cursor.index_is_due() {
                    self.state = State::BeforeEnd;
                }
                if !self.cursor.index_block(|expected| expected == bytes) {
                    return Err(Damage("the index disagrees with the blocks before it").at(offset));
                }
                Item::Index
            }
            Content::End => {
                if self.cursor.end().to_bytes() != bytes {
                    let cause = "the frame's end is damaged, or blocks before it were dropped";
                    return Err(Damage(cause).at(offset));
                }
                self.state = State::BetweenFrames;
                Item::FrameEnd
            }
            Content::Data(_) | Content::Empty => {
                let place = self.cursor.sequence.place(header.plain_len);
                self.cursor.advance(header.plain_len, len);
                self.output_len += header.plain_len as u64;
                Item::Block(Block { frame, header, place, offset })
            }
        };
        Ok(Parsed::Done((item, len)))
    }
}
