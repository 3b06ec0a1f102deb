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
        let slots: [u16; CHUNK] = from_fn(|index| slot(chunk[index]) % SLOTS as u16);
        for &slot in std::hint::black_box(&slots) {
            // SAFETY: each has just been reduced modulo the table's length.
            *unsafe { by_slot.get_unchecked_mut(usize::from(slot)) } += 1;
        }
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
        |chunk, quads| merge(chunk, &entries, quads),
    );
}

/// Each step but the look-up is a loop that vectorises wherever lanes can shift by their own counts.
#[inline(always)]
fn merge(chunk: &[Item; CHUNK], entries: &[u32; SLOTS], quads: &mut Quads) {
    let slots: [u16; CHUNK] = from_fn(|index| slot(chunk[index]));
    let found: [u32; CHUNK] = from_fn(|index| entries[usize::from(slots[index]) % SLOTS]);
    let widths: [u32; CHUNK] = from_fn(|index| found[index] % 32);
    let fields: [u32; CHUNK] = from_fn(|index| {
        let (entry, extra) = (found[index], u32::from(chunk[index].wrapping_sub(DISTANCE)));
        (extra << ((entry >> 8) % 16) | entry >> 16) & !(u32::MAX << widths[index])
    });
    let fours = fields.as_chunks::<4>().0.iter().zip(widths.as_chunks::<4>().0);
    for (index, (fields, widths)) in fours.enumerate() {
        let pair = |at: usize| u64::from(fields[at]) | u64::from(fields[at + 1]) << widths[at];
        quads.bits[index] = pair(0) | pair(2) << (widths[0] + widths[1]);
        quads.widths[index] = widths.iter().sum::<u32>().into();
    }
}
