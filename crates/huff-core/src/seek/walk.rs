//! The walk forwards by block headers, and the decoding of the blocks that a read needs.

use super::cache::{Cache, Halt};
use super::frames::FrameInfo;
use crate::error::Damage;
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::block_header::{self, BlockHeader, Content, Parsed};
use crate::frame::end::{self, End};
use crate::frame::grammar::{Block, Grammar};
use crate::frame::header::{self, Header};
use crate::frame::index::{self, IndexEntry};
use crate::{DecodeOptions, Error};

/// After a block shorter than this, one read of the next few blocks is cheaper than a read per
/// header.
const SMALL_BLOCK: usize = 1024;
const SMALL_BLOCK_READ_AHEAD: u64 = 16 << 10;
/// Up to this many uncompressed bytes are read through on the way to a target, instead of a read
/// per header. No target lies further from its index entry, unless blocks are larger than 1 MiB.
const READ_THROUGH: u64 = 2 * index::SPACING;
/// Room for the headers and checks of that many bytes, in case they are in stored blocks.
const FRAMING: u64 = 4 << 10;
/// After decoding this many bytes, a seek yields with [`Halt::Pause`] at the next block boundary.
const PAUSE_INTERVAL: usize = 256 << 10;
/// How many bytes of [`PAUSE_INTERVAL`] it costs to skip one item.
const STEP_COST: usize = 64;

/// A point between two items of the stream. The default is its start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SeekPoint {
    pub offset: u64,
    frame_start: u64,
    /// The uncompressed length of the frames before this one.
    uncompressed_start: u64,
    /// `None` between frames.
    grammar: Option<Grammar>,
    /// The offset that the walk is expected to reach. A fetch goes that far.
    horizon: u64,
}

/// What a [`SeekPoint`] has moved past.
pub(super) enum Passed {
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

    /// How many bytes to read ahead from `offset`.
    fn ahead_of(&self, offset: u64) -> usize {
        self.horizon.saturating_sub(offset).min(READ_THROUGH + FRAMING) as usize
    }

    /// The offset in the data of all frames.
    pub fn uncompressed_offset(&self) -> u64 {
        self.uncompressed_start
            .saturating_add(self.grammar.map_or(0, |grammar| grammar.uncompressed_offset))
    }

    /// Moves past one item. Of a block it reads only the header.
    fn step(&mut self, cache: &mut Cache, limits: &DecodeOptions) -> Result<Passed, Halt> {
        let (offset, uncompressed_offset) = (self.offset, self.uncompressed_offset());
        let ahead = self.ahead_of(offset);
        let stream_len = cache.stream_len()?;
        let truncated = || Error::UnexpectedEof { offset: stream_len };
        let Some(grammar) = &mut self.grammar else {
            if offset == stream_len && offset > 0 {
                return Ok(Passed::Nothing);
            }
            let bytes = cache.up_to(offset, header::LEN, ahead + block_header::MAX_LEN)?;
            let frame = Header::parse(bytes, offset)?.ok_or_else(truncated)?;
            frame.check_limits(limits, offset)?;
            (self.frame_start, self.offset) = (offset, offset + header::LEN as u64);
            self.grammar = Some(Grammar::at(frame, 0));
            return Ok(Passed::Framing);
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
                if cache.get(offset, end::LEN, header::LEN)? != end.to_bytes() {
                    let cause = "the frame's end disagrees with the blocks before it";
                    return Err(Damage(cause).at(offset).into());
                }
                (self.uncompressed_start, self.grammar) = (uncompressed_offset, None);
                Passed::FrameEnd
            }
            Content::Data(_) | Content::Empty => {
                let block = grammar.block(header, offset)?;
                limits.admit_output(uncompressed_offset, header.uncompressed_len as u64, offset)?;
                grammar.advance(header.uncompressed_len);
                Passed::Block(block)
            }
        };
        self.offset = next;
        if header.block_len() < SMALL_BLOCK {
            self.horizon = self.horizon.max(next.saturating_add(SMALL_BLOCK_READ_AHEAD));
        }
        Ok(passed)
    }
}

/// The block decoder, and the block that it decoded last.
#[derive(Debug)]
pub(super) struct BlockReader {
    pub limits: DecodeOptions,
    /// How much to fetch beyond a block.
    pub read_ahead: usize,
    decoder: BlockDecoder,
    /// The work since the last pause.
    spent: usize,
    /// The point after that block, where decoding can go on. `None` unless the block may be read.
    pub after: Option<SeekPoint>,
}

impl BlockReader {
    pub fn new(limits: DecodeOptions) -> Self {
        Self { limits, read_ahead: 0, decoder: BlockDecoder::default(), spent: 0, after: None }
    }

    /// Moves `point` past one item, unless it is time to pause.
    pub fn step(&mut self, point: &mut SeekPoint, cache: &mut Cache) -> Result<Passed, Halt> {
        if self.spent >= PAUSE_INTERVAL {
            self.spent = 0;
            return Err(Halt::Pause);
        }
        self.spent += STEP_COST;
        point.step(cache, &self.limits)
    }

    /// The rest of the block from `position`, if it lies there.
    pub fn data_from(&self, position: u64) -> &[u8] {
        let left = self.after.and_then(|after| after.uncompressed_offset().checked_sub(position));
        let skip = left.and_then(|left| (self.decoder.latest().len() as u64).checked_sub(left));
        skip.map_or(&[], |skip| &self.decoder.latest()[skip as usize..])
    }

    /// Decodes the block that the point `after` has just passed.
    fn decode(&mut self, block: &Block, after: &SeekPoint, cache: &mut Cache) -> Result<(), Halt> {
        let ahead = self.read_ahead.max(after.ahead_of(after.offset)) + block_header::MAX_LEN;
        let bytes = cache.get(block.offset, block.header.block_len(), ahead)?;
        self.after = None;
        self.spent += block.header.uncompressed_len;
        Ok(self.decoder.decode(block, bytes)?)
    }
}

/// Skips to the block that holds an uncompressed offset, and decodes it with the blocks it depends
/// on.
#[derive(Debug)]
pub(super) struct SkipTo {
    target: u64,
    /// Runs ahead by headers until it has passed the target.
    lookahead: SeekPoint,
    /// The latest point behind `lookahead` from which decoding can start.
    decoded: SeekPoint,
}

impl SkipTo {
    /// The target's block should end by the offset `bound` in the stream.
    pub fn new(mut from: SeekPoint, target: u64, bound: u64) -> Self {
        if let distance @ 1..=READ_THROUGH = target.saturating_sub(from.uncompressed_offset()) {
            let block_size = from.grammar.map_or(0, |grammar| grammar.header.block_size as u64);
            from.horizon = from.offset.saturating_add(distance + block_size + FRAMING).min(bound);
        }
        Self { target, lookahead: from, decoded: from }
    }

    /// Decodes the target's block into `blocks` and returns the point after it, or `None` if the
    /// stream ends first.
    pub fn run(
        &mut self,
        cache: &mut Cache,
        blocks: &mut BlockReader,
    ) -> Result<Option<SeekPoint>, Halt> {
        while self.lookahead.uncompressed_offset() <= self.target {
            let before = self.lookahead;
            match blocks.step(&mut self.lookahead, cache)? {
                Passed::Block(block) if block.context.independent => self.decoded = before,
                Passed::Nothing => return Ok(None),
                _ => {}
            }
        }
        self.decoded.horizon = self.decoded.horizon.max(self.lookahead.offset);
        while self.decoded.uncompressed_offset() <= self.target {
            let mut point = self.decoded;
            match blocks.step(&mut point, cache)? {
                Passed::Block(block) => blocks.decode(&block, &point, cache)?,
                // The lookahead got further than this, so the source has changed.
                Passed::Nothing => return Err(Error::UnexpectedEof { offset: point.offset }.into()),
                _ => {}
            }
            self.decoded = point;
        }
        Ok(Some(self.decoded))
    }
}
