//! The walk over a stream's frames, from its last byte to its first.

use super::cache::{Cache, Halt};
use crate::error::Damage;
use crate::frame::end::{self, End};
use crate::frame::header::{self, Header};
use crate::{Error, Method};

/// The most frame boundaries that a [`Catalog`] remembers.
const MAX_MARKS: usize = 4096;

/// What a frame's header and end say about it. See [`frames`](crate::io::seek::frames).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameInfo {
    pub(super) header: Header,
    pub(super) start: u64,
    pub(super) end: End,
}

impl FrameInfo {
    /// Where the frame begins in the compressed stream.
    pub fn offset(&self) -> u64 {
        self.start
    }

    /// The frame's length, from its header to its end.
    pub fn compressed_len(&self) -> u64 {
        self.end.compressed_len
    }

    /// The length of its data, uncompressed.
    #[doc(alias = "uncompressed_len")]
    pub fn plain_len(&self) -> u64 {
        self.end.uncompressed_len
    }

    /// The method that it was compressed with.
    pub fn method(&self) -> Method {
        self.header.method
    }

    /// The uncompressed bytes in a full block.
    pub fn block_size(&self) -> usize {
        self.header.block_size
    }

    /// The format's version: 1 for level 1, and 2 for the levels above.
    pub fn version(&self) -> u8 {
        self.header.version as u8
    }

    /// How many of the latest uncompressed bytes a decoder must remember, which may be none.
    pub fn window(&self) -> usize {
        self.header.window
    }

    /// About how many bytes a streaming decoder buffers for it: a compressed block, an uncompressed
    /// one and the window. Scratch memory, a small multiple of the block size, comes on top.
    pub fn memory_needed(&self) -> usize {
        self.header.buffer_len()
    }

    /// Whether it was written with a seek index.
    pub fn is_indexed(&self) -> bool {
        self.header.indexed
    }
}

/// Yields frames, last first.
#[derive(Debug, Default)]
pub(crate) struct Frames {
    /// Where the next frame ends. `None` before the walk has begun.
    boundary: Option<u64>,
    /// That frame's end block, once it is read.
    end: Option<End>,
}

impl Frames {
    /// The frames before the boundary at `offset`.
    pub(super) fn before(offset: u64) -> Self {
        Self { boundary: Some(offset), end: None }
    }

    pub fn next(&mut self, cache: &mut Cache) -> Result<Option<FrameInfo>, Halt> {
        let stream_len = cache.stream_len()?;
        let truncated = Error::UnexpectedEof { offset: stream_len };
        let boundary = match self.boundary {
            Some(0) => return Ok(None),
            Some(boundary) => boundary,
            None => {
                // Another format is known by its first bytes, not by its last.
                Header::parse(cache.up_to(0, header::LEN, 0)?, 0)?.ok_or(truncated.clone())?;
                *self.boundary.insert(stream_len)
            }
        };
        let offset = boundary.saturating_sub(end::LEN as u64);
        let end = match self.end {
            Some(end) => end,
            None => match End::parse(cache.up_to(offset, end::LEN, 0)?) {
                Some(end) => *self.end.insert(end),
                None if boundary == stream_len => return Err(truncated.into()),
                None => return Err(Damage("no frame ends before the next one").at(offset).into()),
            },
        };
        let damaged = Damage("the frame's end does not lead back to its header").at(offset);
        if !((header::LEN + end::LEN) as u64..=boundary).contains(&end.compressed_len) {
            return Err(damaged.into());
        }
        let start = boundary - end.compressed_len;
        // The end block before this header comes in the same read.
        let before = start.min(end::LEN as u64) as usize;
        let bytes = cache.get(start - before as u64, before + header::LEN, 0)?;
        let header = match Header::parse(&bytes[before..], start) {
            Ok(Some(header)) => header,
            Ok(None) | Err(Error::NotHuff { .. }) => return Err(damaged.into()),
            Err(error) => return Err(error.into()),
        };
        *self = Self::before(start);
        Ok(Some(FrameInfo { header, start, end }))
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
                self.frames = Frames::before(offset);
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
