//! LZ77 sequences, as the kernels, the parsers and the block kinds all see them.
//!
//! A sequence is some literals and then a match.

use std::hint::select_unpredictable as select;

/// The shortest match.
pub(crate) const MIN_MATCH: u32 = 3;
/// The largest offset that has a code.
pub(crate) const MAX_OFFSET: usize = (16 << 20) - 4;

/// Bytes that equal earlier ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Match {
    pub start: usize,
    pub len: usize,
    /// If it is more than `start`, the earlier bytes lie in a dictionary.
    pub offset: usize,
}

impl Match {
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.start + self.len
    }
}

/// What a parser hands to a [`Sink`].
#[derive(Clone, Copy)]
pub(crate) struct Sequence<'a> {
    /// The source from the first literal to its end.
    pub rest: &'a [u8],
    /// The number of literals.
    pub run: usize,
    pub found: Match,
}

/// Takes a parse in the shape that its format needs, from inside the parser's loop.
pub(crate) trait Sink {
    /// A longer match arrives in pieces. It is at least twice [`MIN_MATCH`].
    const MAX_LEN: usize = usize::MAX;
    /// Whether the format has [`RepeatOffsets`], so that a parser should try them.
    const HAS_REPEATS: bool = false;
    /// Whether it has a [`retract`](Self::retract). It then has no repeat offsets and no history.
    const CAN_RETRACT: bool = false;

    fn put(&mut self, sequence: Sequence<'_>);

    /// Drops the matches that a new one from `start` on makes useless, and returns where the others end.
    fn retract(&mut self, start: usize) -> usize {
        start
    }
}

impl Sink for &mut Vec<Match> {
    const CAN_RETRACT: bool = true;

    #[inline(always)]
    fn put(&mut self, sequence: Sequence<'_>) {
        self.push(sequence.found);
    }

    #[inline(always)]
    fn retract(&mut self, start: usize) -> usize {
        /// So many bytes are cheaper as literals than as a match.
        const MAX_SCRAP_LEN: usize = 1;
        while self.pop_if(|last| start <= last.start + MAX_SCRAP_LEN).is_some() {}
        self.last().map_or(0, Match::end)
    }
}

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
