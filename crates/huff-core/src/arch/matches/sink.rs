//! Takes sequences apart as a finder gives them.
//!
//! A finder mostly waits for memory, so this is cheapest inside its loop. One test of each match
//! stands for the bounds of all five lists.

use std::marker::PhantomData;

use super::{MIN_MATCH, RepeatOffsets, token};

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
    /// The lengths of the lists.
    pub tokens: usize,
    pub numbers: [usize; 3],
    pub literals: usize,
}

/// Takes matches in the order of their source.
///
/// Each list has room for whatever the source after `anchor` can add to it.
pub(crate) struct Sink<'a> {
    source: &'a [u8],
    anchor: usize,
    repeat_offsets: RepeatOffsets,
    tokens: *mut u8,
    numbers: [*mut u32; 3],
    literals: *mut u8,
    lists: PhantomData<Lists<'a>>,
}

impl<'a> Sink<'a> {
    /// Lets `find` fill `lists` from `source` after `anchor`. They have an entry for every three of
    /// those bytes, or a literal for each and [`LITERAL_STEP`] more.
    #[inline(always)]
    pub fn fill(
        Lists { tokens, numbers: [runs, lens, offsets], literals }: Lists<'_>,
        source: &'a [u8],
        (anchor, repeat_offsets): (usize, RepeatOffsets),
        find: impl FnOnce(&mut Sink<'_>),
    ) -> Progress {
        let len = source[anchor..].len();
        let room = tokens.len().min(runs.len()).min(lens.len()).min(offsets.len());
        assert!(len / MIN_MATCH as usize <= room && len + LITERAL_STEP <= literals.len());
        let (tokens, literals) = (tokens.as_mut_ptr(), literals.as_mut_ptr());
        let numbers = [runs.as_mut_ptr(), lens.as_mut_ptr(), offsets.as_mut_ptr()];
        let mut sink =
            Sink { source, anchor, repeat_offsets, tokens, numbers, literals, lists: PhantomData };
        find(&mut sink);
        let count =
            |field: usize| (sink.numbers[field].addr() - numbers[field].addr()) / size_of::<u32>();
        Progress {
            anchor: sink.anchor,
            repeat_offsets: sink.repeat_offsets,
            tokens: sink.tokens.addr() - tokens.addr(),
            numbers: [count(0), count(1), count(2)],
            literals: sink.literals.addr() - literals.addr(),
        }
    }

    #[inline(always)]
    pub fn source(&self) -> &'a [u8] {
        self.source
    }

    /// Where the last match ended.
    #[inline(always)]
    pub fn anchor(&self) -> usize {
        self.anchor
    }

    #[inline(always)]
    pub fn repeat_offsets(&self) -> RepeatOffsets {
        self.repeat_offsets
    }

    /// Adds the literals up to `at`, and the match of `len` bytes there.
    #[inline(always)]
    pub fn push(&mut self, at: usize, len: usize, offset: usize) {
        let rest = self.source.len() - self.anchor;
        let run = at.wrapping_sub(self.anchor);
        assert!(run <= rest && len <= rest - run && len >= MIN_MATCH as usize);
        let choice = self.repeat_offsets.note(offset as u32);
        // SAFETY: by the assert, the sequence lies in the rest of the source.
        unsafe { self.append(at, len, offset, choice, rest >= LITERAL_STEP) };
    }

    /// As [`push`](Self::push), and faster still for a parser that knows the token's `choice` of offset.
    ///
    /// # Safety
    ///
    /// `at` is at least the anchor, and [`LITERAL_STEP`] bytes of the source follow it. `len` is at
    /// least [`MIN_MATCH`], and ends within the source.
    #[inline(always)]
    pub(super) unsafe fn push_unchecked(
        &mut self,
        at: usize,
        len: usize,
        offset: usize,
        choice: Option<u8>,
    ) {
        debug_assert!(self.anchor <= at && at + len.max(LITERAL_STEP) <= self.source.len());
        let choice = match choice {
            Some(choice) => {
                self.repeat_offsets.take(choice, offset as u32);
                choice
            }
            None => self.repeat_offsets.note(offset as u32),
        };
        // SAFETY: the caller's conditions are passed on.
        unsafe { self.append(at, len, offset, choice, true) };
    }

    /// # Safety
    ///
    /// The match lies between the anchor and the source's end, and has [`MIN_MATCH`] bytes at least.
    /// With `has_step`, [`LITERAL_STEP`] bytes follow the anchor.
    #[inline(always)]
    unsafe fn append(&mut self, at: usize, len: usize, offset: usize, choice: u8, has_step: bool) {
        let run = at - self.anchor;
        let (fields, numbers) = token::split(run as u32, len as u32, offset as u32, choice);
        // SAFETY: the sequence takes three bytes of the rest of the source at least. So it may add
        // `run` literals, and an entry to each other list.
        unsafe {
            let from = self.source.as_ptr().add(self.anchor);
            if run <= LITERAL_STEP && has_step {
                self.literals.copy_from_nonoverlapping(from, LITERAL_STEP);
            } else {
                super::cold_path();
                copy_exactly(from, self.literals, run);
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
        self.anchor = at + len;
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
