//! The safe face of the kernels for LZ77 sequences.
//!
//! A sequence is some literals and then a match. A decoder makes three passes: codes and extra bits
//! become numbers, tokens and numbers become a [`Batch`] of sequences, and the batch is copied out.

mod compare;
mod copy;
mod greedy;
mod number;
mod parse;
pub(super) mod portable;
mod sink;
mod slots;

pub(crate) use compare::{
    common_prefix, common_suffix, longer, match_len, match_len_before, near, repeats, shifted_in,
};
pub(super) use copy::copy_matches;
pub(crate) use copy::{Fault, Output};
pub(crate) use greedy::{GreedyRules, parse_greedily};
pub(crate) use number::Scale;
pub(crate) use parse::{Parse, RawSink};
pub(crate) use sink::{LITERAL_STEP, ListSink, Lists, Progress};
pub(crate) use slots::Slots;

use super::Kernels;
use crate::sequence::RepeatOffsets;

/// Marks the calling branch as unlikely, as `std::hint::cold_path` does from Rust 1.95.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}

/// The most sequences in a batch: few enough to stay in the first-level cache.
pub(crate) const BATCH_LEN: usize = 256;

/// The sequences that a vector kernel handles at a time.
pub(super) const GROUP: usize = 16;

/// The literal lengths, match lengths and offsets of some sequences.
#[repr(align(64))]
pub(crate) struct Batch(pub [[u32; BATCH_LEN]; 3]);

/// The numbers that the tokens of a batch may take, for each field.
pub(super) type Numbers<'a> = [&'a [u32; BATCH_LEN]; 3];

/// Decodes whole groups of numbers, while 64 bytes of bits are left. Returns how many numbers it
/// wrote, and how many bits they took. Invalid codes give unspecified numbers.
///
/// # Safety
///
/// The CPU has the tier's features.
pub(super) type ReadNumbers = unsafe fn(Scale, &[u8], &[u8], &mut [u32]) -> (usize, usize);

/// Fills a batch from whole groups of tokens, and returns how many numbers each field took.
///
/// # Safety
///
/// The CPU has the tier's features, and there are at most [`BATCH_LEN`] tokens.
pub(super) type Assemble =
    unsafe fn(&[[u8; GROUP]], Numbers<'_>, &mut RepeatOffsets, &mut Batch) -> [usize; 3];

/// One tier's kernels.
pub(super) struct Passes {
    pub read_numbers: ReadNumbers,
    pub assemble: Assemble,
    pub copy: copy::CopyMatches,
}

impl Kernels {
    /// Decodes a number into `out` for each of `codes`, with its extra bits from `bits`.
    pub fn read_numbers(&self, scale: Scale, codes: &[u8], bits: &[u8], out: &mut [u32]) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        let (done, position) = unsafe { (self.matches.read_numbers)(scale, codes, bits, out) };
        portable::read_numbers_from(position, scale, &codes[done..], bits, &mut out[done..]);
    }

    /// Turns up to [`BATCH_LEN`] tokens into the start of `batch`, and moves each of `numbers` past
    /// what they took. Each has [`BATCH_LEN`] entries at least, whether they are needed or not.
    pub fn assemble(
        &self,
        tokens: &[u8],
        numbers: &mut [&[u32]; 3],
        repeat_offsets: &mut RepeatOffsets,
        batch: &mut Batch,
    ) {
        assert!(tokens.len() <= BATCH_LEN);
        let (groups, tail) = tokens.as_chunks();
        let padded = numbers.map(|list| list.first_chunk().expect("the padding"));
        // SAFETY: a `Kernels` is handed out only if the CPU has its features, and the assert above
        // bounds the tokens.
        let mut taken = unsafe { (self.matches.assemble)(groups, padded, repeat_offsets, batch) };
        let first = tokens.len() - tail.len();
        portable::assemble_from(first, tail, padded, &mut taken, repeat_offsets, batch);
        numbers.iter_mut().zip(taken).for_each(|(list, taken)| *list = &list[taken..]);
    }
}
