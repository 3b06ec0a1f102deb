//! What each part of a sequence would cost, by how often the span has used it so far.

use crate::arch::matches::{MIN_MATCH, Scale, token};
use crate::code::entropy::{self, BIT};

/// The lengths under this have their prices ready.
pub(super) const MAX_LEN: usize = 256;

/// The sequences between two updates: few at the start of a span, where little is known.
const UPDATE_INTERVAL: [u32; 2] = [32, 1024];
/// An alphabet's counts are halved once they add up to this.
const MEMORY: u32 = 1 << 14;

/// The symbols of one alphabet.
struct Alphabet<const LEN: usize> {
    counts: [u32; LEN],
    prices: [u32; LEN],
}

impl<const LEN: usize> Alphabet<LEN> {
    fn new() -> Self {
        Self { counts: [0; LEN], prices: [0; LEN] }
    }

    /// `alike` is about how many symbols are in use: each gets a count of one to start with.
    fn update(&mut self, alike: u32) {
        let total = self.counts.iter().sum::<u32>();
        let all = entropy::log2((total + alike).into());
        for (price, count) in self.prices.iter_mut().zip(&mut self.counts) {
            // A codeword has a bit at least.
            *price = (all - entropy::log2((*count + 1).into())).max(BIT) as u32;
            *count >>= u32::from(total >= MEMORY);
        }
    }
}

/// Prices in 256ths of a bit. A token is priced in two parts, so that a path through literals has
/// its price before its match is known.
pub(super) struct CostModel {
    literals: Alphabet<256>,
    /// The literal length of a token, and the rest of it.
    runs: Alphabet<4>,
    matches: Alphabet<64>,
    numbers: [Alphabet<256>; 3],
    /// For each choice of offset, all that a match of each length costs but a new offset's number.
    pub lens: [[u32; MAX_LEN]; 4],
    sequences: u32,
    next_update: u32,
}

impl CostModel {
    pub fn new() -> Self {
        let mut prices = Self {
            literals: Alphabet::new(),
            runs: Alphabet::new(),
            matches: Alphabet::new(),
            numbers: [(); 3].map(|()| Alphabet::new()),
            lens: [[0; MAX_LEN]; 4],
            sequences: 0,
            next_update: 0,
        };
        prices.update();
        prices
    }

    #[inline(always)]
    pub fn literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    /// The price of saying that there are `run` literals.
    #[inline(always)]
    pub fn run(&self, run: u32) -> u32 {
        let more = run.checked_sub(token::MANY_LITERALS.into());
        self.runs.prices[run.min(3) as usize] + more.map_or(0, |more| self.number(0, more))
    }

    #[inline(always)]
    pub fn offset(&self, offset: u32) -> u32 {
        self.number(2, offset)
    }

    #[inline(always)]
    fn number(&self, field: usize, number: u32) -> u32 {
        let (code, _, width) = Scale::OF_FIELDS[field].split(number);
        self.numbers[field].prices[usize::from(code)] + width * BIT as u32
    }

    /// Counts a sequence.
    pub fn add(&mut self, literals: &[u8], len: u32, offset: u32, choice: u8) {
        literals.iter().for_each(|&byte| self.literals.counts[usize::from(byte)] += 1);
        let (fields, numbers) = token::split(literals.len() as u32, len, offset, choice);
        self.runs.counts[usize::from(fields[0])] += 1;
        self.matches.counts[usize::from(token::join(fields) >> 2)] += 1;
        for field in (0..3).filter(|&field| fields[field] == token::ESCAPES[field]) {
            let (code, ..) = Scale::OF_FIELDS[field].split(numbers[field]);
            self.numbers[field].counts[usize::from(code)] += 1;
        }
        self.sequences += 1;
        if self.sequences >= self.next_update {
            self.update();
        }
    }

    #[inline(never)]
    fn update(&mut self) {
        self.next_update =
            self.sequences + self.sequences.clamp(UPDATE_INTERVAL[0], UPDATE_INTERVAL[1]);
        self.literals.update(128);
        self.runs.update(4);
        self.matches.update(32);
        self.numbers.iter_mut().for_each(|numbers| numbers.update(32));
        for choice in 0..4 {
            for len in MIN_MATCH..MAX_LEN as u32 {
                let (fields, numbers) = token::split(0, len, 1, choice);
                let more =
                    if fields[1] == token::LONG_MATCH { self.number(1, numbers[1]) } else { 0 };
                self.lens[usize::from(choice)][len as usize] =
                    self.matches.prices[usize::from(token::join(fields) >> 2)] + more;
            }
        }
    }
}
