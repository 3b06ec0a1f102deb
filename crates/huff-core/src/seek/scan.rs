//! Finds short frames, which have no end block to lead back to their header.
//!
//! Their boundaries are sure only when read forwards. So a scan runs from the nearest earlier
//! boundary that is known, and keeps the frames that it passes for the walk backwards. Of too many it
//! keeps an even sample, and a later scan fills in between two of those.

use super::cache::{Cache, Halt};
use super::info::FrameInfo;
use super::point::{Passed, SeekPoint};
use crate::DecodeOptions;
use crate::error::Damage;
use crate::frame::end::End;
use crate::frame::short;

/// The most frames that one scan keeps.
const MAX_KEPT: usize = 4096;
/// The search for a header goes back this far at first, and then this many times as far.
const FIRST_REACH: usize = 256;
const REACH_GROWTH: usize = 16;

/// Where a short frame seems to end, at `boundary` or up to `slack` bytes after it. This spares a
/// stream that was merely cut a scan of all its headers.
pub(super) fn likely_end(
    cache: &mut Cache,
    boundary: u64,
    slack: usize,
) -> Result<Option<u64>, Halt> {
    let mut reach = FIRST_REACH;
    loop {
        let len = boundary.min(reach as u64) as usize;
        let start = boundary - len as u64;
        let bytes = cache.up_to(start, len + slack, 0)?;
        let end = short::last_end(bytes, len..=bytes.len());
        if end.is_some() || start == 0 || reach == short::MAX_LEN {
            return Ok(end.map(|end| start + end as u64));
        }
        reach = short::MAX_LEN.min(reach * REACH_GROWTH);
    }
}

#[derive(Debug, Default)]
pub(super) struct Scanner {
    /// Boundaries in ascending order, each with the frame that it ends if a scan has seen that.
    known: Vec<(u64, Option<FrameInfo>)>,
    scan: Option<Scan>,
}

#[derive(Debug)]
struct Scan {
    point: SeekPoint,
    /// Every `1 << thinning`th of the `count` frames so far.
    kept: Vec<FrameInfo>,
    count: u64,
    thinning: u32,
}

impl Scanner {
    /// `boundaries` are in ascending order.
    pub fn knowing(boundaries: impl Iterator<Item = u64>) -> Self {
        Self { known: boundaries.map(|offset| (offset, None)).collect(), scan: None }
    }

    pub fn is_scanning(&self) -> bool {
        self.scan.is_some()
    }

    /// The frame that ends at `boundary`, if it is known. It forgets all from there on.
    pub fn take(&mut self, boundary: u64) -> Option<FrameInfo> {
        let before = self.known.partition_point(|&(end, _)| end < boundary);
        self.known.drain(before..).next().filter(|&(end, _)| end == boundary)?.1
    }

    /// Scans for the frame that ends at `boundary`, which [`take`](Self::take) did not know.
    pub fn run(&mut self, cache: &mut Cache, boundary: u64) -> Result<FrameInfo, Halt> {
        let from = SeekPoint::between_frames(self.known.last().map_or(0, |&(end, _)| end));
        let scan = Scan { point: from, kept: Vec::new(), count: 0, thinning: 0 };
        let scan = self.scan.get_or_insert(scan);
        let last = scan.run(cache, boundary)?;
        let ends = |frame: &FrameInfo| (frame.start + frame.end.compressed_len, Some(*frame));
        self.known.extend(scan.kept.iter().map(ends));
        self.scan = None;
        Ok(last)
    }
}

impl Scan {
    fn run(&mut self, cache: &mut Cache, boundary: u64) -> Result<FrameInfo, Halt> {
        while self.point.offset < boundary {
            let before = self.point;
            let header = match self.point.step(cache, &DecodeOptions::unlimited())? {
                Passed::Block(block) if block.frame.short => Some(block.frame),
                Passed::FrameEnd => before.grammar.map(|grammar| grammar.header),
                Passed::Block(_) | Passed::Framing => None,
                Passed::Nothing => break,
            };
            let Some(header) = header else { continue };
            let start = self.point.frame_start;
            let uncompressed_len = self.point.uncompressed_start - before.uncompressed_start;
            let end = End { uncompressed_len, compressed_len: self.point.offset - start };
            let frame = FrameInfo { header, start, end };
            if self.point.offset == boundary {
                return Ok(frame);
            }
            if self.count.trailing_zeros() >= self.thinning {
                self.kept.push(frame);
            }
            if self.kept.len() > MAX_KEPT {
                self.kept = self.kept.iter().copied().step_by(2).collect();
                self.thinning += 1;
            }
            self.count += 1;
        }
        Err(Damage("no frame ends where the next one begins").at(self.point.frame_start).into())
    }
}
