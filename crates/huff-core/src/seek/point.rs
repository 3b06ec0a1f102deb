//! The walk forwards by headers.

use super::cache::{Cache, Halt};
use super::info::FrameInfo;
use crate::error::Damage;
use crate::frame::block_header::{self, BlockHeader, Content, Parsed};
use crate::frame::end::{self, End};
use crate::frame::grammar::{Block, Grammar};
use crate::frame::index::IndexEntry;
use crate::frame::opening::{self, Opening};
use crate::options::SPAN_LEN;
use crate::{DecodeOptions, Error};

/// After a block shorter than this, one read of the next few blocks is cheaper than a read per
/// header.
const SMALL_BLOCK: usize = 1024;
const SMALL_BLOCK_READ_AHEAD: u64 = 16 << 10;
/// Up to this many spacings of the index are read through on the way to a target, instead of a read
/// per header. No target lies further from its index entry, unless blocks are larger than 1 MiB.
const READ_THROUGH_SPANS: usize = 2;
/// Room for the headers and checks of that many bytes, in case they are in stored blocks.
const FRAMING: u64 = 4 << 10;

/// A point between two items of the stream. The default is its start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SeekPoint {
    pub offset: u64,
    pub frame_start: u64,
    /// The uncompressed length of the frames before this one.
    pub uncompressed_start: u64,
    /// `None` between frames.
    pub grammar: Option<Grammar>,
    /// The offset that the walk is expected to reach. A fetch goes that far.
    pub horizon: u64,
}

/// What a [`SeekPoint`] has moved past.
pub(super) enum Passed {
    /// That of a short frame is the whole frame.
    Block(Block),
    Framing,
    FrameEnd,
    /// Nothing: the stream ends here.
    Nothing,
}

impl SeekPoint {
    /// The start of `frame`, or an `entry` of its index.
    pub fn in_frame(frame: &FrameInfo, uncompressed_start: u64, entry: Option<IndexEntry>) -> Self {
        Self {
            offset: frame.start + entry.map_or(0, |entry| entry.compressed_offset),
            frame_start: frame.start,
            uncompressed_start,
            grammar: entry.map(|entry| Grammar::at(frame.header, entry.uncompressed_offset)),
            horizon: 0,
        }
    }

    /// The boundary between two frames at `offset`. Uncompressed offsets count from there.
    pub fn between_frames(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }

    /// Has the way to the block at `target` fetched in one piece, if it is short. That block should
    /// end by the offset `bound` in the stream.
    pub fn expect(&mut self, target: u64, bound: u64) {
        let frame = self.grammar.map(|grammar| grammar.header);
        let (span_len, block_size) = frame.map_or((SPAN_LEN, 0), |f| (f.span_len(), f.block_size));
        let distance = target.saturating_sub(self.uncompressed_offset());
        if (1..=(READ_THROUGH_SPANS * span_len) as u64).contains(&distance) {
            let len = distance + block_size as u64 + FRAMING;
            self.horizon = self.offset.saturating_add(len).min(bound);
        }
    }

    /// How many bytes to read ahead.
    pub fn read_ahead(&self) -> usize {
        let most = READ_THROUGH_SPANS * self.grammar.map_or(SPAN_LEN, |it| it.header.span_len());
        self.horizon.saturating_sub(self.offset).min(most as u64 + FRAMING) as usize
    }

    /// The offset in the data of all frames.
    pub fn uncompressed_offset(&self) -> u64 {
        self.uncompressed_start
            .saturating_add(self.grammar.map_or(0, |grammar| grammar.uncompressed_offset))
    }

    /// Moves past one item. Of a block it reads only the header.
    pub fn step(&mut self, cache: &mut Cache, limits: &DecodeOptions) -> Result<Passed, Halt> {
        let (offset, uncompressed_offset) = (self.offset, self.uncompressed_offset());
        let ahead = self.read_ahead();
        let stream_len = cache.stream_len()?;
        let truncated = || Error::UnexpectedEof { offset: stream_len };
        let Some(grammar) = &mut self.grammar else {
            if offset == stream_len && offset > 0 {
                return Ok(Passed::Nothing);
            }
            let bytes = cache.up_to(offset, opening::MAX_LEN, ahead + block_header::MAX_LEN)?;
            let opening = Opening::parse(bytes, offset)?.done().ok_or_else(truncated)?;
            opening.frame().check_limits(limits, offset)?;
            self.frame_start = offset;
            return Ok(match opening {
                Opening::Header(frame) => {
                    self.offset += frame.len() as u64;
                    self.grammar = Some(Grammar::at(frame, 0));
                    Passed::Framing
                }
                Opening::Short(block) => {
                    let len = block.header.uncompressed_len as u64;
                    limits.check_output(uncompressed_offset, len, offset)?;
                    self.uncompressed_start += len;
                    self.pass(&block.header);
                    Passed::Block(block)
                }
            });
        };
        let frame = grammar.header;
        frame.check_limits(limits, self.frame_start)?;
        let bytes = cache.up_to(offset, block_header::MAX_LEN, ahead)?;
        let Parsed::Done(header) = BlockHeader::parse(bytes, &frame, offset)? else {
            return Err(truncated().into());
        };
        let next = offset + header.block_len() as u64;
        let passed = match header.content {
            Content::Index => Passed::Framing,
            Content::End => {
                let end = End {
                    uncompressed_len: grammar.uncompressed_offset,
                    compressed_len: next - self.frame_start,
                };
                if cache.get(offset, end::LEN, opening::MAX_LEN)? != end.to_bytes() {
                    let cause = "the frame's end disagrees with the blocks before it";
                    return Err(Damage(cause).at(offset).into());
                }
                (self.uncompressed_start, self.grammar) = (uncompressed_offset, None);
                Passed::FrameEnd
            }
            Content::Data(_) | Content::Far | Content::Empty => {
                let block = grammar.block(header, offset)?;
                limits.check_output(uncompressed_offset, header.uncompressed_len as u64, offset)?;
                grammar.advance(header.uncompressed_len);
                Passed::Block(block)
            }
        };
        self.pass(&header);
        Ok(passed)
    }

    fn pass(&mut self, header: &BlockHeader) {
        self.offset += header.block_len() as u64;
        if header.block_len() < SMALL_BLOCK {
            self.horizon = self.horizon.max(self.offset.saturating_add(SMALL_BLOCK_READ_AHEAD));
        }
    }
}
