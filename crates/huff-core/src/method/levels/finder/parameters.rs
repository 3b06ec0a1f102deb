//! The table of levels: which parser each one uses, and how hard it searches.

/// A parser, and the entries in a row of its hash table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strategy {
    Greedy,
    /// The greedy parser, taking the best match of each step.
    GreedyBest,
    Lazy4,
    Lazy8,
    Optimal8,
    Optimal16,
}

#[derive(Clone, Copy)]
pub(super) struct Parameters {
    pub strategy: Strategy,
    /// Log2 of the most entries in the hash table, for a window of up to 1 MiB.
    pub hash_log: u32,
    /// The same for a larger window.
    pub long_hash_log: u32,
    /// The bytes that a hash covers.
    pub hash_len: usize,
    /// How many later positions may displace a match.
    pub lookahead: usize,
    /// A match of this length is not weighed against shorter ones.
    pub nice_length: usize,
    /// How many positions at the start of a match go into the hash table.
    pub insert_head: usize,
    /// The same at its end.
    pub insert_tail: usize,
}

/// Levels 2 to 9. The greedy parsers have no use for the last four fields.
#[rustfmt::skip]
const LEVELS: [Parameters; 8] = {
    use {Parameters as P, Strategy::*};
    [
        P { strategy: Greedy,     hash_log: 15, long_hash_log: 16, hash_len: 7, lookahead: 0, nice_length:   0, insert_head:   0, insert_tail:  0 },
        P { strategy: GreedyBest, hash_log: 17, long_hash_log: 18, hash_len: 6, lookahead: 0, nice_length:   0, insert_head:   0, insert_tail:  0 },
        P { strategy: Lazy4,      hash_log: 17, long_hash_log: 19, hash_len: 7, lookahead: 1, nice_length:  64, insert_head:   2, insert_tail:  2 },
        P { strategy: Lazy8,      hash_log: 18, long_hash_log: 20, hash_len: 6, lookahead: 1, nice_length:  64, insert_head:  16, insert_tail:  8 },
        P { strategy: Lazy8,      hash_log: 18, long_hash_log: 20, hash_len: 6, lookahead: 2, nice_length: 256, insert_head: 128, insert_tail: 32 },
        P { strategy: Optimal8,   hash_log: 18, long_hash_log: 21, hash_len: 6, lookahead: 2, nice_length:  16, insert_head:  32, insert_tail: 16 },
        P { strategy: Optimal16,  hash_log: 19, long_hash_log: 22, hash_len: 5, lookahead: 2, nice_length:  24, insert_head:  32, insert_tail: 32 },
        P { strategy: Optimal16,  hash_log: 19, long_hash_log: 22, hash_len: 5, lookahead: 2, nice_length:  48, insert_head:  64, insert_tail: 64 },
    ]
};

/// The largest window that [`Parameters::hash_log`] is meant for.
const MAX_SHORT_WINDOW: usize = 1 << 20;

/// Level 2 keeps its table to half the bytes of its window, for the sake of connections.
const WINDOW_BYTES_PER_GREEDY_ENTRY: usize = 8;

impl Parameters {
    /// `level` is from 2 to 9.
    pub fn of(level: u32) -> Self {
        LEVELS[level.clamp(2, 9) as usize - 2]
    }

    /// The parameters for messages. They have few bytes to match, and their framing and transport
    /// cost more than their search.
    pub fn for_messages(self) -> Self {
        Self { strategy: self.strategy.max(Strategy::GreedyBest), hash_len: 5, ..self }
    }

    /// The most entries in the hash table, which is a power of two.
    pub fn table_len(self, window: usize) -> usize {
        let bytes_per_entry =
            if self.strategy == Strategy::Greedy { WINDOW_BYTES_PER_GREEDY_ENTRY } else { 1 };
        let log = if window > MAX_SHORT_WINDOW { self.long_hash_log } else { self.hash_log };
        (window / bytes_per_entry).next_power_of_two().min(1 << log)
    }
}
