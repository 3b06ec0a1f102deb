//! The walk forwards by block headers, and the decoding of the blocks that a read needs.

use super::cache::{Cache, Halt};
use super::frames::FrameInfo;
use crate::error::Damage;
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::block_header::{self, BlockHeader, Content, Parsed};
use crate::frame::end::{self, End};
use crate::frame::header::{self, Header};
use crate::frame::index::{self, Entry};
use crate::frame::sequence::{Block, Sequence};
use crate::{DecodeOptions, Error};

/// After a block shorter than this, reading through the next few beats a read per header.
const SMALL_BLOCK: usize = 1024;
const SMALL_BLOCK_READ_AHEAD: u64 = 16 << 10;
/// Up to this many plain bytes are read through on the way to a target, in place of a read per
/// header. No target lies further from its index entry, unless blocks are larger than 1 MiB.
const READ_THROUGH: u64 = 2 * index::SPACING;
/// Room for the framing of that many bytes, should they be stored.
const FRAMING: u64 = 4 << 10;
/// A pause follows the block that takes the plain bytes decoded since the last one to this.
const TURN: usize = 256 << 10;
/// What passing an item counts as in a turn, in plain bytes.
const STEP_COST: usize = 64;

/// A place between two items of the stream. The default is its start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spot {
    pub offset: u64,
    frame_start: u64,
    /// The plain length of the frames before this one.
    plain_start: u64,
    /// `None` between frames.
    sequence: Option<Sequence>,
    /// The offset that the walk is expected to reach. A fetch goes that far.
    horizon: u64,
}

/// What a [`Spot`] has moved past.
pub(super) enum Passed {
    Block(Block),
    Framing,
    FrameEnd,
    /// Nothing: the stream ends here.
    Nothing,
}

impl Spot {
    /// The start of `frame`, or an `entry` of its index.
    pub fn in_frame(frame: &FrameInfo, plain_start: u64, entry: Option<Entry>) -> Self {
        Self {
            offset: frame.start + entry.map_or(0, |entry| entry.coded_offset),
            frame_start: frame.start,
            plain_start,
            sequence: entry.map(|entry| Sequence::at(frame.header, entry.plain_offset)),
            horizon: 0,
        }
    }

    /// How much to fetch for the way from `offset` on.
    fn ahead_of(&self, offset: u64) -> usize {
        self.horizon.saturating_sub(offset).min(READ_THROUGH + FRAMING) as usize
    }

    /// The offset in the data of all frames.
    pub fn plain_offset(&self) -> u64 {
        self.plain_start.saturating_add(self.sequence.map_or(0, |sequence| sequence.plain_offset))
    }

    /// Moves past one item. Of a block it reads only the header.
    fn step(&mut self, cache: &mut Cache, limits: &DecodeOptions) -> Result<Passed, Halt> {
        let (offset, plain_offset) = (self.offset, self.plain_offset());
        let ahead = self.ahead_of(offset);
        let stream_len = cache.stream_len()?;
        let cut = || Error::UnexpectedEof { offset: stream_len };
        let Some(sequence) = &mut self.sequence else {
            if offset == stream_len && offset > 0 {
                return Ok(Passed::Nothing);
            }
            let bytes = cache.up_to(offset, header::LEN, ahead + block_header::MAX_LEN)?;
            let frame = Header::parse(bytes, offset)?.ok_or_else(cut)?;
            frame.admit(limits, offset)?;
            (self.frame_start, self.offset) = (offset, offset + header::LEN as u64);
            self.sequence = Some(Sequence::at(frame, 0));
            return Ok(Passed::Framing);
        };
        let frame = sequence.header;
        frame.admit(limits, self.frame_start)?;
        let bytes = cache.up_to(offset, block_header::MAX_LEN, ahead)?;
        let Parsed::Done(header) = BlockHeader::parse(bytes, &frame, offset)? else {
            return Err(cut().into());
        };
        let next = offset + header.block_len() as u64;
        let passed = match header.content {
            Content::Index => Passed::Framing,
            Content::End => {
                let end =
                    End { plain_len: sequence.plain_offset, coded_len: next - self.frame_start };
                if cache.get(offset, end::LEN, header::LEN)? != end.to_bytes() {
                    let cause = "the frame's end disagrees with the blocks before it";
                    return Err(Damage(cause).at(offset).into());
                }
                (self.plain_start, self.sequence) = (plain_offset, None);
                Passed::FrameEnd
            }
            Content::Data(_) | Content::Empty => {
                let block = sequence.block(header, offset)?;
                limits.admit_output(plain_offset, header.plain_len as u64, offset)?;
                sequence.advance(header.plain_len);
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

/// The block decoder, and the block that it gave last.
#[derive(Debug)]
pub(super) struct Blocks {
    pub limits: DecodeOptions,
    /// How much to fetch beyond a block.
    pub read_ahead: usize,
    decoder: BlockDecoder,
    /// The work since the last pause.
    spent: usize,
    /// The spot after that block, where decoding can go on. `None` unless the block may be read.
    pub after: Option<Spot>,
}

impl Blocks {
    pub fn new(limits: DecodeOptions) -> Self {
        Self { limits, read_ahead: 0, decoder: BlockDecoder::default(), spent: 0, after: None }
    }

    /// Moves `spot` past one item, if the turn allows.
    pub fn step(&mut self, spot: &mut Spot, cache: &mut Cache) -> Result<Passed, Halt> {
        if self.spent >= TURN {
            self.spent = 0;
            return Err(Halt::Pause);
        }
        self.spent += STEP_COST;
        spot.step(cache, &self.limits)
    }

    /// The rest of the block from `position`, if it lies there.
    pub fn data_from(&self, position: u64) -> &[u8] {
        let left = self.after.and_then(|after| after.plain_offset().checked_sub(position));
        let skip = left.and_then(|left| (self.decoder.latest().len() as u64).checked_sub(left));
        skip.map_or(&[], |skip| &self.decoder.latest()[skip as usize..])
    }

    /// Decodes the block that the spot `after` has just passed.
    fn decode(&mut self, block: &Block, after: &Spot, cache: &mut Cache) -> Result<(), Halt> {
        let ahead = self.read_ahead.max(after.ahead_of(after.offset)) + block_header::MAX_LEN;
        let bytes = cache.get(block.offset, block.header.block_len(), ahead)?;
        self.after = None;
        self.spent += block.header.plain_len;
        Ok(self.decoder.decode(block, bytes)?)
    }
}

/// Skips to the block that holds a plain offset, and decodes it with the blocks it depends on.
#[derive(Debug)]
pub(super) struct Reach {
    target: u64,
    /// Runs ahead by headers until it has passed the target.
    scout: Spot,
    /// The latest spot behind the scout from which decoding can start.
    decoded: Spot,
}

impl Reach {
    /// The target's block should end by the offset `bound` in the stream.
    pub fn new(mut from: Spot, target: u64, bound: u64) -> Self {
        if let distance @ 1..=READ_THROUGH = target.saturating_sub(from.plain_offset()) {
            let block_size = from.sequence.map_or(0, |sequence| sequence.header.block_size as u64);
            from.horizon = from.offset.saturating_add(distance + block_size + FRAMING).min(bound);
        }
        Self { target, scout: from, decoded: from }
    }

    /// Gives the spot after the block, which it leaves in `blocks`, unless the stream ends first.
    pub fn run(&mut self, cache: &mut Cache, blocks: &mut Blocks) -> Result<Option<Spot>, Halt> {
        while self.scout.plain_offset() <= self.target {
            let before = self.scout;
            match blocks.step(&mut self.scout, cache)? {
                Passed::Block(block) if block.place.independent => self.decoded = before,
                Passed::Nothing => return Ok(None),
                _ => {}
            }
        }
        self.decoded.horizon = self.decoded.horizon.max(self.scout.offset);
        while self.decoded.plain_offset() <= self.target {
            let mut spot = self.decoded;
            match blocks.step(&mut spot, cache)? {
                Passed::Block(block) => blocks.decode(&block, &spot, cache)?,
                // The scout got further, so the source has changed.
                Passed::Nothing => return Err(Error::UnexpectedEof { offset: spot.offset }.into()),
                _ => {}
            }
            self.decoded = spot;
        }
        Ok(Some(self.decoded))
    }
}
