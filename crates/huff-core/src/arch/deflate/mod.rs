//! The safe face of the kernels that count the items of a DEFLATE block and write their bits.
//!
//! Appending to a string of bits is serial. So a kernel looks up the codes of many items at once
//! and merges every four into one field, and only those fields are appended one by one.

pub(super) mod alphabet;
pub(super) mod portable;

pub(crate) use alphabet::{
    DISTANCE, END_OF_BLOCK, EXTRA_BITS, FIRST_DISTANCE, Item, LENGTH, MAX_LEN, MIN_LEN, SYMBOLS,
    symbol,
};

use super::bits::{MAX_PUT, Writer};
use super::matches::cold_path;
use super::{CHUNK, Kernels};

/// How often each symbol occurs in some items.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    pub counts: [u32; SYMBOLS],
    /// The bytes that the items stand for.
    pub raw_len: usize,
}

impl Tally {
    pub const EMPTY: Self = Self { counts: [0; SYMBOLS], raw_len: 0 };
}

/// Each symbol's codeword, with its first bit lowest, and its length of at most 15 bits.
pub(crate) struct Codes {
    pub words: [u16; SYMBOLS],
    pub lens: [u8; SYMBOLS],
}

impl Codes {
    /// The codeword of `item` followed by its extra bits, and their number.
    #[inline(always)]
    fn field(&self, item: Item) -> (u64, u32) {
        let symbol = symbol(item);
        let (len, extra_bits) = (self.lens[symbol], EXTRA_BITS[symbol]);
        let extra = u64::from(item.wrapping_sub(DISTANCE)) & ((1 << extra_bits) - 1);
        (u64::from(self.words[symbol]) | extra << len, (len + extra_bits).into())
    }

    #[inline(always)]
    fn write_singly(&self, items: &[Item], out: &mut Writer<'_>) {
        for &item in items {
            let (bits, width) = self.field(item);
            out.put(bits, width);
            out.flush();
        }
    }
}

/// The fields of a chunk's items, merged in fours. The bits of one that is wider than [`MAX_PUT`]
/// are unspecified.
#[repr(align(64))]
pub(super) struct Quads {
    pub bits: [u64; CHUNK / 4],
    pub widths: [u64; CHUNK / 4],
}

/// See [`Kernels::tally`].
///
/// # Safety
///
/// The CPU has the tier's features.
pub(super) type Count = unsafe fn(&[Item]) -> Tally;

/// See [`Kernels::write_items`].
///
/// # Safety
///
/// The CPU has the tier's features.
pub(super) type Write = unsafe fn(&[[Item; CHUNK]], &Codes, &mut Writer<'_>);

/// One tier's kernels.
pub(super) struct Passes {
    pub count: Count,
    pub write: Write,
}

impl Kernels {
    /// Counts the symbols of `items`, which stand for under 4 GiB.
    pub fn tally(&self, items: &[Item]) -> Tally {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { (self.deflate.count)(items) }
    }

    /// Appends the codeword and the extra bits of each item to `out`, which has been flushed.
    pub fn write_items(&self, items: &[Item], codes: &Codes, out: &mut Writer<'_>) {
        let (chunks, tail) = items.as_chunks();
        if !chunks.is_empty() {
            // SAFETY: a `Kernels` is handed out only if the CPU has its features.
            unsafe { (self.deflate.write)(chunks, codes, out) };
        }
        codes.write_singly(tail, out);
    }
}

/// Goes on from the quad at `start`, which is too wide or too near the end of `out`.
#[inline(never)]
fn write_rest<'a>(
    chunk: &[Item; CHUNK],
    quads: &Quads,
    start: usize,
    codes: &Codes,
    mut out: Writer<'a>,
) -> Writer<'a> {
    for (index, four) in chunk.as_chunks::<4>().0.iter().enumerate().skip(start) {
        if quads.widths[index] <= MAX_PUT.into() {
            out.put(quads.bits[index], quads.widths[index] as u32);
            out.flush();
        } else {
            codes.write_singly(four, &mut out);
        }
    }
    out
}

/// The loop of every tier's [`Write`], around its own way to `merge` a chunk.
#[inline(always)]
pub(super) fn write_merged(
    chunks: &[[Item; CHUNK]],
    codes: &Codes,
    writer: &mut Writer<'_>,
    merge: impl Fn(&[Item; CHUNK], &mut Quads),
) {
    let [mut ready, mut next] = [const { Quads { bits: [0; _], widths: [0; _] } }; 2];
    let (mut ready, mut next) = (&mut ready, &mut next);
    // A local copy stays in registers.
    let mut out = std::mem::replace(writer, Writer::new(&mut []));
    // Merging runs a chunk ahead, so that the vector and the scalar units work at once.
    for index in 0..=chunks.len() {
        if let Some(chunk) = chunks.get(index) {
            merge(chunk, next);
        }
        if index > 0 {
            let done = out.put_fields(&ready.bits, &ready.widths);
            if done < CHUNK / 4 {
                cold_path();
                out = write_rest(&chunks[index - 1], ready, done, codes, out);
            }
        }
        (ready, next) = (next, ready);
    }
    *writer = out;
}
