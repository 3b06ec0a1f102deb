//! Follows a block's far copies to their bytes.
//!
//! A span's residual and its list of copies decode alone. A copy's source may hold further copies, but
//! those lead only backwards. So the spans are visited from the last to the first, each at most once for a
//! block, and they stay in memory for later reads as far as the window's size allows.

use std::collections::BTreeMap;
use std::fmt;

use super::cache::{Cache, Halt};
use super::frames::Catalog;
use super::loader::Loader;
use super::point::SeekPoint;
use super::spans::{Run, Spans};
use super::walk::BlockReader;
use crate::block::far::FarCopy;
use crate::error::Damage;
use crate::frame::grammar::Block;
use crate::frame::history::History;
use crate::lz::far::{MAX_DEPTH, MISSING_SOURCE, Place, Shape};
use crate::{DecodeOptions, Dictionary, Error};

/// After following this many copies, a seek yields with [`Halt::Pause`].
const PAUSE_INTERVAL: usize = 1 << 14;

/// Reads spans beside the reader of the blocks that need them, which so keeps its place.
pub(super) struct FarSources {
    loader: Loader,
    /// Where the frame begins whose spans are held.
    frame_start: Option<u64>,
    spans: Spans,
    assembly: Assembly,
}

/// A block whose data is being put together.
#[derive(Default)]
struct Assembly {
    data: Vec<u8>,
    /// The pieces that it still lacks, by the span that they lie in.
    missing: BTreeMap<u64, Missing>,
}

#[derive(Default)]
struct Missing {
    pieces: Vec<Piece>,
    /// Where the last of them ends in their span.
    end: usize,
}

#[derive(Clone, Copy)]
struct Piece {
    /// Its offsets in its span and in the block.
    from: u32,
    to: u32,
    len: u32,
    /// How many copies lead to it.
    depth: u8,
}

impl FarSources {
    pub fn new(limits: DecodeOptions, dictionaries: &[Dictionary]) -> Self {
        let mut loader = Loader::new(limits);
        dictionaries.iter().for_each(|each| loader.blocks.decoder.add_dictionary(each));
        Self { loader, frame_start: None, spans: Spans::default(), assembly: Assembly::default() }
    }

    /// Starts on the block that `reader` has just decoded, in a frame of `shape`.
    pub fn begin(&mut self, reader: &mut BlockReader, shape: Shape) -> Result<(), Error> {
        let BlockReader { latest: Some(block), after: Some(after), decoder, placed, .. } = reader
        else {
            return Ok(());
        };
        if self.frame_start.replace(after.frame_start) != Some(after.frame_start) {
            self.spans.clear();
        }
        let (history, span) = (&mut decoder.history, block.context.span);
        history.reference_for(block)?;
        self.spans.catch_up(span, history.span_residual(), placed, shape)?;
        let (copies, len) = (history.copies().clone(), block.header.uncompressed_len);
        self.assembly.missing.clear();
        self.assembly.data.resize(len, 0);
        let mut residual = history.residual();
        for gap in copies.gaps(len) {
            self.assembly.data[gap.clone()].copy_from_slice(&residual[..gap.len()]);
            residual = &residual[gap.len()..];
        }
        let start = history.offset_of(block);
        copies.placed().try_for_each(|(to, copy)| {
            let before = shape.own_sources_len(start, to);
            self.assembly.follow((block, shape, history), (span, before), copy, (to, 1))
        })
    }

    /// Loads the spans that this block lacks, and completes it.
    pub fn finish(
        &mut self,
        reader: &mut BlockReader,
        shape: Shape,
        cache: &mut Cache,
        catalog: &mut Catalog,
    ) -> Result<(), Halt> {
        let BlockReader { latest: Some(block), after: Some(after), decoder, .. } = reader else {
            return Ok(());
        };
        let mut steps = 0;
        while let Some((&number, &Missing { end, .. })) = self.assembly.missing.last_key_value() {
            if self.spans.get(number).len() < end {
                self.load((number, end), (block, shape, after), cache, catalog)?;
            }
            let span = self.spans.get(number);
            while let Some(Piece { from, to, len, depth }) = self.assembly.take(number) {
                let (from, mut to) = (from as usize, to as usize);
                for run in span.runs(from..from + len as usize) {
                    match run {
                        Run::Bytes(bytes) => {
                            self.assembly.data[to..][..bytes.len()].copy_from_slice(bytes);
                            to += bytes.len();
                        }
                        Run::Copy(copy) => {
                            let context = (&*block, shape, &mut decoder.history);
                            self.assembly.follow(
                                context,
                                (number, span.len()),
                                copy,
                                (to, depth + 1),
                            )?;
                            to += copy.len;
                        }
                    }
                    steps += 1;
                }
                if steps >= PAUSE_INTERVAL {
                    return Err(Halt::Pause);
                }
            }
        }
        Ok(decoder.history.complete_with(block, &self.assembly.data)?)
    }

    /// Reads the span with this `number`, which `block` needs as far as `end`.
    fn load(
        &mut self,
        (number, end): (u64, usize),
        (block, shape, after): (&Block, Shape, &SeekPoint),
        cache: &mut Cache,
        catalog: &mut Catalog,
    ) -> Result<(), Halt> {
        let span_end = (number + 1) * block.frame.span_len() as u64;
        let loaded = self.loader.load(after.uncompressed_start + span_end - 1, cache, catalog);
        if let Err(halt @ (Halt::Fetch | Halt::Pause)) = loaded {
            return Err(halt);
        }
        // Damage late in the span does no harm to a copy from its start.
        let source = &self.loader.blocks;
        let is_wanted = |latest: Block| {
            latest.context.span == number
                && (after.frame_start..block.offset).contains(&latest.offset)
        };
        if source.latest.is_some_and(is_wanted) {
            self.spans.catch_up(
                number,
                source.decoder.history.span_residual(),
                &source.placed,
                shape,
            )?;
        }
        if self.spans.get(number).len() < end {
            loaded?;
            return Err(MISSING_SOURCE.at(block.offset).into());
        }
        Ok(())
    }
}

impl Assembly {
    /// Puts the bytes of `copy` at `to`, or notes that they are missing. The copy lies in `span`, of which it
    /// may take the first `before` bytes, and is the last of a chain of `depth`.
    fn follow(
        &mut self,
        (block, shape, history): (&Block, Shape, &mut History),
        (span, before): (u64, usize),
        copy: FarCopy,
        (to, depth): (usize, u8),
    ) -> Result<(), Error> {
        if depth > MAX_DEPTH {
            return Err(Damage("a chain of far copies is too long to seek in").at(block.offset));
        }
        match shape.locate(span, copy).map_err(|damage| damage.at(block.offset))? {
            Place::Span(source, from) if source < span || from + copy.len <= before => {
                let missing = self.missing.entry(source).or_default();
                missing.end = missing.end.max(from + copy.len);
                missing.pieces.push(Piece {
                    from: from as u32,
                    to: to as u32,
                    len: copy.len as u32,
                    depth,
                });
                Ok(())
            }
            Place::Span(..) => Err(MISSING_SOURCE.at(block.offset)),
            Place::Reference(offset) => {
                let pages = history.reference_for(block)?.ok_or(MISSING_SOURCE.at(block.offset))?;
                pages.read(offset, &mut self.data[to..][..copy.len])
            }
        }
    }

    /// The next missing piece in `span`, while there is one.
    fn take(&mut self, span: u64) -> Option<Piece> {
        let piece = self.missing.get_mut(&span)?.pieces.pop();
        if piece.is_none() {
            self.missing.remove(&span);
        }
        piece
    }
}

/// Leaves the data out, because it may be private.
impl fmt::Debug for FarSources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FarSources").finish_non_exhaustive()
    }
}
