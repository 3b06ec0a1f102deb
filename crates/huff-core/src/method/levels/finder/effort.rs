//! How hard each level searches.

/// A match finder, and the entries in a row of its table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Search {
    Greedy,
    /// The greedy finder, taking the best match of each step.
    GreedyBest,
    Lazy4,
    Lazy8,
    Optimal8,
    Optimal16,
}

#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub search: Search,
    /// The most entries in the table, as a power of two.
    pub table_bits: usize,
    /// The bytes that a hash covers.
    pub hash_len: usize,
    /// How many later places may displace a match.
    pub lookahead: usize,
    /// A match of this length is not weighed against shorter ones.
    pub nice_length: usize,
    /// How many places at the start and at the end of a match go into the table.
    pub inserts: [usize; 2],
}

impl Effort {
    /// `level` is from 2 to 9.
    pub fn of(level: u32) -> Self {
        match level {
            2 => Self::new(Search::Greedy, [15, 7, 0, 0], [0, 0]),
            3 => Self::new(Search::GreedyBest, [17, 6, 0, 0], [0, 0]),
            4 => Self::new(Search::Lazy4, [17, 7, 1, 64], [2, 2]),
            5 => Self::new(Search::Lazy8, [18, 6, 1, 64], [16, 8]),
            6 => Self::new(Search::Lazy8, [18, 6, 2, 256], [128, 32]),
            7 => Self::new(Search::Optimal8, [18, 6, 2, 16], [32, 16]),
            8 => Self::new(Search::Optimal16, [19, 5, 2, 24], [32, 32]),
            _ => Self::new(Search::Optimal16, [19, 5, 2, 48], [64, 64]),
        }
    }

    /// The effort for messages. They have few bytes to match, and their framing and transport cost
    /// more than their search.
    pub fn for_messages(self) -> Self {
        Self { search: self.search.max(Search::GreedyBest), hash_len: 5, ..self }
    }

    const fn new(
        search: Search,
        [table_bits, hash_len, lookahead, nice_length]: [usize; 4],
        inserts: [usize; 2],
    ) -> Self {
        Self { search, table_bits, hash_len, lookahead, nice_length, inserts }
    }
}
