//! A parse under way, which sees to it that a sink gets only sequences that lie in the source, in order.

use super::LITERAL_STEP;
use crate::sequence::{MIN_MATCH, Match, RepeatOffsets, Sequence, Sink, token};

/// Any [`Sink`], or one that checks no bounds because it never leaves its [`Parse`].
pub(crate) trait RawSink {
    const MAX_LEN: usize;
    const HAS_REPEATS: bool;
    const CAN_RETRACT: bool;

    /// `choice` is the token's choice of offset.
    ///
    /// # Safety
    ///
    /// `sequence` starts where the last one ended in the source that the sink was made for. It ends
    /// within that source, and its match has [`MIN_MATCH`] bytes at least.
    unsafe fn append(&mut self, sequence: Sequence<'_>, choice: u8);

    fn retract(&mut self, start: usize) -> usize;
}

impl<S: Sink> RawSink for S {
    const MAX_LEN: usize = S::MAX_LEN;
    const HAS_REPEATS: bool = S::HAS_REPEATS;
    const CAN_RETRACT: bool = S::CAN_RETRACT;

    #[inline(always)]
    unsafe fn append(&mut self, sequence: Sequence<'_>, _: u8) {
        self.put(sequence);
    }

    #[inline(always)]
    fn retract(&mut self, start: usize) -> usize {
        Sink::retract(self, start)
    }
}

pub(crate) struct Parse<'a, S> {
    pub(super) source: &'a [u8],
    /// Where the last match ended. It lies within the source.
    pub(super) anchor: usize,
    pub(super) repeat_offsets: RepeatOffsets,
    /// How many bytes matches have taken from before the source.
    pub(super) from_prefix: usize,
    pub(super) sink: S,
}

impl<'a, S: Sink> Parse<'a, S> {
    /// Starts at `anchor`, after the history.
    #[inline(always)]
    pub fn new(source: &'a [u8], anchor: usize, sink: S) -> Self {
        assert!(anchor <= source.len());
        Self { source, anchor, repeat_offsets: RepeatOffsets::default(), from_prefix: 0, sink }
    }

    /// The sink, and where the last literals begin.
    #[inline(always)]
    pub fn finish(self) -> (S, usize) {
        (self.sink, self.anchor)
    }
}

impl<'a, S: RawSink> Parse<'a, S> {
    #[inline(always)]
    pub fn anchor(&self) -> usize {
        self.anchor
    }

    #[inline(always)]
    pub fn source(&self) -> &'a [u8] {
        self.source
    }

    #[inline(always)]
    pub fn repeat_offsets(&self) -> RepeatOffsets {
        self.repeat_offsets
    }

    /// Lends it to `work` as a local variable, which the compiler can keep in registers.
    #[inline(always)]
    pub fn with<T>(self, work: impl FnOnce(&mut Self) -> T) -> (Self, T) {
        let Self { source, anchor, repeat_offsets, from_prefix, sink } = self;
        let mut local = Self { source, anchor, repeat_offsets, from_prefix, sink };
        let result = work(&mut local);
        (local, result)
    }

    /// As [`Sink::retract`].
    #[inline(always)]
    pub fn retract(&mut self, start: usize) {
        if S::CAN_RETRACT {
            self.anchor = self.anchor.min(self.sink.retract(start));
        }
    }

    /// Adds the literals up to `found`, and that match.
    #[inline(always)]
    pub fn push(&mut self, found: Match) {
        let (rest, run) = (self.source.len() - self.anchor, found.start.wrapping_sub(self.anchor));
        assert!(run <= rest && found.len <= rest - run && found.len >= MIN_MATCH as usize);
        self.from_prefix += if found.offset > found.start { found.len } else { 0 };
        // SAFETY: by the assert, the sequence lies in the rest of the source.
        unsafe { self.append(found, None) };
    }

    /// As [`push`](Self::push), and faster still for a parser that knows the token's `choice` of offset.
    ///
    /// # Safety
    ///
    /// `found` starts at the anchor or later, and [`LITERAL_STEP`] bytes of the source follow the
    /// anchor. It has [`MIN_MATCH`] bytes at least, and ends within the source.
    #[inline(always)]
    pub(super) unsafe fn push_unchecked(&mut self, found: Match, choice: Option<u8>) {
        debug_assert!(self.anchor <= found.start && found.end() <= self.source.len());
        // SAFETY: the caller's conditions.
        unsafe {
            std::hint::assert_unchecked(self.source.len() - self.anchor >= LITERAL_STEP);
            self.append(found, choice);
        }
    }

    /// # Safety
    ///
    /// `found` lies between the anchor and the source's end, and has [`MIN_MATCH`] bytes at least.
    #[inline(always)]
    unsafe fn append(&mut self, mut found: Match, choice: Option<u8>) {
        const { assert!(S::MAX_LEN >= 2 * MIN_MATCH as usize) };
        while found.len > S::MAX_LEN {
            super::cold_path();
            let len = S::MAX_LEN.min(found.len - MIN_MATCH as usize);
            // SAFETY: both pieces have `MIN_MATCH` bytes at least.
            unsafe { self.append_piece(Match { len, ..found }, None) };
            (found.start, found.len) = (found.start + len, found.len - len);
        }
        // SAFETY: the caller's conditions hold for what is left.
        unsafe { self.append_piece(found, choice.filter(|_| S::MAX_LEN == usize::MAX)) };
    }

    /// # Safety
    ///
    /// As for [`append`](Self::append).
    #[inline(always)]
    unsafe fn append_piece(&mut self, found: Match, choice: Option<u8>) {
        let choice = match choice {
            _ if !S::HAS_REPEATS => token::NEW_OFFSET,
            Some(choice) => {
                self.repeat_offsets.take(choice, found.offset as u32);
                choice
            }
            None => self.repeat_offsets.note(found.offset as u32),
        };
        // SAFETY: the anchor lies within the source, and the caller's conditions are passed on.
        unsafe {
            let rest = self.source.get_unchecked(self.anchor..);
            self.sink.append(Sequence { rest, run: found.start - self.anchor, found }, choice);
        }
        self.anchor = found.end();
    }
}
