//! LZ77 sequences as one string of bits, under tables that last from block to block.
//!
//! It has next to no fixed cost, so it serves flushed messages and other blocks of few symbols.
//!
//! ```text
//! 1 bit      whether a head follows. If so:
//!   7 bits     which alphabets get a table, and whether the literals are apart
//!   for each   a table, and a byte: its escape symbol
//!   if apart   2 bytes for the count of the literals, and their section
//! until the block is full:
//!   a token, its literal length, its literals
//!   unless those filled the block: its match length, its offset
//! ```
//!
//! The escape symbol's codeword is followed by eight bits that give the real symbol, so every table
//! can code everything.
//!
//! Each codeword waits for the one before, and most are those of literals. So version 4 can take the
//! literals apart into a section, which vectors decode. That needs a table each time, and so suits a
//! block that no flushed ones follow.

mod decode;
mod defaults;
mod encode;
mod first;
mod review;

pub(crate) use decode::Decoder;
pub(crate) use encode::Encoder;
pub(crate) use first::{FirstTables, SymbolCounts};

use crate::arch::matches::{Lists, Scale};
use crate::error::Damage;

/// The three fields of a token have the first alphabets, in their order.
const TOKENS: usize = 3;
const LITERALS: usize = 4;
const ALPHABETS: usize = 5;

/// The bit of a body's first byte that says that `alphabet` gets a table.
const fn table_bit(alphabet: usize) -> u8 {
    2 << alphabet
}

/// The bit of that byte that says that the literals are in a section, and the bytes of their count.
const LITERALS_APART: u8 = table_bit(ALPHABETS);
const COUNT_LEN: usize = size_of::<u16>();

const UNKNOWN_ALPHABET: Damage = Damage("a message has a table for an unknown alphabet");

/// Refuses a `body` that only version 4 allows.
pub(crate) fn check_older(body: &[u8]) -> Result<(), Damage> {
    match body.first() {
        Some(head) if head & 1 == 1 && head & LITERALS_APART != 0 => Err(UNKNOWN_ALPHABET),
        _ => Ok(()),
    }
}

/// How many symbols of `alphabet` a block has.
fn symbol_count(lists: &Lists<'_>, alphabet: usize) -> usize {
    match alphabet {
        TOKENS => lists.tokens.len(),
        LITERALS => lists.literals.len(),
        field => lists.numbers[field].len(),
    }
}

#[inline(always)]
fn for_each_symbol(lists: &Lists<'_>, alphabet: usize, mut visit: impl FnMut(u8)) {
    match alphabet {
        TOKENS => lists.tokens.iter().copied().for_each(visit),
        LITERALS => lists.literals.iter().copied().for_each(visit),
        field => lists.numbers[field]
            .iter()
            .for_each(|&number| visit(Scale::OF_FIELDS[field].split(number).0)),
    }
}

/// A value that may be absent, on the heap. Unlike an `Option<Box<T>>`, it keeps its allocation.
struct Slot<T>(Vec<T>);

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Slot<T> {
    fn get(&self) -> Option<&T> {
        self.0.first()
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    fn get_or_insert_with(&mut self, value: impl FnOnce() -> T) -> &mut T {
        if self.0.is_empty() {
            self.0.reserve_exact(1);
            self.0.push(value());
        }
        &mut self.0[0]
    }
}

/// For each alphabet, the table that was last sent, and the one that the latest block sent.
struct Tables<T> {
    kept: [Slot<T>; ALPHABETS],
    staged: [Slot<T>; ALPHABETS],
}

impl<T> Default for Tables<T> {
    fn default() -> Self {
        Self { kept: Default::default(), staged: Default::default() }
    }
}

impl<T> Tables<T> {
    fn reset(&mut self) {
        self.kept.iter_mut().for_each(Slot::clear);
        self.unstage();
    }

    fn unstage(&mut self) {
        self.staged.iter_mut().for_each(Slot::clear);
    }

    fn stage(&mut self, alphabet: usize, table: T) {
        self.staged[alphabet].get_or_insert_with(|| table);
    }

    #[inline]
    fn of<'a>(&'a self, alphabet: usize, first: &'a [T; ALPHABETS]) -> &'a T {
        self.staged[alphabet].get().or(self.kept[alphabet].get()).unwrap_or(&first[alphabet])
    }

    #[inline]
    fn current<'a>(&'a self, first: &'a [T; ALPHABETS]) -> [&'a T; ALPHABETS] {
        std::array::from_fn(|alphabet| self.of(alphabet, first))
    }

    fn commit(&mut self) {
        for (kept, staged) in self.kept.iter_mut().zip(&mut self.staged) {
            if staged.get().is_some() {
                std::mem::swap(kept, staged);
                staged.clear();
            }
        }
    }

    fn shrink(&mut self) {
        self.staged = Default::default();
    }
}
