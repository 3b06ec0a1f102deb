//! Skips to the block that a read needs, and decodes it.

use super::cache::{Cache, Halt};
use super::point::{Passed, SeekPoint};
use super::spans::Placed;
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::block_header;
use crate::frame::grammar::Block;
use crate::lz::far::Holds;
use crate::{DecodeOptions, Error};

/// After decoding this many bytes, a seek yields with [`Halt::Pause`] at the next block boundary.
const PAUSE_INTERVAL: usize = 256 << 10;
/// How many bytes of [`PAUSE_INTERVAL`] it costs to skip one item.
const STEP_COST: usize = 64;

/// The block decoder, and the block that it decoded last.
#[derive(Debug)]
pub(super) struct BlockReader {
    pub limits: DecodeOptions,
    /// How much to fetch beyond a block.
    pub read_ahead: usize,
    pub decoder: BlockDecoder,
    /// The block whose residual it decoded last.
    pub latest: Option<Block>,
    /// The far copies of its span so far, if later ones may take their bytes.
    pub placed: Vec<Placed>,
    /// The work since the last pause.
    spent: usize,
    /// The point after that block, where decoding can go on. `None` unless the block may be read.
    pub after: Option<SeekPoint>,
}

impl BlockReader {
    pub fn new(limits: DecodeOptions) -> Self {
        let decoder = BlockDecoder::default();
        Self {
            limits,
            read_ahead: 0,
            decoder,
            latest: None,
            placed: Vec::new(),
            spent: 0,
            after: None,
        }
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
        let latest = self.decoder.history.latest();
        let skip = left.and_then(|left| (latest.len() as u64).checked_sub(left));
        skip.map_or(&[], |skip| &latest[skip as usize..])
    }

    /// Decodes the block that the point `after` has just passed, but for its far copies.
    fn decode(&mut self, block: &Block, after: &SeekPoint, cache: &mut Cache) -> Result<(), Halt> {
        let ahead = self.read_ahead.max(after.read_ahead()) + block_header::MAX_LEN;
        let bytes = cache.get(block.offset, block.header.block_len(), ahead)?;
        self.after = None;
        self.spent += block.header.uncompressed_len;
        if block.context.independent {
            self.placed.clear();
        }
        self.decoder.decode_residual(block, bytes)?;
        self.latest = Some(*block);
        if block.frame.far().is_some_and(|shape| shape.holds == Holds::Data) {
            self.place_copies(block);
        }
        Ok(())
    }

    fn place_copies(&mut self, block: &Block) {
        let history = &self.decoder.history;
        let mut residual_len = (history.span_residual().len() - history.residual().len()) as u32;
        self.placed.extend(history.copies().placed().map(|(at, copy)| {
            residual_len += copy.gap as u32;
            let (start, len) = ((block.context.span_offset + at) as u32, copy.len as u32);
            Placed { start, len, residual_len, source: copy.source }
        }));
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
        from.expect(target, bound);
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
