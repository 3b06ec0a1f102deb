//! The walk over a stream's frames, from its last byte to its first.

use super::cache::{Cache, Halt};
use super::info::FrameInfo;
use super::scan::{self, Scanner};
use crate::Error;
use crate::error::Damage;
use crate::frame::end::{self, End};
use crate::frame::header::{self, Header};
use crate::frame::opening::{self, Opening};

/// The most frame boundaries that a [`Catalog`] remembers.
const MAX_MARKS: usize = 4096;

/// Yields frames, last first.
#[derive(Debug, Default)]
pub(crate) struct Frames {
    /// Where the next frame ends. `None` before the walk has begun.
    boundary: Option<u64>,
    /// That frame's end block, once it is read.
    end: Option<End>,
    scanner: Scanner,
}

impl Frames {
    pub fn next(&mut self, cache: &mut Cache) -> Result<Option<FrameInfo>, Halt> {
        let stream_len = cache.stream_len()?;
        let boundary = match self.boundary {
            Some(0) => return Ok(None),
            Some(boundary) => boundary,
            None => {
                // Another format is known by its first bytes, not by its last.
                let opening = Opening::parse(cache.up_to(0, opening::MAX_LEN, 0)?, 0)?;
                opening.done().ok_or(Error::UnexpectedEof { offset: stream_len })?;
                *self.boundary.insert(stream_len)
            }
        };
        let frame = match self.scanner.take(boundary) {
            Some(frame) => frame,
            None => self.ending_at(cache, boundary)?,
        };
        (self.boundary, self.end) = (Some(frame.start), None);
        Ok(Some(frame))
    }

    fn ending_at(&mut self, cache: &mut Cache, boundary: u64) -> Result<FrameInfo, Halt> {
        if self.scanner.is_scanning() {
            return self.scanner.run(cache, boundary);
        }
        let offset = boundary.saturating_sub(end::LEN as u64);
        let end = match self.end {
            Some(end) => end,
            None => match End::parse(cache.up_to(offset, end::LEN, 0)?) {
                Some(end) => *self.end.insert(end),
                None if scan::likely_end(cache, boundary, 0)?.is_some() => {
                    return self.scanner.run(cache, boundary);
                }
                None if boundary == cache.stream_len()? => {
                    return Err(Error::UnexpectedEof { offset: boundary }.into());
                }
                None => return Err(Damage("no frame ends before the next one").at(offset).into()),
            },
        };
        let damaged = Damage("the frame's end does not lead back to its header").at(offset);
        if !((header::MIN_LEN + end::LEN) as u64..=boundary).contains(&end.compressed_len) {
            return Err(damaged.into());
        }
        let start = boundary - end.compressed_len;
        // The end block before this header comes in the same read.
        let before = start.min(end::LEN as u64) as usize;
        let bytes = cache.get(start - before as u64, before + header::MAX_LEN, 0)?;
        let header = match Header::parse(&bytes[before..], start) {
            Ok(Some(header)) if (header.len() + end::LEN) as u64 <= end.compressed_len => header,
            Ok(_) | Err(Error::NotHuff { .. }) => return Err(damaged.into()),
            Err(error) => return Err(error.into()),
        };
        Ok(FrameInfo { header, start, end })
    }
}

/// A frame boundary.
#[derive(Clone, Copy, Debug)]
struct Mark {
    offset: u64,
    uncompressed_after: u64,
}

/// The frame boundaries and total length that the stream's end blocks declare, in bounded memory.
/// With too many frames, it keeps every second boundary, then every fourth, and so on.
#[derive(Debug, Default)]
pub(super) struct Catalog {
    frames: Frames,
    count: u64,
    uncompressed_len: u64,
    /// The end of every `1 << thinning`th frame, last first.
    marks: Vec<Mark>,
    thinning: u32,
    /// The frames before this offset are known to hold as much data as their end blocks declare.
    pub audited: u64,
}

impl Catalog {
    /// Walks the frames that it has not seen yet.
    pub fn complete(&mut self, cache: &mut Cache) -> Result<(), Halt> {
        cache.pin_ends()?;
        loop {
            let Some(frame) = self.frames.next(cache)? else { return Ok(()) };
            let offset = frame.start + frame.end.compressed_len;
            let Some(uncompressed_len) =
                self.uncompressed_len.checked_add(frame.end.uncompressed_len)
            else {
                self.frames.boundary = Some(offset);
                return Err(Damage("the frames' lengths overflow").at(frame.start).into());
            };
            if self.count.trailing_zeros() >= self.thinning {
                self.marks.push(Mark { offset, uncompressed_after: self.uncompressed_len });
            }
            if self.marks.len() > MAX_MARKS {
                self.marks = self.marks.iter().copied().step_by(2).collect();
                self.thinning += 1;
            }
            (self.count, self.uncompressed_len) = (self.count + 1, uncompressed_len);
        }
    }

    pub fn uncompressed_len(&self) -> u64 {
        self.uncompressed_len
    }

    /// The frames before the boundary at `offset`.
    pub fn frames_before(&self, offset: u64) -> Frames {
        let scanner = Scanner::knowing(self.marks.iter().rev().map(|mark| mark.offset));
        Frames { boundary: Some(offset), end: None, scanner }
    }

    /// The compressed and uncompressed offsets of the nearest known boundary after `target`, or of
    /// the last.
    pub fn boundary_after(&self, target: u64) -> (u64, u64) {
        let uncompressed_offset = |mark: &Mark| self.uncompressed_len - mark.uncompressed_after;
        let after = self.marks.partition_point(|mark| uncompressed_offset(mark) > target);
        self.marks
            .get(after.saturating_sub(1))
            .map_or((0, 0), |m| (m.offset, uncompressed_offset(m)))
    }
}
