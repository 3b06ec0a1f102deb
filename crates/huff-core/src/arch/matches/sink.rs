//! Takes sequences apart as a finder gives them.
//!
//! A finder mostly waits for memory, so this is cheapest inside its loop. One test of each match
//! stands for the bounds of all five lists.

use std::marker::PhantomData;

use super::{Parse, RawSink};
use crate::sequence::{MIN_MATCH, RepeatOffsets, Sequence, token};

/// The bytes of literals that are copied without a look at how many there are.
pub(crate) const LITERAL_STEP: usize = 32;

/// The tokens, the numbers that follow each of their fields, and the literals.
pub(crate) struct Lists<'a> {
    pub tokens: &'a mut [u8],
    pub numbers: [&'a mut [u32]; 3],
    pub literals: &'a mut [u8],
}

/// How far a parse has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    /// Where the last match ended in the source.
    pub anchor: usize,
    pub repeat_offsets: RepeatOffsets,
    /// How many bytes matches have taken from a dictionary.
    pub from_prefix: usize,
    /// The lengths of the lists.
    pub tokens: usize,
    pub numbers: [usize; 3],
    pub literals: usize,
}

/// Each list has room for whatever the source after the anchor can add to it.
pub(crate) struct ListSink<'a> {
    tokens: *mut u8,
    numbers: [*mut u32; 3],
    literals: *mut u8,
    lists: PhantomData<Lists<'a>>,
}

impl Lists<'_> {
    /// Lets `find` add the sequences of `source` that follow `progress`. From there on, the lists have
    /// an entry for every three bytes, or a literal for each and [`LITERAL_STEP`] more.
    #[inline(always)]
    pub fn fill<T>(
        self,
        source: &[u8],
        progress: &mut Progress,
        find: impl for<'a> FnOnce(Parse<'a, ListSink<'a>>) -> (Parse<'a, ListSink<'a>>, T),
    ) -> T {
        let Self { tokens, numbers: lists, literals } = self;
        let Progress { anchor, repeat_offsets, from_prefix, .. } = *progress;
        let len = source[anchor..].len();
        let most = len / MIN_MATCH as usize;
        let starts = (tokens.as_ptr(), lists.each_ref().map(|it| it.as_ptr()), literals.as_ptr());
        let sink = ListSink {
            tokens: tokens[progress.tokens..][..most].as_mut_ptr(),
            numbers: [0, 1, 2]
                .map(|field| lists[field][progress.numbers[field]..][..most].as_mut_ptr()),
            literals: literals[progress.literals..][..len + LITERAL_STEP].as_mut_ptr(),
            lists: PhantomData,
        };
        let (Parse { anchor, repeat_offsets, from_prefix, sink, .. }, result) =
            find(Parse { source, anchor, repeat_offsets, from_prefix, sink });
        let count =
            |field: usize| (sink.numbers[field].addr() - starts.1[field].addr()) / size_of::<u32>();
        *progress = Progress {
            anchor,
            repeat_offsets,
            from_prefix,
            tokens: sink.tokens.addr() - starts.0.addr(),
            numbers: [count(0), count(1), count(2)],
            literals: sink.literals.addr() - starts.2.addr(),
        };
        result
    }
}

impl RawSink for ListSink<'_> {
    const MAX_LEN: usize = usize::MAX;
    const HAS_REPEATS: bool = true;
    const CAN_RETRACT: bool = false;

    #[inline(always)]
    unsafe fn append(&mut self, Sequence { rest, run, found }: Sequence<'_>, choice: u8) {
        let (fields, numbers) =
            token::split(run as u32, found.len as u32, found.offset as u32, choice);
        // SAFETY: the sequence takes three bytes of the rest of the source at least. So it may add
        // `run` literals, and an entry to each other list.
        unsafe {
            if run <= LITERAL_STEP && rest.len() >= LITERAL_STEP {
                self.literals.copy_from_nonoverlapping(rest.as_ptr(), LITERAL_STEP);
            } else {
                super::cold_path();
                copy_exactly(rest.as_ptr(), self.literals, run);
            }
            self.literals = self.literals.add(run);
            self.tokens.write(token::join(fields));
            self.tokens = self.tokens.add(1);
            for field in 0..3 {
                self.numbers[field].write(numbers[field]);
                self.numbers[field] =
                    self.numbers[field].add(usize::from(fields[field] == token::ESCAPES[field]));
            }
        }
    }

    fn retract(&mut self, start: usize) -> usize {
        start
    }
}

/// Out of line, so that the compiler does not merge it with the copy of a fixed length.
///
/// # Safety
///
/// Both pointers are valid for `len` bytes, and those do not overlap.
#[inline(never)]
unsafe fn copy_exactly(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller's conditions are passed on.
    unsafe { to.copy_from_nonoverlapping(from, len) }
}
