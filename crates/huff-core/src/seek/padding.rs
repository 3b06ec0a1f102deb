//! Finds the end of the last frame, when zeros may follow it.

use super::cache::{Cache, Halt, TAIL_LEN};
use super::scan;
use crate::frame::end::{self, End};

const READ_LEN: usize = 256 << 10;

/// The zeros at a stream's end.
#[derive(Debug)]
pub(crate) enum Padding {
    /// This many have been seen, and there may be more before them.
    Counting(u64),
    /// There are this many, of which the first may belong to the last frame.
    Counted(u64),
    /// They are cut off, or not accepted.
    Settled,
}

impl Padding {
    pub fn new(accepted: bool) -> Self {
        if accepted { Self::Counting(0) } else { Self::Settled }
    }

    /// Makes the stream in `cache` end with its last frame, if only zeros follow that.
    pub fn cut_off(&mut self, cache: &mut Cache) -> Result<(), Halt> {
        loop {
            *self = match *self {
                Self::Counting(seen) => {
                    let left = cache.stream_len()? - seen;
                    let len = left.min(if seen == 0 { TAIL_LEN } else { READ_LEN } as u64);
                    let bytes = cache.get(left - len, len as usize, 0)?;
                    let zeros = bytes.iter().rev().take_while(|&&byte| byte == 0).count() as u64;
                    let may_go_on = zeros == len && len < left;
                    if may_go_on {
                        Self::Counting(seen + zeros)
                    } else {
                        Self::Counted(seen + zeros)
                    }
                }
                Self::Counted(0) => Self::Settled,
                Self::Counted(zeros) => {
                    let nonzero_len = cache.stream_len()? - zeros;
                    let start = nonzero_len.saturating_sub(end::LEN as u64);
                    let mut candidates = cache.up_to(start, 2 * end::LEN, 0)?.windows(end::LEN);
                    let len = match candidates.position(|block| End::parse(block).is_some()) {
                        Some(at) => Some(start + (at + end::LEN) as u64),
                        None => scan::likely_end(cache, nonzero_len, end::LEN)?,
                    };
                    len.into_iter().for_each(|len| cache.set_stream_len(len));
                    Self::Settled
                }
                Self::Settled => return Ok(()),
            };
        }
    }
}
