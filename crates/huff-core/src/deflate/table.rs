//! The table of a dynamic block: its code lengths, in runs, under a small code of their own
//! (RFC 1951, section 3.2.7).

use super::code;
use crate::arch::bits::Writer;
use crate::arch::deflate::{END_OF_BLOCK, FIRST_DISTANCE, SYMBOLS};

/// The small code's symbols: the lengths 0 to 15, and these three runs.
const RUN_SYMBOLS: usize = 19;
const SAME: Run = Run { symbol: 16, least: 3, extra_bits: 2 };
const FEW_ZEROS: Run = Run { symbol: 17, least: 3, extra_bits: 3 };
const MANY_ZEROS: Run = Run { symbol: 18, least: 11, extra_bits: 7 };
const EXTRA_BITS: [u8; RUN_SYMBOLS] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 3, 7];
const MAX_RUN_BITS: usize = 7;

/// The order in which the small code's lengths are sent, and how many of them at least.
const ORDER: [usize; RUN_SYMBOLS] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MIN_SENT: usize = 4;

/// The widths of the three counts that open a table, and of each of the small code's lengths.
const COUNT_BITS: [u32; 3] = [5, 5, 4];
const LEN_BITS: u32 = 3;

struct Run {
    symbol: u8,
    least: usize,
    extra_bits: u8,
}

pub(super) struct Table {
    /// The lengths that are sent of each code, beyond the fewest: literals, distances and runs.
    sent: [usize; 3],
    /// Symbols of the small code, each with its extra bits.
    runs: [(u8, u8); SYMBOLS],
    run_count: usize,
    counts: [u32; RUN_SYMBOLS],
    lens: [u8; RUN_SYMBOLS],
}

impl Table {
    /// The end of a block and some distance have a code in `lens`.
    pub fn new(lens: &[u8; SYMBOLS]) -> Self {
        let (literals, distances) = lens.split_at(FIRST_DISTANCE);
        let (literals, distances) = (trimmed(literals), trimmed(distances));
        let mut table = Self {
            sent: [literals.len() - (END_OF_BLOCK + 1), distances.len() - 1, 0],
            runs: [(0, 0); _],
            run_count: 0,
            counts: [0; _],
            lens: [0; _],
        };
        for equal in [literals, distances].into_iter().flat_map(|lens| lens.chunk_by(u8::eq)) {
            table.push_equal(equal[0], equal.len());
        }
        code::assign_lens(&table.counts, MAX_RUN_BITS, &mut table.lens);
        let sent = trimmed(&ORDER.map(|symbol| table.lens[symbol])).len();
        table.sent[2] = sent.saturating_sub(MIN_SENT);
        table
    }

    fn push_equal(&mut self, len: u8, mut count: usize) {
        if len == 0 {
            count = self.push_runs(&MANY_ZEROS, count);
            count = self.push_runs(&FEW_ZEROS, count);
        } else {
            self.push(len, 0);
            count = self.push_runs(&SAME, count - 1);
        }
        (0..count).for_each(|_| self.push(len, 0));
    }

    /// Covers what it can of `count` lengths with such runs, and returns how many are left.
    fn push_runs(&mut self, run: &Run, mut count: usize) -> usize {
        while count >= run.least {
            let more = (count - run.least).min((1 << run.extra_bits) - 1);
            self.push(run.symbol, more as u8);
            count -= run.least + more;
        }
        count
    }

    fn push(&mut self, symbol: u8, extra: u8) {
        self.runs[self.run_count] = (symbol, extra);
        self.run_count += 1;
        self.counts[usize::from(symbol)] += 1;
    }

    /// The bits that it takes.
    pub fn cost(&self) -> usize {
        COUNT_BITS.iter().sum::<u32>() as usize
            + (MIN_SENT + self.sent[2]) * LEN_BITS as usize
            + code::cost(&self.counts, &self.lens)
            + code::cost(&self.counts, &EXTRA_BITS)
    }

    pub fn write(&self, out: &mut Writer<'_>) {
        self.sent.iter().zip(COUNT_BITS).for_each(|(&sent, bits)| out.put(sent as u64, bits));
        for &symbol in &ORDER[..MIN_SENT + self.sent[2]] {
            out.put(self.lens[symbol].into(), LEN_BITS);
            out.flush();
        }
        let mut words = [0; RUN_SYMBOLS];
        code::assign_words(&self.lens, &mut words);
        for &(symbol, extra) in &self.runs[..self.run_count] {
            let symbol = usize::from(symbol);
            out.put(words[symbol].into(), self.lens[symbol].into());
            out.put(extra.into(), EXTRA_BITS[symbol].into());
            out.flush();
        }
    }
}

/// `lens` without the zeros at its end.
fn trimmed(lens: &[u8]) -> &[u8] {
    &lens[..lens.iter().rposition(|&len| len > 0).map_or(0, |last| last + 1)]
}
