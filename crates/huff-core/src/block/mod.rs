//! The body of one block, a file per kind.
//!
//! Every body delimits itself: a decoder takes what it needs from the front of a slice. So a
//! filtered block is just its parts, one after another.
//!
//! Imports run one way: `planes` uses `section`, that uses `analysis`, and that `huffman` and the
//! payloads. Only `section` and `runs` use each other, because a runs body holds a section.

pub(crate) mod analysis;
mod bits;
pub(crate) mod code_cache;
pub(crate) mod filter;
pub(crate) mod huffman;
pub(crate) mod matches;
pub(crate) mod message;
mod pivot;
pub(crate) mod planes;
pub(crate) mod records;
pub(crate) mod repeat;
mod runs;
pub(crate) mod scratch;
pub(crate) mod section;
pub(crate) mod serial;
pub mod stages;
pub(crate) mod stored;
pub(crate) mod table;

pub use filter::Filter;

use crate::error::Damage;

/// How much longer than its uncompressed bytes an encoder's buffer is. Kernels store whole vectors.
pub(crate) const SLACK: usize = 512;

/// How much a short block of up to [`MAX_GROWING_LEN`] may grow, to send a table that later ones
/// repay. A block is short if a flush or the end left it under the frame's block size.
pub(crate) const MAX_GROWTH: usize = 192;
pub(crate) const MAX_GROWING_LEN: usize = 8000;

/// The fewest bytes that may have runs taken out. It also ends the nesting of their bitmaps.
const MIN_RUNS_LEN: usize = 64;

/// The layout of a body. The numbers are the format's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Stored = 1,
    Repeat = 2,
    Pivot = 3,
    Serial = 4,
    PivotReuse = 5,
    SerialReuse = 6,
    Planes = 7,
    Runs = 8,
    /// Laid out as the frame's method defines.
    Modelled = 9,
    /// LZ77 matches. This kind and the next two belong to version 2.
    Matches = 10,
    /// Records under a numeric model.
    Records = 11,
    /// Matches under tables that are kept between blocks.
    Message = 12,
}

const KINDS: [(Kind, &str); 12] = [
    (Kind::Stored, "stored"),
    (Kind::Repeat, "repeat"),
    (Kind::Pivot, "pivot"),
    (Kind::Serial, "serial"),
    (Kind::PivotReuse, "pivot-reuse"),
    (Kind::SerialReuse, "serial-reuse"),
    (Kind::Planes, "planes"),
    (Kind::Runs, "runs"),
    (Kind::Modelled, "modelled"),
    (Kind::Matches, "matches"),
    (Kind::Records, "records"),
    (Kind::Message, "message"),
];

impl Kind {
    pub fn from_id(id: u8) -> Option<Self> {
        KINDS.get(usize::from(id).wrapping_sub(1)).map(|&(kind, _)| kind)
    }

    pub fn name(self) -> &'static str {
        KINDS[self as usize - 1].1
    }
}

/// A body that has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoded {
    pub kind: Kind,
    pub len: usize,
}

/// Takes `len` bytes from the front of `body`.
pub(crate) fn take<'a>(body: &mut &'a [u8], len: usize) -> Result<&'a [u8], Damage> {
    body.split_off(..len).ok_or(Damage::CUT_SHORT)
}

/// Takes `bits`, padded with zeros to a byte, from the front of `body`. Returns them with all that
/// follows, which is slack for a kernel.
pub(crate) fn take_bits<'a>(body: &mut &'a [u8], bits: usize) -> Result<&'a [u8], Damage> {
    let all = *body;
    let last = take(body, bits.div_ceil(8))?.last().copied().unwrap_or(0);
    let used_in_last = bits.wrapping_sub(1) % 8 + 1;
    if u16::from(last) >> used_in_last == 0 { Ok(all) } else { Err(Damage::PADDING) }
}

/// Runs `decode`, which must take all of `body`.
pub(crate) fn whole(
    mut body: &[u8],
    decode: impl FnOnce(&mut &[u8]) -> Result<(), Damage>,
) -> Result<(), Damage> {
    decode(&mut body)?;
    if body.is_empty() { Ok(()) } else { Err(Damage::LEFT_OVER) }
}

/// Makes `buffer` at least `len` bytes long. It never shrinks, so a warm one costs nothing.
pub(crate) fn grow(buffer: &mut Vec<u8>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
}
