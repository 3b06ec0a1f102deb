//! The body of one block, with a file or folder for each kind.
//!
//! Every body delimits itself: a decoder takes what it needs from the front of a slice. So a
//! filtered block is just its parts, one after another.
//!
//! Imports run one way: `planes` uses `section`, which uses `code_cache`, then `analysis`, then
//! `huffman`, and last the tables and payloads.
//!
//! Throughout, `raw` is the uncompressed data and `body` is its compressed form.

pub(crate) mod analysis;
mod bits;
pub(crate) mod code_cache;
pub(crate) mod columns;
pub(crate) mod far;
pub(crate) mod filter;
pub(crate) mod huffman;
pub(crate) mod matches;
pub(crate) mod message;
mod pivot;
pub(crate) mod planes;
pub(crate) mod preset;
pub(crate) mod records;
pub(crate) mod repeat;
pub(crate) mod scratch;
pub(crate) mod section;
pub(crate) mod serial;
pub mod stages;
pub(crate) mod stored;
pub(crate) mod table;
pub(crate) mod table_reuse;

pub use filter::Filter;

use crate::error::Damage;

/// How much longer than the uncompressed data an encoder's output buffer is, because kernels store
/// whole vectors.
pub(crate) const SLACK: usize = 512;

/// How many bytes a short block may grow by, to send a table that later blocks repay. A block is
/// *short* if a flush or the end of the input cut it below the frame's block size, and otherwise
/// *full*.
pub(crate) const MAX_GROWTH: usize = 192;
/// The longest block that may grow.
pub(crate) const MAX_GROWING_LEN: usize = 8000;

/// The fewest bytes that a runs body may stand for. This also bounds the nesting of its bitmaps.
const MIN_RUNS_LEN: usize = 64;

/// How a body is compressed. The numbers are the format's.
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
    /// Rows of text, column by column. It belongs to version 4, where it has the number of `Modelled`.
    Columns,
}

const KINDS: [(Kind, &str); 13] = [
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
    (Kind::Columns, "columns"),
];

impl Kind {
    /// What `id` stands for before version 4.
    pub fn from_id(id: u8) -> Option<Self> {
        KINDS[..Self::Message as usize].get(usize::from(id).wrapping_sub(1)).map(|&(kind, _)| kind)
    }

    pub fn id(self) -> u8 {
        if self == Self::Columns { Self::Modelled as u8 } else { self as u8 }
    }

    pub fn name(self) -> &'static str {
        KINDS[self as usize - 1].1
    }
}

/// The kind and length of a body that has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoded {
    pub kind: Kind,
    pub len: usize,
}

/// Takes `len` bytes from the front of `body`.
pub(crate) fn take<'a>(body: &mut &'a [u8], len: usize) -> Result<&'a [u8], Damage> {
    body.split_off(..len).ok_or(Damage::CUT_SHORT)
}

/// Takes `bits` bits, padded with zeros to a whole byte, from the front of `body`. The result runs
/// on to the end of `body`, so that a kernel can read past the bits.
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

/// Makes `buffer` at least `len` bytes long. It never shrinks, so a reused buffer costs nothing.
pub(crate) fn grow(buffer: &mut Vec<u8>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
}
