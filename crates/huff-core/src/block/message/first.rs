//! The tables that a trained dictionary starts each span with, in place of the default ones.

use std::sync::OnceLock;

use super::{ALPHABETS, decode, defaults, encode, for_each_symbol};
use crate::arch::matches::Lists;
use crate::block::{table, take};
use crate::code::canonical::Canonical;
use crate::code::lengths::{self, MAX_LEN};
use crate::error::Damage;

/// The alphabet of offset codes.
const OFFSETS: usize = 2;
/// The default table counts for this fraction of the samples, so that nothing gets very expensive.
/// For offsets it counts as much as they do: a connection's history is in no sample.
const DEFAULT_WEIGHT_DIVISOR: u64 = 16;
/// What the weights of a fitted table add up to, at most.
const TOTAL_WEIGHT: u64 = 1 << 20;

/// Each alphabet's code and escape symbol. What coders need of them is built when first used.
pub(crate) struct FirstTables {
    codes: Vec<(Canonical, u8)>,
    encoding: OnceLock<[encode::Table; ALPHABETS]>,
    decoding: OnceLock<[decode::Table; ALPHABETS]>,
}

impl FirstTables {
    /// Takes the tables from the front of `bytes`.
    pub fn read(bytes: &mut &[u8]) -> Result<Self, Damage> {
        let codes = (0..ALPHABETS).map(|_| Ok((table::read(bytes)?, take(bytes, 1)?[0])));
        let codes = codes.collect::<Result<_, Damage>>()?;
        Ok(Self { codes, encoding: OnceLock::new(), decoding: OnceLock::new() })
    }

    /// Whether every symbol can be written: a body's own tables need not promise that.
    pub fn have_escapes(&self) -> bool {
        self.codes
            .iter()
            .all(|(code, escape)| code.by_length().any(|level| level.2.contains(escape)))
    }

    pub(super) fn encoding(&self) -> &[encode::Table; ALPHABETS] {
        self.encoding.get_or_init(|| self.build(encode::Table::new))
    }

    pub(super) fn decoding(&self) -> &[decode::Table; ALPHABETS] {
        self.decoding.get_or_init(|| self.build(decode::Table::new))
    }

    fn build<T>(&self, make: fn(Canonical, u8) -> T) -> [T; ALPHABETS] {
        std::array::from_fn(|alphabet| make(self.codes[alphabet].0.clone(), self.codes[alphabet].1))
    }
}

/// The symbols of a trainer's samples.
pub(crate) struct SymbolCounts([[u64; 256]; ALPHABETS]);

impl Default for SymbolCounts {
    fn default() -> Self {
        Self([[0; 256]; ALPHABETS])
    }
}

impl SymbolCounts {
    /// The most bytes that [`write_tables`](Self::write_tables) adds.
    pub const MAX_TABLES_LEN: usize = ALPHABETS * (table::MAX_TABLE_LEN + 1);

    pub fn add(&mut self, lists: &Lists<'_>) {
        for (alphabet, counts) in self.0.iter_mut().enumerate() {
            for_each_symbol(lists, alphabet, |symbol| counts[usize::from(symbol)] += 1);
        }
    }

    /// Appends the tables that suit these symbols, as [`FirstTables::read`] takes them.
    pub fn write_tables(&self, out: &mut Vec<u8>) {
        for (alphabet, counts) in self.0.iter().enumerate() {
            let (default, escape) = defaults::table(alphabet);
            let total = counts.iter().sum::<u64>().max(1);
            let divisor = if alphabet == OFFSETS { 1 } else { DEFAULT_WEIGHT_DIVISOR };
            let weights = std::array::from_fn(|symbol| {
                let prior = if default[symbol] > 0 { TOTAL_WEIGHT >> default[symbol] } else { 0 };
                (counts[symbol] * TOTAL_WEIGHT / total + prior / divisor) as u32
            });
            let fitted = lengths::quick(&weights, (TOTAL_WEIGHT >> (MAX_LEN - 3)) as u32);
            // A table cannot say that every byte has eight bits.
            let mut bytes = [0; 256];
            let len = table::write(if fitted == [8; 256] { &default } else { &fitted }, &mut bytes);
            out.extend(&bytes[..len]);
            out.push(escape);
        }
    }
}
