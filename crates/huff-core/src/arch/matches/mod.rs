//! The safe face of the kernels for LZ77 sequences.
//!
//! A sequence is some literals and then a match. A decoder makes three passes: codes and extra bits
//! become numbers, tokens and numbers become a [`Batch`] of sequences, and the batch is copied out.

mod compare;
mod copy;
mod greedy;
mod number;
pub(super) mod portable;
mod sink;
mod slots;

pub(crate) use compare::{common_prefix, longer, match_len, match_len_before, near, repeats};
pub(super) use copy::copy_matches;
pub(crate) use copy::{Fault, Output};
pub(crate) use greedy::{
    MIN_GREEDY_LEN, POSITIONS, REPEAT_POSITION, best_match, offset_bits, parse_greedily, skip,
};
pub(crate) use number::Scale;
pub(crate) use sink::{LITERAL_STEP, Lists, Progress, Sink};
pub(crate) use slots::Slots;

use std::hint::select_unpredictable as select;

use super::Kernels;

/// The shortest match.
pub(crate) const MIN_MATCH: u32 = 3;

/// Marks the calling branch as unlikely, as `std::hint::cold_path` does from Rust 1.95.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}

/// The fields of a token. A length field at its largest value is followed by a number to add.
///
/// ```text
/// bits   0-1              2-5                 6-7
///        literal length   match length - 3    a repeat offset, or 3 for a new one
/// ```
pub(crate) mod token {
    pub const MANY_LITERALS: u8 = 3;
    pub const LONG_MATCH: u8 = 15;
    pub const NEW_OFFSET: u8 = 3;

    /// Joins the literal length, the match length and the choice of offset.
    #[inline(always)]
    pub const fn join([literals, len, choice]: [u8; 3]) -> u8 {
        literals | len << 2 | choice << 6
    }

    /// Undoes [`join`].
    #[inline(always)]
    pub const fn fields(token: u8) -> [u8; 3] {
        [token & 3, token >> 2 & 15, token >> 6]
    }

    /// The fields for a sequence, and for each the number that follows if the field says that one does.
    #[inline(always)]
    pub fn split(run: u32, len: u32, offset: u32, choice: u8) -> ([u8; 3], [u32; 3]) {
        let len = len - super::MIN_MATCH;
        let (few, short) = (run.min(MANY_LITERALS.into()), len.min(LONG_MATCH.into()));
        ([few as u8, short as u8, choice], [run - few, len - short, offset])
    }

    /// Each field's value that says a number follows.
    pub const ESCAPES: [u8; 3] = [MANY_LITERALS, LONG_MATCH, NEW_OFFSET];
}

/// The three offsets that a token can name, the latest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RepeatOffsets(pub [u32; 3]);

impl Default for RepeatOffsets {
    fn default() -> Self {
        Self([1, 2, 4])
    }
}

impl RepeatOffsets {
    /// Moves `offset` to the front, and returns the choice that stood for it.
    #[inline(always)]
    pub fn note(&mut self, offset: u32) -> u8 {
        let [first, second, third] = self.0;
        let (is_first, is_second) = (offset == first, offset == second);
        let kept = select(is_first, third, select(is_second, third, second));
        self.0 = [offset, select(is_first, second, first), kept];
        select(is_first, 0, select(is_second, 1, 2 + u32::from(offset != third))) as u8
    }

    /// Moves the offset that `choice` names to the front, and returns it. A `new` one pushes the
    /// oldest out.
    #[inline(always)]
    pub fn take(&mut self, choice: u8, new: u32) -> u32 {
        let [first, second, third] = self.0;
        let older = select(choice == 2, third, new);
        let offset = select(choice < 2, select(choice == 0, first, second), older);
        self.0 = [offset, select(choice == 0, second, first), select(choice < 2, third, second)];
        offset
    }
}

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
