//! The way to a far offset: find its frame, audit the frames before it, and consult its index.
//!
//! A block's check proves its offset in its own frame. Where that frame's data begins follows from
//! the end blocks before it, so each of those is audited once: against all of its frame's block
//! headers, or against the check of its last block where an index leads there.

use super::cache::{Cache, Halt};
use super::frames::{Catalog, FrameInfo, Frames};
use super::lookup::Lookup;
use super::walk::{Blocks, Passed, Reach, Spot};
use crate::error::Damage;

/// A frame, and the plain length of those before it.
#[derive(Clone, Copy, Debug)]
struct Placed {
    frame: FrameInfo,
    plain_start: u64,
}

/// Finds a spot from which to skip to a plain offset.
#[derive(Debug)]
pub(super) struct Jump {
    target: u64,
    /// The frames still to visit, and the plain offset at which they end.
    rest: Option<(Frames, u64)>,
    /// Where the visited frames begin in the stream.
    offset: u64,
    found: Option<(Placed, Lookup)>,
    audit: Option<Audit>,
}

impl Jump {
    pub fn new(target: u64) -> Self {
        Self { target, rest: None, offset: 0, found: None, audit: None }
    }

    /// Gives the spot, and an offset in the stream by which the target's block should have ended.
    /// Gives `None` if the data ends before the target.
    pub fn run(
        &mut self,
        cache: &mut Cache,
        catalog: &mut Catalog,
        blocks: &mut Blocks,
    ) -> Result<Option<(Spot, u64)>, Halt> {
        catalog.complete(cache)?;
        let (frames, plain_end) = self.rest.get_or_insert_with(|| {
            let (offset, plain_end) = catalog.boundary_after(self.target);
            self.offset = offset;
            (Frames::before(offset), plain_end)
        });
        loop {
            if let Some(audit) = &mut self.audit {
                audit.run(cache, blocks)?;
                self.audit = None;
            }
            if *plain_end <= self.target && self.offset <= catalog.audited {
                break;
            }
            let changed = || Damage("the stream changed while it was read").at(self.offset);
            let frame = frames.next(cache)?.ok_or_else(changed)?;
            let plain_start = plain_end.checked_sub(frame.end.plain_len).ok_or_else(changed)?;
            let placed = Placed { frame, plain_start };
            if *plain_end <= self.target {
                self.audit = Some(Audit::new(placed));
            } else if plain_start <= self.target {
                self.found = Some((placed, Lookup::new(frame, self.target - plain_start)));
            }
            (self.offset, *plain_end) = (frame.start, plain_start);
        }
        let Some((Placed { frame, plain_start }, lookup)) = &mut self.found else {
            catalog.audited = cache.stream_len()?;
            return Ok(None);
        };
        catalog.audited = catalog.audited.max(frame.start);
        let spot = Spot::in_frame(frame, *plain_start, lookup.run(cache)?);
        Ok(Some((spot, lookup.bound())))
    }
}

/// Checks that a frame holds as much data as its end block says.
#[derive(Debug)]
struct Audit {
    placed: Placed,
    stage: Stage,
}

#[derive(Debug)]
enum Stage {
    Lookup(Lookup),
    LastBlock(Reach),
    ToEnd(Spot),
}

impl Audit {
    fn new(placed: Placed) -> Self {
        let last_byte = placed.frame.end.plain_len.saturating_sub(1);
        Self { placed, stage: Stage::Lookup(Lookup::new(placed.frame, last_byte)) }
    }

    fn run(&mut self, cache: &mut Cache, blocks: &mut Blocks) -> Result<(), Halt> {
        let Placed { frame, plain_start } = self.placed;
        loop {
            match &mut self.stage {
                Stage::Lookup(lookup) => {
                    let entry = lookup.run(cache)?;
                    let spot = Spot::in_frame(&frame, plain_start, entry);
                    self.stage = match entry {
                        Some(_) => {
                            let last_byte = plain_start + frame.end.plain_len - 1;
                            Stage::LastBlock(Reach::new(spot, last_byte, lookup.bound()))
                        }
                        None => Stage::ToEnd(spot),
                    };
                }
                Stage::LastBlock(reach) => {
                    let missing = Damage("the frame holds less than its end says").at(frame.start);
                    self.stage = Stage::ToEnd(reach.run(cache, blocks)?.ok_or(missing)?);
                }
                Stage::ToEnd(spot) => match blocks.step(spot, cache)? {
                    Passed::Block(_) | Passed::Framing => {}
                    Passed::FrameEnd if spot.offset == frame.start + frame.end.coded_len => {
                        return Ok(());
                    }
                    Passed::FrameEnd | Passed::Nothing => {
                        let cause = "a later end block claims this frame, which has its own";
                        return Err(Damage(cause).at(frame.start).into());
                    }
                },
            }
        }
    }
}
