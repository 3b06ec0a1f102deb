//! The table of levels: which parser each one uses, and how hard it searches each kind of data.

use super::alphabet::{Alphabet, SmallAlphabet};
use crate::arch::matches::POSITIONS;
use crate::block::matches::Splitting;

/// A parser, and the entries in a row of its hash table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strategy {
    Greedy,
    /// The greedy parser, taking the best match of each step.
    GreedyBest,
    /// A slower form of that, which gets more out of a few bytes.
    GreedyCareful,
    Lazy4,
    Lazy8,
    Optimal8,
    Optimal16,
}

#[derive(Clone, Copy)]
pub(super) struct Parameters {
    pub strategy: Strategy,
    /// Log2 of the most entries in the hash table, for a window of up to 1 MiB.
    pub hash_log: u8,
    /// The same for a larger window.
    pub long_hash_log: u8,
    /// The bytes that a hash covers.
    pub hash_len: usize,
    /// The same in binary data, whose matches are shorter.
    pub binary_hash_len: u8,
    /// The bytes from one step of a greedy parser to the next. Above [`POSITIONS`] it leaves some
    /// out, and so misses short matches, which take the most time for the bytes that they save. Up to
    /// five it meets a repeat in any phase. Six would be 3% faster, but larger than zstd -1 on archives.
    pub stride: u8,
    /// The same in binary data.
    pub binary_stride: u8,
    /// How many later positions may displace a match.
    pub lookahead: usize,
    /// A match of this length is not weighed against shorter ones.
    pub nice_length: usize,
    /// How many positions at the start of a match go into the hash table.
    pub insert_head: usize,
    /// The same at its end.
    pub insert_tail: usize,
    /// The longest step through data without matches.
    pub max_stride: usize,
    /// The bits that the lazy parser takes a literal to cost, from 1 to 7.
    pub literal_bits: i32,
    /// The bits that it wants a match to save.
    pub min_gain: i32,
}

/// What a level has unless its row says otherwise.
const BASE: Parameters = Parameters {
    strategy: Strategy::Greedy,
    hash_log: 0,
    long_hash_log: 0,
    hash_len: 0,
    binary_hash_len: 0,
    stride: POSITIONS as u8,
    binary_stride: POSITIONS as u8,
    lookahead: 0,
    nice_length: 0,
    insert_head: 0,
    insert_tail: 0,
    max_stride: 256,
    literal_bits: 4,
    min_gain: 0,
};

/// Levels 2 to 9.
#[rustfmt::skip]
const LEVELS: [Parameters; 8] = {
    use {Parameters as P, Strategy::*};
    [
        P { strategy: Greedy,     hash_log: 15, long_hash_log: 16, hash_len: 8, binary_hash_len: 6, stride: 5, binary_stride: 4, ..BASE },
        P { strategy: GreedyBest, hash_log: 16, long_hash_log: 17, hash_len: 7, binary_hash_len: 6, stride: 5, binary_stride: 4, ..BASE },
        P { strategy: Lazy4,      hash_log: 17, long_hash_log: 18, hash_len: 7, binary_hash_len: 6, lookahead: 1, nice_length:  64, insert_head:   2, insert_tail:  2, ..BASE },
        P { strategy: Lazy8,      hash_log: 18, long_hash_log: 19, hash_len: 6, binary_hash_len: 5, lookahead: 1, nice_length:  64, insert_head:  16, insert_tail:  8, ..BASE },
        P { strategy: Lazy8,      hash_log: 18, long_hash_log: 19, hash_len: 6, binary_hash_len: 5, lookahead: 2, nice_length: 256, insert_head:  16, insert_tail:  8, ..BASE },
        P { strategy: Optimal8,   hash_log: 18, long_hash_log: 20, hash_len: 6, binary_hash_len: 4, lookahead: 2, nice_length:  16, insert_head:  32, insert_tail: 16, ..BASE },
        P { strategy: Optimal16,  hash_log: 19, long_hash_log: 21, hash_len: 5, binary_hash_len: 4, lookahead: 2, nice_length:  24, insert_head:  32, insert_tail: 32, ..BASE },
        P { strategy: Optimal16,  hash_log: 19, long_hash_log: 21, hash_len: 5, binary_hash_len: 4, lookahead: 2, nice_length:  48, insert_head:  64, insert_tail: 64, ..BASE },
    ]
};

/// The lowest level with the lazy parser.
const FIRST_LAZY_LEVEL: u32 = 4;

/// The largest window that the table of levels is meant for.
const MAX_SHORT_WINDOW: usize = 1 << 20;

const SMALL_INPUT_HASH_LEN: usize = 6;
const THOROUGH_BINARY_HASH_LEN: u8 = 5;

/// Level 2 keeps its table to half the bytes of its window, for the sake of connections.
const WINDOW_BYTES_PER_GREEDY_ENTRY: usize = 8;

/// The greedy parsers hash a single word.
const MAX_GREEDY_HASH_LEN: usize = size_of::<u64>();

/// The bits that a literal takes in binary data, which is more than in text.
const BINARY_LITERAL_BITS: i32 = 5;
/// Positions deep inside a match seldom start a better one there, so the lazy parser records this
/// many times fewer of them.
const BINARY_INSERT_DIVISOR: usize = 4;

/// In a small alphabet, a match must save this many bits to be more than chance.
const SMALL_ALPHABET_MIN_GAIN: i32 = 8;
/// Its hashes are long, so a longer step than this would miss the matches between two changes.
const SMALL_ALPHABET_MAX_STRIDE: usize = 16;

/// The periodic parse is split alike at every level, so that none does worse than another.
pub(in crate::method::levels) const PERIODIC_SPLITTING: Splitting =
    Splitting { cells: 32, sample_divisor: 2, min_saving: 96 };

/// The bytes that a cut in any other parse must save, for the time that it adds to decoding.
const MIN_CUT_SAVING: usize = 200;

impl Parameters {
    /// `level` is from 2 to 9.
    pub fn of(level: u32) -> Self {
        LEVELS[level.clamp(2, 9) as usize - 2]
    }

    /// The parameters for that `window`. Whoever asks for a large one wants a small output.
    pub fn for_window(self, window: usize) -> Self {
        if window <= MAX_SHORT_WINDOW {
            return self;
        }
        Self { hash_log: self.long_hash_log, ..self.thorough(self.hash_len - 1) }
    }

    /// The parameters for the first bytes of a span, which may be all of a small input. Most of their
    /// matches are short, and the search is a small part of their time.
    pub fn for_small_input(self) -> Self {
        self.thorough(SMALL_INPUT_HASH_LEN)
    }

    /// Makes a greedy parser look at every position, with a hash of at most `hash_len` bytes.
    fn thorough(self, hash_len: usize) -> Self {
        if !self.is_greedy() {
            return self;
        }
        let Self { stride, binary_stride, .. } = BASE;
        let (hash_len, binary_hash_len) = (self.hash_len.min(hash_len), THOROUGH_BINARY_HASH_LEN);
        Self { hash_len, binary_hash_len, stride, binary_stride, ..self }
    }

    pub fn is_greedy(self) -> bool {
        self.strategy < Strategy::Lazy4
    }

    /// The parameters for messages. They have few bytes to match, and their framing and transport
    /// cost more than their search. One is mostly like the last, so a lazy parser that looks further
    /// ahead only leaves the offset that is nearly free.
    pub fn for_messages(self) -> Self {
        let strategy = self.strategy.max(Strategy::GreedyCareful);
        let lookahead = if strategy == Strategy::Lazy8 { 1 } else { self.lookahead };
        Self { strategy, hash_len: 5, lookahead, ..self }
    }

    /// The parameters for records and regular lines.
    ///
    /// Those are cheapest if each is parsed as the one before was, since a token that repeats is
    /// nearly free. A parser that weighs a few matches at a time cannot see that, and the more it
    /// searches the more often it leaves that parse for a match that is a byte or two longer. So it
    /// searches as little as it can, and meets mostly the positions at which its earlier matches began.
    pub fn for_records(self) -> Self {
        if self.strategy <= Strategy::Lazy4 {
            return self;
        }
        Self { strategy: Strategy::Lazy8, ..Self::of(FIRST_LAZY_LEVEL) }
    }

    /// The parameters for data of that `alphabet`.
    pub fn for_alphabet(self, alphabet: Alphabet) -> Self {
        let is_greedy = self.is_greedy();
        match alphabet {
            Alphabet::Text => self,
            Alphabet::Binary => self.for_binary(),
            Alphabet::PartlySmall if is_greedy => Self { hash_len: MAX_GREEDY_HASH_LEN, ..self },
            Alphabet::PartlySmall => Self { hash_len: SmallAlphabet::FOUR.hash_len.into(), ..self },
            // The lazy parser has few matches to weigh in such data, and can hash enough of it.
            Alphabet::Small(small) => Self {
                hash_len: small.hash_len.into(),
                literal_bits: small.literal_bits.into(),
                min_gain: SMALL_ALPHABET_MIN_GAIN,
                insert_head: Self::of(FIRST_LAZY_LEVEL).insert_head,
                max_stride: SMALL_ALPHABET_MAX_STRIDE,
                ..if is_greedy { Self::of(FIRST_LAZY_LEVEL) } else { self }
            },
        }
    }

    fn for_binary(self) -> Self {
        let hash_len = self.hash_len.min(self.binary_hash_len.into());
        let binary = Self {
            hash_len,
            stride: self.binary_stride,
            literal_bits: BINARY_LITERAL_BITS,
            ..self
        };
        match self.strategy {
            Strategy::Lazy8 => Self {
                lookahead: 1,
                insert_head: self.insert_head / BINARY_INSERT_DIVISOR,
                insert_tail: self.insert_tail / BINARY_INSERT_DIVISOR,
                ..binary
            },
            _ => binary,
        }
    }

    /// How hard the level looks for cuts. The greedy ones save their time for where cuts are `likely`.
    pub fn splitting(self, likely: bool) -> Splitting {
        let (cells, sample_divisor) = match self.strategy {
            Strategy::Greedy if !likely => (1, 1),
            Strategy::GreedyBest | Strategy::GreedyCareful if !likely => (4, 8),
            Strategy::Greedy => (8, 8),
            Strategy::GreedyBest | Strategy::GreedyCareful => (16, 4),
            Strategy::Lazy4 | Strategy::Lazy8 => (16, 2),
            Strategy::Optimal8 | Strategy::Optimal16 => (32, 1),
        };
        Splitting { cells, sample_divisor, min_saving: MIN_CUT_SAVING }
    }

    /// The most entries in the hash table, which is a power of two.
    pub fn table_len(self, window: usize) -> usize {
        let bytes_per_entry =
            if self.strategy == Strategy::Greedy { WINDOW_BYTES_PER_GREEDY_ENTRY } else { 1 };
        (window / bytes_per_entry).next_power_of_two().min(1 << self.hash_log)
    }
}
