//! The kernels in plain Rust, which the compiler vectorises with the target's or a tier's features.

use std::array::from_fn;

use super::alphabet::{SLOTS, for_each_match_symbol, slot};
use super::{
    Codes, DISTANCE, EXTRA_BITS, Item, LENGTH, MIN_LEN, Passes, Quads, Tally, write_merged,
};
use crate::arch::CHUNK;
use crate::arch::bits::Writer;

pub(in crate::arch) const PASSES: Passes = Passes { count, write };

/// Counts by slot, which vectors compute, and then adds up each symbol's slots.
#[inline(always)]
pub(in crate::arch) fn count(items: &[Item]) -> Tally {
    let mut by_slot = [0u32; SLOTS];
    let (chunks, tail) = items.as_chunks::<CHUNK>();
    for chunk in chunks {
        Slots::with(chunk, |slots| (0..CHUNK).for_each(|index| by_slot[slots.at(index)] += 1));
    }
    tail.iter().for_each(|&item| by_slot[usize::from(slot(item)) % SLOTS] += 1);

    let (literals, lengths) = by_slot[..DISTANCE.into()].split_at(LENGTH.into());
    let matched: u32 = lengths.iter().zip(MIN_LEN as u32..).map(|(count, len)| count * len).sum();
    let raw_len = (literals.iter().sum::<u32>() + matched) as usize;
    let mut tally = Tally { raw_len, ..Tally::EMPTY };
    tally.counts[..literals.len()].copy_from_slice(literals);
    for_each_match_symbol(|symbol, slots| tally.counts[symbol] = by_slot[slots].iter().sum());
    tally
}

/// All that writing an item takes, for each slot.
///
/// ```text
/// bits   0-7                       8-15                    16-31
///        width, with extra bits    the codeword's length   the codeword
/// ```
#[inline(always)]
pub(in crate::arch) fn entries(codes: &Codes) -> [u32; SLOTS] {
    let entry = |symbol: usize| {
        let (word, len) = (u32::from(codes.words[symbol]), u32::from(codes.lens[symbol]));
        word << 16 | len << 8 | (len + u32::from(EXTRA_BITS[symbol]))
    };
    let mut entries = [0; SLOTS];
    for (literal, slot) in entries[..LENGTH.into()].iter_mut().enumerate() {
        *slot = entry(literal);
    }
    for_each_match_symbol(|symbol, slots| entries[slots].fill(entry(symbol)));
    entries
}

fn write(chunks: &[[Item; CHUNK]], codes: &Codes, out: &mut Writer<'_>) {
    let entries = entries(codes);
    write_merged(
        chunks,
        codes,
        out,
        #[inline(always)]
        |chunk, quads| Slots::with(chunk, |slots| merge(chunk, slots, &entries, quads)),
    );
}

/// The slots of a chunk, which vectors compute. The compiler must not see where they go, or it
/// would take each out of its vector, which is slower than a load.
pub(in crate::arch) struct Slots([u16; CHUNK]);

impl Slots {
    #[inline(always)]
    pub fn with<T>(chunk: &[Item; CHUNK], work: impl FnOnce(&Self) -> T) -> T {
        work(std::hint::black_box(&Self(from_fn(|index| slot(chunk[index]) % SLOTS as u16))))
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> usize {
        let slot = self.0[index].into();
        // SAFETY: each was reduced modulo this.
        unsafe { std::hint::assert_unchecked(slot < SLOTS) };
        slot
    }
}

/// Without shifts by each lane's own count, vectors would only slow this down.
#[inline(always)]
fn merge(chunk: &[Item; CHUNK], slots: &Slots, entries: &[u32; SLOTS], quads: &mut Quads) {
    for quad in 0..CHUNK / 4 {
        let (mut bits, mut total) = (0u64, 0);
        for index in 4 * quad..4 * quad + 4 {
            let (entry, extra) = (entries[slots.at(index)], chunk[index].wrapping_sub(DISTANCE));
            let field = u32::from(extra).wrapping_shl(entry >> 8) | entry >> 16;
            bits |= u64::from(field & !u32::MAX.wrapping_shl(entry)).wrapping_shl(total);
            total += entry % 256;
        }
        (quads.bits[quad], quads.widths[quad]) = (bits, total.into());
    }
}
