//! The memory for a block's sequences.

use std::ops::Range;

use crate::arch::matches::{LITERAL_STEP, ListSink, Lists, Parse, Progress};
use crate::sequence::{MIN_MATCH, Match, RepeatOffsets, token};

#[derive(Default)]
pub(crate) struct Sequences {
    /// The tokens, then the literals.
    bytes: Vec<u8>,
    numbers: Vec<u32>,
    /// What was parsed of the source.
    block: Range<usize>,
    /// The repeat offsets before it.
    inherited: RepeatOffsets,
    progress: Progress,
}

impl Sequences {
    /// All the room of each list.
    fn room(&mut self) -> Lists<'_> {
        // The last literals may get a token too.
        let count = self.block.len() / MIN_MATCH as usize + 1;
        let bytes_len = count + self.block.len() + LITERAL_STEP;
        if self.bytes.len() < bytes_len {
            (self.bytes, self.numbers) = (vec![0; bytes_len], vec![0; 3 * count]);
        }
        let (tokens, literals) = self.bytes.split_at_mut(count);
        let (runs, rest) = self.numbers.split_at_mut(count);
        let (lens, offsets) = rest.split_at_mut(count);
        Lists { tokens, numbers: [runs, lens, offsets], literals }
    }

    /// Makes `matches` the sequences of all of `source`.
    pub fn assign(&mut self, source: &[u8], repeat_offsets: RepeatOffsets, matches: &[Match]) {
        self.begin(0..source.len(), repeat_offsets);
        self.extend(source, |parse| {
            parse.with(|parse| matches.iter().for_each(|&found| parse.push(found)))
        });
    }

    /// Starts on `block` of the source, with no sequences.
    pub fn begin(&mut self, block: Range<usize>, repeat_offsets: RepeatOffsets) {
        self.progress = Progress { anchor: block.start, repeat_offsets, ..Progress::default() };
        (self.block, self.inherited) = (block, repeat_offsets);
    }

    /// Lets `find` add the matches of `source` that follow the last one.
    #[inline(always)]
    pub fn extend<T>(
        &mut self,
        source: &[u8],
        find: impl for<'a> FnOnce(Parse<'a, ListSink<'a>>) -> (Parse<'a, ListSink<'a>>, T),
    ) -> T {
        let mut progress = self.progress;
        let result = self.room().fill(source, &mut progress, find);
        self.progress = progress;
        result
    }

    pub fn count(&self) -> usize {
        self.progress.tokens
    }

    /// The bytes that the matches stand for.
    pub fn matched(&self) -> usize {
        self.progress.anchor - self.block.start - self.progress.literals
    }

    /// How many of those come from a dictionary.
    pub fn matched_in_prefix(&self) -> usize {
        self.progress.from_prefix
    }

    /// The largest offset that a match may have: a new one, or one that the block inherited.
    pub fn farthest(&mut self) -> usize {
        let (inherited, count) = (self.inherited.0, self.progress.numbers[2]);
        let [.., offsets] = self.room().numbers;
        offsets[..count].iter().chain(&inherited).fold(0, |most, &it| most.max(it)) as usize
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
