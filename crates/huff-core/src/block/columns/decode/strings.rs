//! The start of a body: the strings that everything else is read from.

use super::TOO_MANY;
use crate::arch::matches::Output;
use crate::block::columns::{MAX_POOL_FACTOR, SHARED_STRINGS};
use crate::block::{Kind, matches, section, take};
use crate::error::Damage;
use crate::sequence::RepeatOffsets;

/// Takes a number of up to 64 bits, in groups of seven.
#[inline]
pub(super) fn take_number(bytes: &mut &[u8]) -> Result<u64, Damage> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = take(bytes, 1)?[0];
        let bits = u64::from(byte & 0x7F);
        if bits << shift >> shift != bits {
            break;
        }
        number |= bits << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(Damage("a number of the columns has over 64 bits"))
}

/// Takes the strings' lengths, lists where each ends, and returns the last end.
pub(super) fn take_ends(
    body: &mut &[u8],
    raw_len: usize,
    ends: &mut Vec<usize>,
) -> Result<usize, Damage> {
    let (count, mut end) = (take_number(body)?, 0u64);
    ends.clear();
    for _ in 0..count {
        end = end.saturating_add(take_number(body)?);
        if end > (MAX_POOL_FACTOR * raw_len) as u64 {
            return Err(TOO_MANY);
        }
        ends.push(end as usize);
    }
    if ends.len() < SHARED_STRINGS {
        return Err(Damage("the columns lack a shared string"));
    }
    Ok(end as usize)
}

/// Takes the strings, and lays them end to end in `pool`.
pub(super) fn decode(
    sections: &mut section::Decoder,
    matches: &mut matches::Decoder,
    body: &mut &[u8],
    ends: &[usize],
    pool: &mut [u8],
) -> Result<(), Damage> {
    let mut start = 0;
    for &end in ends {
        if start < end && body.first() == Some(&(Kind::Matches as u8)) {
            take(body, 1)?;
            let out = Output { dictionary: &[], bytes: &mut pool[..end], written: start };
            matches.decode(sections, body, usize::MAX, &mut RepeatOffsets::default(), out)?;
        } else {
            sections.decode(body, &mut pool[start..end])?;
        }
        start = end;
    }
    Ok(())
}
