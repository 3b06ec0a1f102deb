//! What each part of a sequence would cost, by how often the span has used it so far.
//!
//! The optimal parser needs prices before the block's codes exist. So the symbols that it has chosen
//! are counted, older ones fade, and the prices follow. The alphabets are those of the coder, and a
//! token is priced whole: a sequence that repeats the last one's run, length and offset can be nearly
//! free, although each of its fields is common in other tokens too.
//!
//! The model feeds on its own choices, so it can settle on a parse that is not the best. It saves the
//! second pass that would correct some of that.

use crate::arch::matches::{MIN_MATCH, Scale, token};
use crate::code::entropy::{self, BIT};

/// The lengths under this have their prices ready.
pub(super) const MAX_LEN: usize = 64;

/// The sequences between two updates: few at the start of a span, where little is known.
const MIN_UPDATE_INTERVAL: u32 = 32;
const MAX_UPDATE_INTERVAL: u32 = 1024;
/// An alphabet's counts are halved once they add up to this.
const MEMORY: u32 = 1 << 14;

/// About how many symbols of each alphabet are in use. Each starts with a count of one.
const LITERALS_IN_USE: u32 = 128;
const TOKENS_IN_USE: u32 = 128;
const CODES_IN_USE: u32 = 32;

/// A codeword has a bit at least, but a symbol that is nearly alone is taken out as runs.
const MIN_PRICE: u64 = BIT / 2;

/// The values of a token's literal length and of its choice of offset.
const RUNS: usize = token::MANY_LITERALS as usize + 1;
const CHOICES: usize = token::NEW_OFFSET as usize + 1;

/// The symbols of one alphabet.
struct Alphabet {
    counts: [u32; 256],
    prices: [u32; 256],
}

impl Alphabet {
    const NEW: Self = Self { counts: [0; _], prices: [0; _] };

    #[inline(always)]
    fn update(&mut self, in_use: u32) {
        let total = self.counts.iter().sum::<u32>();
        let all = entropy::log2((total + in_use).into());
        for (price, count) in self.prices.iter_mut().zip(&mut self.counts) {
            *price = (all - entropy::log2((*count + 1).into())).max(MIN_PRICE) as u32;
            *count >>= u32::from(total >= MEMORY);
        }
    }
}

/// Prices in 256ths of a bit.
///
/// A path through literals needs a price before its match is known. So it pays its share of the token
/// in advance, and the match pays the rest.
pub(super) struct CostModel {
    literals: Alphabet,
    tokens: Alphabet,
    numbers: [Alphabet; 3],
    /// The share of a token that each literal length pays in advance.
    runs: [u32; RUNS],
    /// For each literal length and choice of offset, the rest of what a match of each length costs,
    /// except a new offset's number.
    matches: [[[u32; MAX_LEN]; CHOICES]; RUNS],
    sequences: u32,
    next_update: u32,
}

impl CostModel {
    pub fn new() -> Self {
        let mut model = Self {
            literals: Alphabet::NEW,
            tokens: Alphabet::NEW,
            numbers: [Alphabet::NEW; 3],
            runs: [0; _],
            matches: [[[0; _]; _]; _],
            sequences: 0,
            next_update: 0,
        };
        model.update();
        model
    }

    #[inline(always)]
    pub fn literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    /// The price of saying that there are `run` literals.
    #[inline(always)]
    pub fn run(&self, run: u32) -> u32 {
        let more = run.checked_sub(token::MANY_LITERALS.into());
        self.runs[(run as usize).min(RUNS - 1)] + more.map_or(0, |more| self.number(0, more))
    }

    /// The prices of the matches after `run` literals, by choice of offset and length.
    #[inline(always)]
    pub fn matches(&self, run: u32) -> &[[u32; MAX_LEN]; CHOICES] {
        &self.matches[(run as usize).min(RUNS - 1)]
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
        self.tokens.counts[usize::from(token::join(fields))] += 1;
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
            self.sequences + self.sequences.clamp(MIN_UPDATE_INTERVAL, MAX_UPDATE_INTERVAL);
        let mut run_counts = [1; RUNS];
        for (token, &count) in (0..=u8::MAX).zip(&self.tokens.counts) {
            run_counts[usize::from(token::fields(token)[0])] += u64::from(count);
        }
        let all = entropy::log2(run_counts.iter().sum());
        self.runs = run_counts.map(|count| (all - entropy::log2(count)) as u32);
        self.literals.update(LITERALS_IN_USE);
        self.tokens.update(TOKENS_IN_USE);
        self.numbers.iter_mut().for_each(|numbers| numbers.update(CODES_IN_USE));
        for len in MIN_MATCH..MAX_LEN as u32 {
            let ([_, field, _], [_, number, _]) = token::split(0, len, 1, 0);
            let more = if field == token::LONG_MATCH { self.number(1, number) } else { 0 };
            for (run, matches) in (0..).zip(&mut self.matches) {
                for (choice, lens) in (0..).zip(matches) {
                    let token = self.tokens.prices[usize::from(token::join([run, field, choice]))];
                    lens[len as usize] = token.saturating_sub(self.runs[usize::from(run)]) + more;
                }
            }
        }
    }
}
