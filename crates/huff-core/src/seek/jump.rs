//! Seeks to a distant offset: finds its frame, audits the frames before it, and consults its index.
//!
//! A block's check proves its offset within its own frame. But the offset where that frame's data
//! begins is the sum of the lengths in earlier end blocks, which could be false. So each earlier
//! frame is *audited* once: its length is compared with its block headers, or with the check of its
//! last block if an index leads there.

use super::cache::{Cache, Halt};
use super::frames::{Catalog, Frames};
use super::info::FrameInfo;
use super::lookup::IndexLookup;
use super::point::{Passed, SeekPoint};
use super::walk::{BlockReader, SkipTo};
use crate::error::Damage;

/// A frame, and the uncompressed length of those before it.
#[derive(Clone, Copy, Debug)]
struct LocatedFrame {
    frame: FrameInfo,
    uncompressed_start: u64,
}

/// Finds a point from which to skip to an uncompressed offset.
#[derive(Debug)]
pub(super) struct Jump {
    target: u64,
    /// The frames still to visit, and the uncompressed offset at which they end.
    rest: Option<(Frames, u64)>,
    /// Where the visited frames begin in the stream.
    offset: u64,
    found: Option<(LocatedFrame, IndexLookup)>,
    audit: Option<Audit>,
}

impl Jump {
    pub fn new(target: u64) -> Self {
        Self { target, rest: None, offset: 0, found: None, audit: None }
    }

    /// Returns the point, and an offset in the stream by which the target's block should have
    /// ended. Returns `None` if the data ends before the target.
    pub fn run(
        &mut self,
        cache: &mut Cache,
        catalog: &mut Catalog,
        blocks: &mut BlockReader,
    ) -> Result<Option<(SeekPoint, u64)>, Halt> {
        catalog.complete(cache)?;
        let (frames, uncompressed_end) = self.rest.get_or_insert_with(|| {
            let (offset, uncompressed_end) = catalog.boundary_after(self.target);
            self.offset = offset;
            (catalog.frames_before(offset), uncompressed_end)
        });
        loop {
            if let Some(audit) = &mut self.audit {
                audit.run(cache, blocks)?;
                self.audit = None;
            }
            if *uncompressed_end <= self.target && self.offset <= catalog.audited {
                break;
            }
            let changed = || Damage("the stream changed while it was read").at(self.offset);
            let frame = frames.next(cache)?.ok_or_else(changed)?;
            let uncompressed_start =
                uncompressed_end.checked_sub(frame.end.uncompressed_len).ok_or_else(changed)?;
            let located = LocatedFrame { frame, uncompressed_start };
            if *uncompressed_end <= self.target {
                // A short frame's length comes from its block's header already.
                self.audit = (!frame.header.short).then(|| Audit::new(located));
            } else if uncompressed_start <= self.target {
                self.found =
                    Some((located, IndexLookup::new(frame, self.target - uncompressed_start)));
            }
            (self.offset, *uncompressed_end) = (frame.start, uncompressed_start);
        }
        let Some((LocatedFrame { frame, uncompressed_start }, lookup)) = &mut self.found else {
            catalog.audited = cache.stream_len()?;
            return Ok(None);
        };
        catalog.audited = catalog.audited.max(frame.start);
        let point = SeekPoint::in_frame(frame, *uncompressed_start, lookup.run(cache)?);
        Ok(Some((point, lookup.bound())))
    }
}

/// Checks that a frame holds as much data as its end block says.
#[derive(Debug)]
struct Audit {
    located: LocatedFrame,
    step: AuditStep,
}

#[derive(Debug)]
enum AuditStep {
    IndexLookup(IndexLookup),
    LastBlock(SkipTo),
    ToEnd(SeekPoint),
}

impl Audit {
    fn new(located: LocatedFrame) -> Self {
        let last_byte = located.frame.end.uncompressed_len.saturating_sub(1);
        Self { located, step: AuditStep::IndexLookup(IndexLookup::new(located.frame, last_byte)) }
    }

    fn run(&mut self, cache: &mut Cache, blocks: &mut BlockReader) -> Result<(), Halt> {
        let LocatedFrame { frame, uncompressed_start } = self.located;
        loop {
            match &mut self.step {
                AuditStep::IndexLookup(lookup) => {
                    let entry = lookup.run(cache)?;
                    let point = SeekPoint::in_frame(&frame, uncompressed_start, entry);
                    self.step = match entry {
                        Some(_) => {
                            let last_byte = uncompressed_start + frame.end.uncompressed_len - 1;
                            AuditStep::LastBlock(SkipTo::new(point, last_byte, lookup.bound()))
                        }
                        None => AuditStep::ToEnd(point),
                    };
                }
                AuditStep::LastBlock(skip) => {
                    let missing = Damage("the frame holds less than its end says").at(frame.start);
                    self.step = AuditStep::ToEnd(skip.run(cache, blocks)?.ok_or(missing)?);
                }
                AuditStep::ToEnd(point) => match blocks.step(point, cache)? {
                    Passed::Block(_) | Passed::Framing => {}
                    Passed::FrameEnd if point.offset == frame.start + frame.end.compressed_len => {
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
