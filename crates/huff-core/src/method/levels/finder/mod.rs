//! Turns a block into sequences. Every finder does a bounded amount of work for each byte.

mod greedy;
mod lazy;
mod probe;
mod table;

use table::Table;

use crate::arch::matches::Recent;
use crate::arch::vectorised;
use crate::block::matches::Sequence;
use crate::method::Source;

/// How hard a level searches.
#[derive(Clone, Copy)]
struct Effort {
    /// The entries of a row, where 0 is the greedy finder.
    ways: usize,
    /// The most entries in the table, as a power of two.
    table_bits: u32,
    /// The bytes that a hash covers.
    hash_len: usize,
    /// How many recent offsets are tried.
    recent: usize,
    /// How many later places may displace a match.
    lookahead: usize,
    /// A match of this length ends the search.
    long_enough: usize,
    /// How many places at the start and at the end of a match go into the table.
    inserts: [usize; 2],
}

impl Effort {
    const fn of(
        [ways, table_bits, hash_len, recent, lookahead, long_enough, head, tail]: [usize; 8],
    ) -> Self {
        let (table_bits, inserts) = (table_bits as u32, [head, tail]);
        Self { ways, table_bits, hash_len, recent, lookahead, long_enough, inserts }
    }
}

/// From level 2 on, in the order of the fields.
const LEVELS: [[usize; 8]; 8] = [
    [0, 15, 7, 0, 0, 0, 0, 0],
    [2, 16, 6, 1, 0, 32, 4, 4],
    [4, 17, 6, 2, 1, 32, 8, 8],
    [8, 18, 6, 3, 1, 64, 16, 16],
    [16, 18, 5, 3, 1, 64, 64, 32],
    [16, 19, 5, 3, 2, 128, 128, 128],
    [32, 20, 5, 3, 2, 256, 256, 256],
    [64, 20, 5, 3, 2, 256, 256, 256],
];

/// The least effort for messages. Framing and the transport cost more than their search does.
const MESSAGES: [usize; 8] = [4, 15, 5, 3, 1, 64, 64, 64];

/// A block of this length ends the effort for messages, for the rest of its span.
const MIN_BULK_LEN: usize = 4096;

/// Level 2 keeps its table to half the bytes of its window, for the sake of connections.
const WINDOW_BYTES_PER_FAST_ENTRY: usize = 8;

pub(super) struct Finder {
    level: Effort,
    window: usize,
    max_table_len: usize,
    /// Whether this span has had a block too long for a message.
    bulk: bool,
    table: Table,
    sequences: Vec<Sequence>,
}

impl Finder {
    /// `level` is from 2 to 9.
    pub fn new(level: u32, window: usize) -> Self {
        let level = Effort::of(LEVELS[level as usize - 2]);
        let sparseness = if level.ways == 0 { WINDOW_BYTES_PER_FAST_ENTRY } else { 1 };
        let max_table_len = (window / sparseness).next_power_of_two().min(1 << level.table_bits);
        Self {
            level,
            window,
            max_table_len,
            bulk: false,
            table: Table::default(),
            sequences: Vec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.table.reset();
        self.bulk = false;
    }

    pub fn shrink(&mut self) {
        self.sequences = Vec::new();
    }

    /// The sequences that make up the start of the block. Literals make up the rest.
    pub fn sequences(&self) -> &[Sequence] {
        &self.sequences
    }

    /// Starts on a new block.
    pub fn begin(&mut self, source: Source<'_>) {
        self.bulk |= source.block().len() >= MIN_BULK_LEN;
        self.sequences.clear();
    }

    /// Adds the sequences for `source` after its first `done` bytes, which those so far make up.
    /// Returns how many bytes all make up.
    pub fn parse(&mut self, source: Source<'_>, done: usize, recent: Recent) -> usize {
        let messages = Effort::of(MESSAGES);
        let effort =
            if self.bulk || self.level.ways > messages.ways { self.level } else { messages };
        let sequences = std::mem::take(&mut self.sequences);
        let parse = Parse { bytes: source.bytes, anchor: source.start + done, recent, sequences };
        let parse = match effort.ways {
            0 => {
                let table =
                    self.table.rows(source, effort.hash_len, self.max_table_len, self.window);
                vectorised(
                    #[inline(always)]
                    move || {
                        let mut parse = parse;
                        greedy::parse(table, &mut parse);
                        parse
                    },
                )
            }
            2 => self.lazy::<2>(source, effort, parse),
            4 => self.lazy::<4>(source, effort, parse),
            8 => self.lazy::<8>(source, effort, parse),
            16 => self.lazy::<16>(source, effort, parse),
            32 => self.lazy::<32>(source, effort, parse),
            _ => self.lazy::<64>(source, effort, parse),
        };
        self.sequences = parse.sequences;
        parse.anchor - source.start
    }

    fn lazy<'a, const WAYS: usize>(
        &mut self,
        source: Source<'_>,
        effort: Effort,
        parse: Parse<'a>,
    ) -> Parse<'a> {
        let table =
            self.table.rows::<WAYS>(source, effort.hash_len, self.max_table_len, self.window);
        vectorised(
            #[inline(always)]
            move || {
                let mut parse = parse;
                lazy::parse(table, &effort, &mut parse);
                parse
            },
        )
    }
}

/// A block on its way to sequences.
struct Parse<'a> {
    /// The history, then the block.
    bytes: &'a [u8],
    /// Where the sequences so far end.
    anchor: usize,
    recent: Recent,
    sequences: Vec<Sequence>,
}

impl Parse<'_> {
    /// Adds the match at `at`, with as many of the literals before it as match too.
    #[inline(always)]
    fn push(&mut self, at: usize, len: usize, offset: usize) {
        let mut start = at;
        while start - offset >= 8 {
            let unequal = word_at(self.bytes, start - 8) ^ word_at(self.bytes, start - offset - 8);
            let equal = (unequal.leading_zeros() as usize / 8).min(start - self.anchor);
            start -= equal;
            if equal < 8 {
                break;
            }
        }
        let [literals, len, offset] =
            [start - self.anchor, at + len - start, offset].map(|n| n as u32);
        self.sequences.push(Sequence { literals, len, offset });
        self.anchor = start + len as usize;
    }
}

/// How far to move after a place without a match. It grows as they go on, so that data without
/// repeats costs little.
struct Stride(usize);

impl Stride {
    /// The stride grows by one after this many misses, at first, and then ever faster.
    const PATIENCE: usize = 64;
    /// It swings between this and half of it, so that a long repeat is met in any phase.
    const MAX: usize = 512;

    #[inline(always)]
    fn new() -> Self {
        Self(Self::PATIENCE)
    }

    #[inline(always)]
    fn next(&mut self) -> usize {
        let stride = self.0 / Self::PATIENCE;
        self.0 += stride;
        if stride > Self::MAX {
            std::hint::cold_path();
            self.0 /= 2;
        }
        stride
    }
}

/// The eight bytes at `at`.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().expect("eight bytes"))
}

/// The same, with zeros for those past the end.
#[inline(always)]
fn padded_word_at(bytes: &[u8], at: usize) -> u64 {
    #[cold]
    fn last(bytes: &[u8]) -> u64 {
        bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    if at + 8 <= bytes.len() { word_at(bytes, at) } else { last(&bytes[at..]) }
}
