//! Searches backwards from a file's end for the last boundary between two frames.
//!
//! A block may hold its data verbatim, and that data may itself be huff frames. So an end block
//! counts only if frames lead back from it to the file's start, or further than any block reaches.

use std::io::{self, Read, Seek};

use super::source::Source;
use crate::frame::end::{self, End};
use crate::frame::header::{self, Header};
use crate::options::MAX_BLOCK_SIZE;

/// How many bytes one step searches.
pub(super) const STEP_LEN: usize = 128 << 10;

#[derive(Debug)]
pub(super) struct BoundarySearch {
    /// No boundary lies after this offset.
    end: u64,
}

impl BoundarySearch {
    pub fn new(len: u64) -> Self {
        Self { end: len }
    }

    /// Searches a little further, but not before `floor`. Returns a boundary from which to walk.
    ///
    /// That is the start of the last whole frame, unless it is a large one. The walk then confirms
    /// its end block too.
    pub fn step(
        &mut self,
        source: &mut Source<impl Read + Seek>,
        floor: u64,
    ) -> io::Result<Option<u64>> {
        let start = self.end.saturating_sub(STEP_LEN as u64).max(floor);
        while self.end >= start + end::LEN as u64 {
            let bytes = source.get(start, (self.end - start) as usize)?;
            let Some((len, end)) = End::last_in(bytes) else {
                self.end = start + end::LEN as u64 - 1;
                break;
            };
            let found = start + len as u64;
            let mut reached = found;
            while let Some(earlier) = frame_before(source, reached)? {
                reached = earlier;
                if reached == 0 || found - reached > MAX_BLOCK_SIZE as u64 {
                    let is_large = end.compressed_len > 2 * MAX_BLOCK_SIZE as u64;
                    return Ok(Some(if is_large { found } else { found - end.compressed_len }));
                }
            }
            self.end = reached - 1;
        }
        Ok(None)
    }
}

/// The start of the frame whose end block ends at `boundary`, if there is one.
fn frame_before(source: &mut Source<impl Read + Seek>, boundary: u64) -> io::Result<Option<u64>> {
    let end = End::parse(source.get_backwards(boundary.saturating_sub(end::LEN as u64), end::LEN)?);
    let lens = (header::MIN_LEN + end::LEN) as u64..=boundary;
    let Some(end) = end.filter(|end| lens.contains(&end.compressed_len)) else { return Ok(None) };
    let start = boundary - end.compressed_len;
    let header = Header::parse(source.get_backwards(start, header::MAX_LEN)?, start);
    Ok(matches!(header, Ok(Some(_))).then_some(start))
}
