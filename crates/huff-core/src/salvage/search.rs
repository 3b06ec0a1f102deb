//! Resynchronises after damage: finds the first item that can be trusted.
//!
//! The search tries each byte offset in turn. A candidate block's check cannot simply be verified,
//! because its position is unknown: any bytes that decode imply *some* position. So a block is
//! accepted only if the next item confirms that position, or if the position is one of a few that
//! chance is very unlikely to produce, such as a whole number of blocks further on.

use std::io;

use super::repair;
use super::state::{Frame, Salvager};
use crate::block::Kind;
use crate::frame::block_header::{BASE_LEN, BlockHeader, Content, MAX_LEN};
use crate::frame::check::{self, EMPTY_STEP, MODULUS, Position};
use crate::frame::end::{self, End};
use crate::frame::grammar::Grammar;
use crate::frame::header::{self, Header};
use crate::frame::opening::Opening;
use crate::options::MAX_BLOCK_SIZE;

/// The most zeros, over a whole stream, beyond what the damaged bytes could have held. They stand
/// for blocks that were deleted. Without a limit, a few forged bytes could fill any disk.
pub(super) const MAX_DELETED: u64 = 1 << 30;
const MIN_BLOCK_LEN: u64 = (BASE_LEN + 1 + check::LEN) as u64;
/// An unconfirmed block is accepted up to this many full blocks or spans further on. That happens
/// by chance once in 2^26 tries.
const MAX_UNCONFIRMED_BLOCKS: u64 = 64;
/// How many empty blocks may precede a block that is found.
const MAX_EMPTY_BLOCKS: u64 = 64;

/// How many zeros to write, and whether they are all that was lost.
type Gap = (u64, bool);

/// Whether a span begins `distance` after the uncompressed offset `done`, near enough that chance
/// is an unlikely cause.
fn starts_near_span(frame: &Header, done: u64, distance: u64) -> bool {
    frame.has_spans()
        && frame.span_offset(done.saturating_add(distance)) == 0
        && distance / frame.span_len() as u64 <= MAX_UNCONFIRMED_BLOCKS
}

/// One search. It leaves the input at the item found, or at its end.
pub(super) struct Resync<'a, 'b> {
    salvager: &'a mut Salvager<'b>,
    start: u64,
    /// The frame headers that the next blocks may belong to, most likely first.
    guesses: Vec<Header>,
    /// The damaged block's header, if that is intact.
    damaged: Option<BlockHeader>,
    /// Whether the damage is no more than a few bytes of the frame's end block.
    damaged_end: bool,
    /// The length of the intact blocks passed over, which were repeats.
    repeated: u64,
}

impl<'a, 'b> Resync<'a, 'b> {
    pub fn new(salvager: &'a mut Salvager<'b>) -> io::Result<Self> {
        let (start, frame) = (salvager.input.offset(), salvager.frame);
        let (mut guesses, mut damaged, mut damaged_end) = (Vec::new(), None, false);
        if let Some(Frame { grammar, start: frame_start }) = frame {
            damaged = salvager.input.block_header(0, &grammar.header)?;
            let compressed_len = start - frame_start.unwrap_or(0) + end::LEN as u64;
            let end =
                End { uncompressed_len: grammar.uncompressed_offset, compressed_len }.to_bytes();
            let found = salvager.input.peek(0, end::LEN)?;
            let same = found
                .iter()
                .zip(end)
                .filter(|&(&found, expected)| found == expected && expected != 0);
            damaged_end = same.count() * 2 > end.iter().filter(|&&expected| expected != 0).count();
        } else if salvager.trials.afford(repair::COST) {
            guesses = repair::frame_headers(&mut salvager.input)?;
        }
        guesses.extend(salvager.last_header);
        if frame.is_none_or(|frame| frame.start.is_none()) || damaged_end {
            guesses.extend(repair::common_frame_headers());
        }
        guesses.retain(|guess| guess.check_limits(&salvager.limits, start).is_ok());
        Ok(Self { salvager, start, guesses, damaged, damaged_end, repeated: 0 })
    }

    /// `stuck` says that the last search ended here too, so this one must move.
    pub fn run(mut self, stuck: bool) -> io::Result<Gap> {
        // The block may be whole but out of place. If not, its header says where the next begins.
        if !stuck && let Some(gap) = self.try_item(0, false)? {
            return Ok(gap);
        }
        if let Some(damaged) = self.damaged.filter(|_| self.repeated == 0)
            && let Some(gap) = self.try_item(damaged.block_len(), false)?
        {
            return Ok(gap);
        }
        let header_lost = self.salvager.frame.is_none();
        let header_len = self.guesses.first().map_or(header::MIN_LEN, Header::len);
        if header_lost && let Some(gap) = self.try_item(header_len, false)? {
            return Ok(gap);
        }
        let stored = self.damaged.map_or(header_lost || self.salvager.trials.stored, |header| {
            header.content == Content::Data(Kind::Stored)
        });
        let may_be_nested = stored && !self.damaged_end;
        loop {
            self.skip(1);
            if self.salvager.input.peek(0, 1)?.is_empty() {
                return Ok(self.close_frame());
            }
            if let Some(gap) = self.try_item(0, may_be_nested)? {
                return Ok(gap);
            }
        }
    }

    fn skip(&mut self, len: usize) {
        self.salvager.input.advance(len);
        self.salvager.trials.earn(len);
    }

    /// How many damaged bytes lie before `ahead`.
    fn skipped(&self, ahead: usize) -> u64 {
        (self.salvager.input.offset() + ahead as u64 - self.start).saturating_sub(self.repeated)
    }

    /// The likeliest block size of the damaged frame.
    fn block_size(&self) -> usize {
        self.guesses.first().map_or(0, |guess| guess.block_size)
    }

    /// Ends the frame where its end block has not been found.
    fn close_frame(&mut self) -> Gap {
        self.salvager.frame = None;
        (0, self.damaged_end && self.skipped(0) == end::LEN as u64)
    }

    fn try_item(&mut self, ahead: usize, may_be_nested: bool) -> io::Result<Option<Gap>> {
        let Some(&guess) = self.guesses.first() else { return self.try_frame(ahead, false) };
        // Whatever is a block header under some block size is one under the largest.
        let widest = if self.guesses.len() == 1 { guess.block_size } else { MAX_BLOCK_SIZE };
        if let Some(gap) = self.try_frame(ahead, may_be_nested)? {
            return Ok(Some(gap));
        }
        let bytes = self.salvager.input.peek(ahead, MAX_LEN)?;
        match BlockHeader::recognise(bytes, widest).map(|header| header.content) {
            Some(Content::End) => {
                let Some(end) = self.salvager.input.end(ahead)? else { return Ok(None) };
                if may_be_nested
                    && !self.is_own(ahead, end)
                    && !self.leads_out(ahead, Some(guess))?
                {
                    return Ok(None);
                }
                Ok(Some(self.take_end(ahead, end, guess)))
            }
            Some(Content::Data(_) | Content::Far) => {
                for guess in 0..self.guesses.len() {
                    let gap = self.try_block(ahead, self.guesses[guess], may_be_nested)?;
                    if gap.is_some() {
                        return Ok(gap);
                    }
                }
                Ok(None)
            }
            _ => Ok(None),
        }
    }

    fn try_frame(&mut self, ahead: usize, may_be_nested: bool) -> io::Result<Option<Gap>> {
        let Salvager { input, trials, .. } = &mut *self.salvager;
        let is_frame = match input.opening(ahead)? {
            Some(Opening::Header(_)) => true,
            // So short a header turns up by chance.
            Some(Opening::Short(block)) => {
                trials.passes(&block, input.peek(ahead, block.header.block_len())?)
            }
            None => false,
        };
        if !is_frame || (may_be_nested && !self.leads_out(ahead, None)?) {
            return Ok(None);
        }
        self.skip(ahead);
        Ok(Some(self.close_frame()))
    }

    /// Whether headers lead from `ahead` to the input's end, or further than a block reaches.
    ///
    /// A stored block contains its data verbatim, and that data may itself be huff frames. The
    /// outer framing interrupts such a nested chain of headers within one block's length, but not a
    /// real one.
    fn leads_out(&mut self, ahead: usize, mut frame: Option<Header>) -> io::Result<bool> {
        let reach = ahead + self.block_size() + MAX_LEN;
        let Salvager { input, trials, .. } = &mut *self.salvager;
        let mut at = ahead;
        while trials.afford(MIN_BLOCK_LEN as usize) {
            let len = match frame {
                None if input.peek(at, 1)?.is_empty() => return Ok(true),
                None => input.opening(at)?.map(|opening| match opening {
                    Opening::Header(header) => frame.insert(header).len(),
                    Opening::Short(block) => block.header.block_len(),
                }),
                Some(header) => input.block_header(at, &header)?.map(|block| {
                    frame.take_if(|_| block.content == Content::End);
                    block.block_len()
                }),
            };
            match len {
                Some(len) if at < reach => at += len,
                _ => return Ok(len.is_some()),
            }
        }
        Ok(false)
    }

    /// Whether `end`, at `ahead`, leads back to the start of the current frame.
    fn is_own(&self, ahead: usize, end: End) -> bool {
        let after = self.salvager.input.offset() + (ahead + end::LEN) as u64;
        let start = self.salvager.frame.map_or(Some(self.start), |frame| frame.start);
        start.is_some_and(|start| after - start == end.compressed_len)
    }

    fn take_end(&mut self, ahead: usize, end: End, guess: Header) -> Gap {
        let (skipped, frame) = (self.skipped(ahead), self.salvager.frame);
        // A frame that fits inside the gap may be another one, which was lost whole.
        let fits = end.compressed_len <= skipped + end::LEN as u64;
        let own = self.is_own(ahead, end) || !fits;
        let done = frame.map_or(0, |frame| frame.grammar.uncompressed_offset);
        let lost = end.uncompressed_len.checked_sub(done);
        let zeros = self.zeros_for(lost.unwrap_or(0), skipped, &guess);
        self.skip(ahead);
        self.salvager.enter(Grammar::at(guess, end.uncompressed_len), None);
        (zeros, own && lost == Some(zeros))
    }

    fn try_block(
        &mut self,
        ahead: usize,
        frame: Header,
        may_be_nested: bool,
    ) -> io::Result<Option<Gap>> {
        let Some(header) = self.salvager.input.block_header(ahead, &frame)? else {
            return Ok(None);
        };
        let fits_inside = header.block_len() <= self.block_size();
        if may_be_nested && fits_inside && !self.leads_out(ahead, Some(frame))? {
            return Ok(None);
        }
        let mut grammar = Grammar::at(Header { indexed: false, ..frame }, 0);
        let Some(implied) = self.decode(ahead, header, &grammar)? else { return Ok(None) };
        let (old, skipped) = (self.salvager.frame, self.skipped(ahead));
        let done = old.map_or(0, |old| old.grammar.uncompressed_offset);
        let expected = Position::new(done, 0);

        grammar.advance(header.uncompressed_len);
        let confirmed =
            self.position_by_next_item(ahead + header.block_len(), &grammar)?.filter(|by_next| {
                let difference = implied.since(*by_next);
                difference.is_multiple_of(EMPTY_STEP) && difference / EMPTY_STEP <= MAX_EMPTY_BLOCKS
            });
        let position = confirmed.unwrap_or(implied);
        let distance = position.since(expected);
        let block_size = frame.block_size as u64;
        let likely =
            self.damaged.is_some_and(|damaged| distance == damaged.uncompressed_len as u64)
                || (distance.is_multiple_of(block_size)
                    && distance / block_size <= MAX_UNCONFIRMED_BLOCKS)
                || starts_near_span(&frame, done, distance);
        // The block that failed may have a changed check, and changing only its high bits moves its
        // position by a round number. So the next item must confirm that block.
        if confirmed.is_none() && !(likely && skipped > 0) {
            return Ok(None);
        }

        let from_start = position.since(Position::new(0, 0));
        let (offset, lost, same_frame) = if distance < MODULUS / 2 && !self.damaged_end {
            (done.saturating_add(distance), distance, true)
        } else if skipped >= (end::LEN + header::MIN_LEN) as u64
            && from_start <= expected.since(position).max(skipped.saturating_mul(8))
        {
            // The position has started over, so one frame's end and the next one's header are lost.
            (from_start, from_start, false)
        } else {
            if ahead == 0 {
                self.skip(header.block_len() - 1);
                self.repeated += header.block_len() as u64;
            }
            return Ok(None);
        };
        let zeros = self.zeros_for(lost, skipped, &frame);
        self.skip(ahead);
        let start = old.and_then(|old| old.start).filter(|_| same_frame);
        let mut grammar = Grammar::at(grammar.header, offset);
        for _ in 0..implied.since(position) / EMPTY_STEP {
            grammar.advance(0);
        }
        self.salvager.enter(grammar, start);
        Ok(Some((zeros, zeros == lost && (same_frame || self.damaged_end))))
    }

    /// The position that the item at `ahead` implies for the block before it. `grammar` has moved
    /// past that block from position 0.
    fn position_by_next_item(
        &mut self,
        mut ahead: usize,
        grammar: &Grammar,
    ) -> io::Result<Option<Position>> {
        let input = &mut self.salvager.input;
        let mut next = input.block_header(ahead, &grammar.header)?;
        if let Some(index) = next.filter(|header| header.content == Content::Index) {
            ahead += index.block_len();
            next = input.block_header(ahead, &grammar.header)?;
        }
        let after = match next {
            Some(BlockHeader { content: Content::End, .. }) => {
                input.end(ahead)?.map(|end| Position::new(end.uncompressed_len, 0))
            }
            None | Some(BlockHeader { content: Content::Index, .. }) => None,
            Some(header) => self.decode(ahead, header, grammar)?,
        };
        let len = Position::new(grammar.uncompressed_offset, 0);
        Ok(after.map(|after| Position::new(after.since(len), 0)))
    }

    fn decode(
        &mut self,
        ahead: usize,
        header: BlockHeader,
        grammar: &Grammar,
    ) -> io::Result<Option<Position>> {
        let Salvager { input, trials, .. } = &mut *self.salvager;
        let Ok(block) = grammar.block(header, 0) else { return Ok(None) };
        let found = trials.decode(&block, input.peek(ahead, header.block_len())?);
        // The next item, which is decoded to confirm this one, may depend on it.
        Ok(found.inspect(|_| trials.assume()))
    }

    /// How many zeros to write if `skipped` bytes of input appear to have held `lost` bytes of
    /// data. It is `lost`, or 0 if that would exceed the allowance for deleted blocks.
    fn zeros_for(&mut self, lost: u64, skipped: u64, frame: &Header) -> u64 {
        let could_hold = (skipped / MIN_BLOCK_LEN).saturating_mul(frame.block_size as u64);
        let allowance = &mut self.salvager.deleted_allowance;
        let Some(left) = allowance.checked_sub(lost.saturating_sub(could_hold)) else { return 0 };
        *allowance = left;
        lost
    }
}
