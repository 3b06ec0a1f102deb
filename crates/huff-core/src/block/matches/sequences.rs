//! A block's sequences, taken apart as they are found.
//!
//! A match finder mostly waits for memory, so this work is nearly free inside its loop.

use crate::arch::matches::{MIN_MATCH, Recent, token};
use crate::block::scratch::Scratch;

/// The bytes of literals that are copied without a look at how many there are.
const LITERAL_STEP: usize = 32;

/// How far each list has come, as indices into the buffers.
#[derive(Clone, Copy, Default)]
struct Ends {
    tokens: usize,
    literals: usize,
    numbers: [usize; 3],
    /// In the source: where the sequences end.
    plain: usize,
    recent: Recent,
}

/// The tokens, the numbers that follow each of their fields, and the literals.
#[derive(Default)]
pub(crate) struct Sequences {
    /// The tokens, then the literals.
    bytes: Scratch,
    numbers: Vec<u32>,
    /// The room of every list but the literals.
    room: usize,
    /// Where the block begins and ends in the source.
    block: std::ops::Range<usize>,
    ends: Ends,
}

/// The lists of some [`Sequences`].
pub(crate) struct Lists<'a> {
    pub tokens: &'a mut [u8],
    pub numbers: [&'a mut [u32]; 3],
    pub literals: &'a [u8],
}

impl Sequences {
    /// Starts on the part `block` of a source.
    pub fn begin(&mut self, block: std::ops::Range<usize>, recent: Recent) {
        // The last literals may get a token too.
        let room = block.len() / MIN_MATCH as usize + 1;
        if self.numbers.len() < 3 * room {
            self.numbers = vec![0; 3 * room];
        }
        let numbers = [0, room, 2 * room];
        self.ends = Ends { tokens: 0, literals: room, numbers, plain: block.start, recent };
        (self.room, self.block) = (room, block);
    }

    fn buffers(&mut self) -> (&mut [u8], &mut [u32]) {
        (self.bytes.get(self.room + self.block.len() + LITERAL_STEP), &mut self.numbers)
    }

    /// Lets `find` add sequences. `source` may end before the block does.
    #[inline(always)]
    pub fn extend(&mut self, source: &[u8], find: impl FnOnce(&mut Sink<'_>)) {
        let ends = self.ends;
        let (bytes, numbers) = self.buffers();
        let mut sink = Sink { source, bytes, numbers, ends };
        find(&mut sink);
        self.ends = sink.ends;
    }

    pub fn count(&self) -> usize {
        self.ends.tokens
    }

    /// The bytes that the matches stand for.
    pub fn matched(&self) -> usize {
        self.ends.plain - self.block.start - (self.ends.literals - self.room)
    }

    /// The recent offsets after the last match.
    pub fn recent(&self) -> Recent {
        self.ends.recent
    }

    /// Gives the literals after the last match a token, whose own match is never reached.
    pub fn close(&mut self, source: &[u8]) {
        let (end, latest) = (self.block.end, self.ends.recent.0[0] as usize);
        if self.ends.plain < end {
            self.extend(source, |sink| sink.push(end, MIN_MATCH as usize, latest));
        }
    }

    /// The lists, with the literals after the last match.
    pub fn lists(&mut self, source: &[u8]) -> Lists<'_> {
        let (ends, room) = (self.ends, self.room);
        let rest = source.get(ends.plain..).unwrap_or_default();
        let (bytes, numbers) = self.buffers();
        bytes[ends.literals..][..rest.len()].copy_from_slice(rest);
        let (tokens, literals) = bytes[..ends.literals + rest.len()].split_at_mut(room);
        let ranges = [0, 1, 2].map(|field| field * room..ends.numbers[field]);
        let numbers = numbers.get_disjoint_mut(ranges).expect("each list stays in its room");
        Lists { tokens: &mut tokens[..ends.tokens], numbers, literals }
    }
}

/// Takes matches in the order of their source.
pub(crate) struct Sink<'a> {
    pub source: &'a [u8],
    bytes: &'a mut [u8],
    numbers: &'a mut [u32],
    ends: Ends,
}

impl Sink<'_> {
    /// Where the last match ended.
    #[inline(always)]
    pub fn anchor(&self) -> usize {
        self.ends.plain
    }

    #[inline(always)]
    pub fn recent(&self) -> Recent {
        self.ends.recent
    }

    /// Adds the literals up to `at`, and the match of `len` bytes there.
    #[inline(always)]
    pub fn push(&mut self, at: usize, len: usize, offset: usize) {
        let ends = &mut self.ends;
        let run = at - ends.plain;
        if run <= LITERAL_STEP && ends.plain + LITERAL_STEP <= self.source.len() {
            self.bytes[ends.literals..ends.literals + LITERAL_STEP]
                .copy_from_slice(&self.source[ends.plain..ends.plain + LITERAL_STEP]);
        } else {
            std::hint::cold_path();
            self.bytes[ends.literals..][..run].copy_from_slice(&self.source[ends.plain..at]);
        }
        (ends.literals, ends.plain) = (ends.literals + run, at + len);

        let choice = ends.recent.find(offset as u32);
        ends.recent.take(choice, offset as u32);
        let (fields, numbers) = token::split(run as u32, len as u32, offset as u32, choice);
        self.bytes[ends.tokens] = token::join(fields);
        ends.tokens += 1;
        for field in 0..3 {
            self.numbers[ends.numbers[field]] = numbers[field];
            ends.numbers[field] += usize::from(fields[field] == token::ESCAPES[field]);
        }
    }
}
