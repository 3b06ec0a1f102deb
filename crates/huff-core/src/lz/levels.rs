//! The table of levels: which parser each one uses, and how hard it searches each kind of data.

use super::alphabet::{Alphabet, SmallAlphabet};
use super::finder::{PHRASE_STRIDE, SHORT_LEN};

/// A parser, and the entries in a row of its hash table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strategy {
    /// The greedy parser, recording only the positions that it looks up. In a small window that is
    /// the cheapest way to gain speed.
    GreedySparse,
    Greedy,
    /// The greedy parser, taking the best match of each step.
    GreedyBest,
    /// A slower form of that, which gets more out of a few bytes.
    GreedyCareful,
    Lazy1,
    Lazy4,
    Lazy8,
    Optimal8,
    Optimal16,
}

impl Strategy {
    /// The entries in a row.
    pub const fn ways(self) -> usize {
        match self {
            Self::GreedySparse
            | Self::Greedy
            | Self::GreedyBest
            | Self::GreedyCareful
            | Self::Lazy1 => 1,
            Self::Lazy4 => 4,
            Self::Lazy8 | Self::Optimal8 => 8,
            Self::Optimal16 => 16,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Parameters {
    pub strategy: Strategy,
    /// Log2 of the most entries in the hash table, for a window of up to 1 MiB.
    pub hash_log: u8,
    /// The same for a larger window.
    pub long_hash_log: u8,
    /// The bytes that a hash covers.
    pub hash_len: usize,
    /// The same in binary data, whose matches are shorter.
    pub binary_hash_len: u8,
    /// The bytes from one step to the next. A greedy step looks at three. Beyond that it leaves some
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
    /// The most positions that are left out at a time in data without matches, a power of two.
    pub max_skip: usize,
    /// The bits that the lazy parser takes a literal to cost, from 1 to 7.
    pub literal_bits: i32,
    /// The bits that it wants a match to save.
    pub min_gain: i32,
    /// The bits that it adds to the cost of a match in a dictionary.
    pub prefix_bits: i32,
    /// The candidates for each hash in a dictionary. At 0, the lazy parser tries the short hash alone.
    pub prefix_depth: usize,
    /// The most that the optimal parser may lose by starting a match one position later. Beside half a
    /// bit, three are a third faster and 0.3% larger.
    pub skip_bits: i32,
}

/// What a level has unless its row says otherwise.
const BASE: Parameters = Parameters {
    strategy: Strategy::Lazy1,
    hash_log: 0,
    long_hash_log: 0,
    hash_len: 0,
    binary_hash_len: 0,
    stride: 1,
    binary_stride: 1,
    lookahead: 0,
    nice_length: 0,
    insert_head: 0,
    insert_tail: 0,
    max_skip: 256,
    literal_bits: 4,
    min_gain: 0,
    prefix_bits: 0,
    prefix_depth: 1,
    skip_bits: 3,
};

/// A level's effort, then its [`Parameters`] for a span, then those for a preset block.
type Row =
    (u32, Strategy, [u8; 2], [u8; 2], [u8; 2], usize, usize, [usize; 2], (usize, usize, i32));

/// Levels 2 to 9.
#[rustfmt::skip]
const LEVELS: [Row; 8] = {
    use Strategy::*;
    [
        //                 hash log   hash len   stride     look-  nice    insert      preset block:
        // effort, parser  any, long  text, bin  text, bin  ahead  length  head, tail  depth, nice, skip
        (  5, Greedy,      [15, 16],  [8, 6],    [5, 4],    0,       0,    [ 0,  0],   (  0,     0,   0)),
        (  7, GreedyBest,  [16, 17],  [7, 6],    [5, 4],    0,       0,    [ 0,  0],   (  1,     8,   3)),
        ( 14, Lazy4,       [17, 18],  [7, 6],    [1, 1],    1,      64,    [ 2,  2],   (  2,    12,   3)),
        ( 20, Lazy8,       [18, 19],  [6, 5],    [1, 1],    1,      64,    [16,  8],   (  4,    24,   2)),
        ( 26, Lazy8,       [18, 19],  [6, 5],    [1, 1],    2,     256,    [16,  8],   (  8,    48,   1)),
        ( 42, Optimal8,    [18, 20],  [6, 4],    [1, 1],    2,      16,    [32, 16],   ( 16,    96,   0)),
        ( 72, Optimal16,   [18, 21],  [5, 4],    [1, 1],    2,      24,    [16, 16],   ( 32,   128,  -1)),
        (100, Optimal16,   [18, 21],  [5, 4],    [1, 1],    2,      63,    [32, 16],   ( 64,   256,  -3)),
    ]
};

/// A level's [`Parameters`] in DEFLATE, and the items between the points at which a block may end.
type DeflateRow = (Strategy, u8, [u8; 2], u8, usize, usize, [usize; 2], usize);

/// Levels 1 to 9 of gzip, zlib and DEFLATE. Their window fits a core's cache, and has no repeat
/// offsets, so short rows and looking ahead pay more than they do above.
#[rustfmt::skip]
const DEFLATE_LEVELS: [DeflateRow; 9] = {
    use Strategy::*;
    [
        //             hash  hash len           look-  nice    insert      cell
        // parser      log   text, bin  stride  ahead  length  head, tail  items
        (GreedySparse, 13,   [7, 7],    6,      0,       0,    [  0,   0], 24576),
        (GreedyBest,   14,   [6, 6],    4,      0,       0,    [  0,   0],  8192),
        (GreedyBest,   15,   [5, 5],    3,      0,       0,    [  0,   0],  4096),
        (Lazy4,        14,   [6, 5],    1,      1,      32,    [  2,   2],  4096),
        (Lazy4,        14,   [6, 4],    1,      2,      32,    [  4,   2],  4096),
        (Lazy4,        15,   [5, 4],    1,      2,     258,    [  8,   4],  4096),
        (Lazy8,        16,   [5, 4],    1,      2,     258,    [ 32,  16],  2048),
        (Optimal8,     16,   [5, 4],    1,      2,      32,    [ 64,  64],  2048),
        (Optimal16,    17,   [5, 4],    1,      2,     128,    [256, 256],  1024),
    ]
};

/// In huff's own formats, skipping by five bits is 6% faster than by three, and under 0.2% larger.
const SPAN_SKIP_BITS: i32 = 5;

/// The bits that a literal takes in DEFLATE, in text.
const DEFLATE_LITERAL_BITS: i32 = 5;

/// `level` is from 2 to 9.
#[inline]
fn row(level: u32) -> &'static Row {
    &LEVELS[level.clamp(2, 9) as usize - 2]
}

/// About how many times as long a byte of text takes to compress at `level` as at level 1.
pub fn effort(level: u32) -> u32 {
    if level <= 1 { 1 } else { row(level).0 }
}

/// The lowest level with the lazy parser.
const FIRST_LAZY_LEVEL: u32 = 4;

/// The largest window that the table of levels is meant for.
const MAX_SHORT_WINDOW: usize = 1 << 20;

const SMALL_INPUT_HASH_LEN: usize = 6;
const THOROUGH_BINARY_HASH_LEN: u8 = 5;

/// Level 2 keeps its table to half the bytes of its window, for the sake of connections.
const WINDOW_BYTES_PER_GREEDY_ENTRY: usize = 8;

/// The greedy parser hashes a single word.
const MAX_GREEDY_HASH_LEN: usize = size_of::<u64>();

/// The bits that a literal takes in binary data, which is more than in text.
const BINARY_LITERAL_BITS: i32 = 5;
/// Positions deep inside a match seldom start a better one there, so the lazy parser records this
/// many times fewer of them.
const BINARY_INSERT_DIVISOR: usize = 4;

/// In a small alphabet, a match must save this many bits to be more than chance.
const SMALL_ALPHABET_MIN_GAIN: i32 = 8;
/// Its hashes are long, so a longer step than this would miss the matches between two changes.
const SMALL_ALPHABET_MAX_SKIP: usize = 16;

/// In a long block, rare far offsets get long codes, and literals short ones.
const LONG_BLOCK_PREFIX_BITS: i32 = 16;

impl Parameters {
    /// Level 2 in a short block that is a whole frame. It has no time to weigh matches.
    pub(super) const WHOLE: Self = Self { hash_len: 5, insert_tail: 2, literal_bits: 6, ..BASE };

    /// The same after a trained dictionary.
    pub(super) const PRESET: Self = Self {
        hash_len: SHORT_LEN,
        stride: PHRASE_STRIDE as u8,
        insert_tail: 0,
        prefix_depth: 0,
        ..Self::WHOLE
    };

    /// The parameters for a preset block at the higher levels, which know its exact costs.
    #[inline]
    pub(super) fn of_preset(level: u32) -> Option<Self> {
        let &(.., (prefix_depth, nice_length, skip_bits)) = row(level);
        (prefix_depth > 0).then_some(Self {
            strategy: Strategy::Optimal8,
            hash_len: 4,
            nice_length,
            insert_head: 4,
            insert_tail: 4,
            prefix_depth,
            skip_bits,
            ..BASE
        })
    }

    /// `level` is from 2 to 9.
    pub fn of(level: u32) -> Self {
        let &(_, strategy, logs, hash_lens, strides, lookahead, nice_length, inserts, _) =
            row(level);
        Self {
            strategy,
            hash_log: logs[0],
            long_hash_log: logs[1],
            hash_len: hash_lens[0].into(),
            binary_hash_len: hash_lens[1],
            stride: strides[0],
            binary_stride: strides[1],
            lookahead,
            nice_length,
            insert_head: inserts[0],
            insert_tail: inserts[1],
            skip_bits: SPAN_SKIP_BITS,
            ..BASE
        }
    }

    /// The parameters for DEFLATE at `level`, from 1 to 9, and the items in a cell of its blocks.
    pub fn of_deflate(level: u32) -> (Self, usize) {
        let (strategy, hash_log, hash_lens, stride, lookahead, nice_length, inserts, cell_len) =
            DEFLATE_LEVELS[level.clamp(1, 9) as usize - 1];
        let parameters = Self {
            strategy,
            hash_log,
            hash_len: hash_lens[0].into(),
            binary_hash_len: hash_lens[1],
            stride,
            binary_stride: stride,
            lookahead,
            nice_length,
            insert_head: inserts[0],
            insert_tail: inserts[1],
            literal_bits: DEFLATE_LITERAL_BITS,
            ..BASE
        };
        (parameters, cell_len)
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
        self.strategy < Strategy::Lazy1
    }

    /// The parameters for a block that is looked up in a dictionary. A match there often starts just
    /// after a shorter one in the block, so the greedy levels run the lazy parser on their table.
    pub fn for_prefix(self) -> Self {
        if self.strategy > Strategy::Lazy4 {
            return self;
        }
        Self {
            strategy: self.strategy.max(Strategy::Lazy1),
            stride: 1,
            lookahead: 2,
            nice_length: 64,
            insert_head: 2,
            insert_tail: 2,
            ..self
        }
    }

    /// The parameters for a block that repays tables of its own.
    pub fn for_long_block(self) -> Self {
        Self { prefix_bits: LONG_BLOCK_PREFIX_BITS, ..self }
    }

    /// The parameters for messages. They have few bytes to match, and their framing and transport
    /// cost more than their search. One is mostly like the last, so a lazy parser that looks further
    /// ahead only leaves the offset that is nearly free.
    pub fn for_messages(self) -> Self {
        let lookahead = if self.strategy == Strategy::Lazy8 { 1 } else { self.lookahead };
        let strategy = self.strategy.max(Strategy::GreedyCareful);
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
                max_skip: SMALL_ALPHABET_MAX_SKIP,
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

    /// The most entries in the hash table, which is a power of two.
    pub fn table_len(self, window: usize) -> usize {
        let bytes_per_entry =
            if self.strategy == Strategy::Greedy { WINDOW_BYTES_PER_GREEDY_ENTRY } else { 1 };
        (window / bytes_per_entry).next_power_of_two().min(1 << self.hash_log)
    }
}
