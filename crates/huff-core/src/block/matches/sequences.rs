//! The memory for a block's sequences.

use std::ops::Range;

use crate::arch::matches::{LITERAL_STEP, Lists, MIN_MATCH, Progress, RepeatOffsets, Sink, token};
use crate::block::scratch::Scratch;

#[derive(Default)]
pub(crate) struct Sequences {
    /// The tokens, then the literals.
    bytes: Scratch,
    numbers: Vec<u32>,
    /// What was parsed of the source.
    block: Range<usize>,
    progress: Progress,
}

impl Sequences {
    /// All the room of each list.
    fn room(&mut self) -> Lists<'_> {
        // The last literals may get a token too.
        let count = self.block.len() / MIN_MATCH as usize + 1;
        if self.numbers.len() < 3 * count {
            self.numbers = vec![0; 3 * count];
        }
        let (tokens, literals) =
            self.bytes.get(count + self.block.len() + LITERAL_STEP).split_at_mut(count);
        let (runs, rest) = self.numbers.split_at_mut(count);
        let (lens, offsets) = rest.split_at_mut(count);
        Lists { tokens, numbers: [runs, lens, offsets], literals }
    }

    /// Lets `find` give the matches of `source` from `start` on.
    #[inline(always)]
    pub fn parse(
        &mut self,
        source: &[u8],
        start: usize,
        repeat_offsets: RepeatOffsets,
        find: impl FnOnce(&mut Sink<'_>),
    ) {
        self.block = start..source.len();
        self.progress = Sink::fill(self.room(), source, (start, repeat_offsets), find);
    }

    pub fn count(&self) -> usize {
        self.progress.tokens
    }

    /// The bytes that the matches stand for.
    pub fn matched(&self) -> usize {
        self.progress.anchor - self.block.start - self.progress.literals
    }

    /// The repeat offsets after the last match.
    pub fn repeat_offsets(&self) -> RepeatOffsets {
        self.progress.repeat_offsets
    }

    /// The lists, with the literals after the last match. If `closed`, those have a token, whose
    /// own match is never reached.
    pub fn lists(&mut self, source: &[u8], closed: bool) -> Lists<'_> {
        let Progress { anchor, tokens: mut count, numbers: mut counts, literals: taken, .. } =
            self.progress;
        let (Lists { tokens, numbers: [runs, lens, offsets], literals }, rest) =
            (self.room(), &source[anchor..]);
        literals[taken..][..rest.len()].copy_from_slice(rest);
        if closed && !rest.is_empty() {
            let (fields, [more, ..]) = token::split(rest.len() as u32, MIN_MATCH, 0, 0);
            (tokens[count], runs[counts[0]]) = (token::join(fields), more);
            count += 1;
            counts[0] += usize::from(fields[0] == token::MANY_LITERALS);
        }
        let numbers = [&mut runs[..counts[0]], &mut lens[..counts[1]], &mut offsets[..counts[2]]];
        Lists {
            tokens: &mut tokens[..count],
            numbers,
            literals: &mut literals[..taken + rest.len()],
        }
    }
}
