//! Finds the cheapest path through a short block's matches. The dictionary's codes are fixed, so
//! the costs are exact. Each position keeps only its cheapest arrival.

use crate::arch::matches::{MIN_MATCH, common_prefix};
use crate::block::preset::{Buffer, EncodeTables, Match, PADDING};
use crate::dictionary::Trained;
use crate::dictionary::chains::{Chain, Chains};

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many candidates are taken from each chain.
    search_depth: usize,
    /// The positions within a match of this length are not searched.
    nice_length: usize,
    /// Nor is a position if the next one costs less than this many bits more.
    skip_bits: i32,
}

impl Effort {
    /// Gives `None` for the levels that parse greedily.
    pub fn of(level: u32) -> Option<Self> {
        let (search_depth, nice_length, skip_bits) = match level {
            ..=2 => return None,
            3 => (1, 8, 4),
            4 => (2, 12, 3),
            5 => (4, 24, 2),
            6 => (8, 48, 1),
            7 => (16, 96, 1),
            8 => (32, 128, 0),
            _ => (128, 256, -4),
        };
        Some(Self { search_depth, nice_length, skip_bits })
    }
}

/// The cheapest known way to reach a position.
#[derive(Clone, Copy, Default)]
struct Arrival {
    /// With those of the run so far, as if a match followed.
    bits: i32,
    /// The length of the match that ends here, or else of the run of literals that does.
    len: u16,
    run: u16,
    offset: u32,
}

#[derive(Default)]
pub(super) struct Parser {
    local: Chain<4>,
    arrivals: Vec<Arrival>,
}

impl Parser {
    /// Finds the matches in the first `end` bytes of `raw`.
    #[inline(always)]
    pub fn parse(
        &mut self,
        effort: Effort,
        dictionary: Trained<'_>,
        (raw, end): (&Buffer, usize),
        matches: &mut Vec<Match>,
    ) {
        let (tables, content, chains) =
            (dictionary.encode_tables(), dictionary.padded_content(), dictionary.chains());
        let run_bits = |run: u16| tables.runs.of(run.into()).width as i32;
        self.local.clear(end);
        self.arrivals.clear();
        self.arrivals.resize(end + 1, Arrival { bits: i32::MAX, ..Arrival::default() });
        self.arrivals[0].bits = 0;
        let mut at = 0;
        while at < end {
            let arrivals = &mut self.arrivals[at..];
            let Arrival { bits, run, .. } = arrivals[0];
            let is_promising = arrivals[1].bits >= bits + effort.skip_bits;
            let literal_bits = tables.literals[usize::from(raw.0[at])].width as i32;
            let bits = bits + literal_bits + run_bits(run + 1) - run_bits(run);
            if bits < arrivals[1].bits {
                arrivals[1] = Arrival { bits, len: 0, run: run + 1, offset: 0 };
            }
            let mut search =
                Search { tables, content, raw, at, arrivals, longest: MIN_MATCH as usize - 1 };
            if is_promising {
                search.run(&self.local, chains, effort.search_depth);
            }
            let next = at + if search.longest >= effort.nice_length { search.longest } else { 1 };
            (at..next).for_each(|at| self.local.insert(&raw.0, at));
            at = next;
        }
        while at > 0 {
            let Arrival { len, run, offset, .. } = self.arrivals[at];
            at -= usize::from(len + run);
            if len > 0 {
                matches.push(Match { start: at as u16, len, offset });
            }
        }
        matches.reverse();
    }
}

/// The search at one position.
struct Search<'a> {
    tables: &'a EncodeTables,
    content: &'a [u8],
    raw: &'a Buffer,
    at: usize,
    /// From `at` to the end of the block.
    arrivals: &'a mut [Arrival],
    longest: usize,
}

impl Search<'_> {
    /// The cheap sources come first. The others count only where they reach further.
    #[inline(always)]
    fn run(&mut self, local: &Chain<4>, chains: &Chains, depth: usize) {
        let word = self.raw.word(self.at);
        for position in local.candidates(word, depth) {
            self.consider(&self.raw.0[position..], self.at - position, self.longest + 1);
        }
        for position in chains.phrases.candidates(word, 2 * depth) {
            self.consider_content(position, MIN_MATCH as usize);
        }
        for position in chains.long.candidates(word, depth) {
            self.consider_content(position, self.longest + 1);
        }
        if self.longest < size_of::<u64>() {
            for position in chains.short.candidates(word, depth) {
                self.consider_content(position, self.longest + 1);
            }
        }
    }

    #[inline(always)]
    fn consider_content(&mut self, position: usize, least: usize) {
        let earlier = &self.content[position..];
        self.consider(earlier, earlier.len() - PADDING + self.at, least);
    }

    /// Tries the match with the padded `earlier`, at each length from `least`.
    #[inline(always)]
    fn consider(&mut self, earlier: &[u8], offset: usize, least: usize) {
        let here = &self.raw.0[self.at..];
        let most = (self.arrivals.len() - 1).min(earlier.len() - PADDING);
        if least > most || earlier[least - 1] != here[least - 1] {
            return;
        }
        let len = common_prefix(earlier, here).min(most);
        if len < least {
            return;
        }
        let offset = offset as u32;
        let source = self.tables.source(Match { start: self.at as u16, len: len as u16, offset });
        let before =
            self.arrivals[0].bits + (source.bits.width + self.tables.runs.of(0).width) as i32;
        for len in least.max(source.min_len)..len + 1 {
            let bits = before + self.tables.lens.of(len - source.min_len).width as i32;
            if bits < self.arrivals[len].bits {
                self.arrivals[len] = Arrival { bits, len: len as u16, run: 0, offset };
            }
        }
        self.longest = self.longest.max(len);
    }
}
