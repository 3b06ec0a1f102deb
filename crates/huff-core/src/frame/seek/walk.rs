//! The walk forwards by block headers, and the decoding of the blocks that a read needs.

use super::frames::FrameInfo;
use super::window::{Halt, Window};
use crate::error::Damage;
use crate::frame::block_coder::{Block, BlockDecoder};
use crate::frame::block_header::{self, BlockHeader, Content, Parsed};
use crate::frame::cursor::Sequence;
use crate::frame::end::{self, End};
use crate::frame::header::{self, Header};
use crate::frame::index::Entry;
use crate::frame::queue::Queue;
use crate::{DecodeOptions, Error};

/// After a block shorter than this, reading through the next few beats a read per header.
const SMALL_BLOCK: usize = 1024;
const SMALL_BLOCK_READ_AHEAD: usize = 16 << 10;

/// A place between two items of the stream. The default is its start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spot {
    pub offset: u64,
    frame_start: u64,
    /// The plain length of the frames before this one.
    plain_start: u64,
    /// `None` between frames.
    sequence: Option<Sequence>,
    read_ahead: usize,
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
            read_ahead: 0,
        }
    }

    /// The offset in the data of all frames.
    pub fn plain_offset(&self) -> u64 {
        self.plain_start.saturating_add(self.sequence.map_or(0, |sequence| sequence.plain_offset))
    }

    /// Moves past one item. Of a block it reads only the header.
    pub fn step(&mut self, window: &mut Window, limits: &DecodeOptions) -> Result<Passed, Halt> {
        let (offset, plain_offset) = (self.offset, self.plain_offset());
        let stream_len = window.stream_len()?;
        let cut = || Error::UnexpectedEof { offset: stream_len };
        let Some(sequence) = &mut self.sequence else {
            if offset == stream_len && offset > 0 {
                return Ok(Passed::Nothing);
            }
            let bytes = window.up_to(offset, header::LEN, block_header::MAX_LEN)?;
            let frame = Header::parse(bytes, offset)?.ok_or_else(cut)?;
            limits.admit_block_size(frame.block_size, offset)?;
            (self.frame_start, self.offset) = (offset, offset + header::LEN as u64);
            self.sequence = Some(Sequence::at(frame, 0));
            return Ok(Passed::Framing);
        };
        let frame = sequence.header;
        limits.admit_block_size(frame.block_size, self.frame_start)?;
        let bytes = window.up_to(offset, block_header::MAX_LEN, self.read_ahead)?;
        let Parsed::Done(header) = BlockHeader::parse(bytes, frame.block_size, offset)? else {
            return Err(cut().into());
        };
        let next = offset + header.block_len() as u64;
        let passed = match header.content {
            Content::Index => Passed::Framing,
            Content::End => {
                let end =
                    End { plain_len: sequence.plain_offset, coded_len: next - self.frame_start };
                if window.get(offset, end::LEN, header::LEN)? != end.to_bytes() {
                    let cause = "the frame's end disagrees with the blocks before it";
                    return Err(Damage(cause).at(offset).into());
                }
                (self.plain_start, self.sequence) = (plain_offset, None);
                Passed::FrameEnd
            }
            Content::Data(_) | Content::Empty => {
                let limit = limits.max_output;
                if header.plain_len as u64 > limit.saturating_sub(plain_offset) {
                    return Err(Error::OutputLimit { offset, limit }.into());
                }
                let place = sequence.place(header.plain_len);
                sequence.advance(header.plain_len);
                Passed::Block(Block { frame, header, place, offset })
            }
        };
        self.offset = next;
        self.read_ahead = if header.block_len() < SMALL_BLOCK { SMALL_BLOCK_READ_AHEAD } else { 0 };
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
    plain: Queue,
    /// The spot after `plain`, where decoding can go on. `None` unless `plain` may be read.
    pub after: Option<Spot>,
}

impl Blocks {
    pub fn new(limits: DecodeOptions) -> Self {
        let (decoder, plain) = Default::default();
        Self { limits, read_ahead: 0, decoder, plain, after: None }
    }

    /// The rest of the block from `position`, if it lies there.
    pub fn data_from(&self, position: u64) -> &[u8] {
        let left = self.after.and_then(|after| after.plain_offset().checked_sub(position));
        let skip = left.and_then(|left| (self.plain.len() as u64).checked_sub(left));
        skip.map_or(&[], |skip| &self.plain.bytes()[skip as usize..])
    }

    fn decode(&mut self, block: &Block, window: &mut Window) -> Result<(), Halt> {
        let ahead = self.read_ahead + block_header::MAX_LEN;
        let bytes = window.get(block.offset, block.header.block_len(), ahead)?;
        self.after = None;
        self.plain.clear();
        self.decoder.decode(block, bytes, self.plain.room(block.header.plain_len))?;
        self.plain.commit(block.header.plain_len);
        Ok(())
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
    pub fn new(from: Spot, target: u64) -> Self {
        Self { target, scout: from, decoded: from }
    }

    /// Gives the spot after the block, which it leaves in `blocks`, unless the stream ends first.
    pub fn run(&mut self, window: &mut Window, blocks: &mut Blocks) -> Result<Option<Spot>, Halt> {
        while self.scout.plain_offset() <= self.target {
            let before = self.scout;
            match self.scout.step(window, &blocks.limits)? {
                Passed::Block(block) if block.place.afresh => self.decoded = before,
                Passed::Nothing => return Ok(None),
                _ => {}
            }
        }
        while self.decoded.plain_offset() <= self.target {
            let mut spot = self.decoded;
            match spot.step(window, &blocks.limits)? {
                Passed::Block(block) => blocks.decode(&block, window)?,
                // The scout got further, so the source has changed.
                Passed::Nothing => return Err(Error::UnexpectedEof { offset: spot.offset }.into()),
                _ => {}
            }
            self.decoded = spot;
        }
        Ok(Some(self.decoded))
    }
}
