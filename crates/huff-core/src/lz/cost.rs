//! What literals and matches cost, for the optimal parser to weigh.

use crate::arch::matches::Scale;
use crate::code::entropy::{self, BIT};
use crate::sequence::{MIN_MATCH, Match, token};

/// A format's prices, in units of which a bit has [`BIT`].
///
/// A path through literals needs a price before its match is known. So it pays for its
/// [`run`](Self::run) in advance, and the match pays the rest. A `choice` is that of a token.
pub(crate) trait Costs {
    /// The lengths under this have prices. It is at most 256, and no less than a level's nice length.
    const MAX_LEN: usize;

    fn literal(&self, byte: u8) -> u32;

    /// The price of saying that there are `run` literals.
    fn run(&self, _run: u32) -> u32 {
        0
    }

    /// The least length that `found` may be cut to after `run` literals, and its price at each length.
    fn lengths(&self, run: u32, choice: u8, found: Match) -> (usize, impl Fn(usize) -> u32);

    /// Learns from a sequence that was chosen.
    fn add(&mut self, _literals: &[u8], _found: Match, _choice: u8) {}
}

/// The lengths under this have their prices ready.
const MAX_LEN: usize = 64;

/// A match is charged three bits for the time that it takes to decode. One that starts less than a vector
/// back must wait for the stores before it, and is charged more.
const TIME_PRICE: u32 = 3 * BIT as u32;
const NEAR: usize = 64;
const NEAR_TIME_PRICE: u32 = 4 * BIT as u32;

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

/// What each part of a sequence would cost, by how often the span has used it so far.
///
/// The optimal parser needs prices before the block's codes exist. So the symbols that it has chosen
/// are counted, older ones fade, and the prices follow. The alphabets are those of the coder, and a
/// token is priced whole: a sequence that repeats the last one's run, length and offset can be nearly
/// free, although each of its fields is common in other tokens too.
///
/// The model feeds on its own choices, so it can settle on a parse that is not the best. It saves the
/// second pass that would correct some of that.
pub(super) struct Learned {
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

impl Learned {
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
    fn number(&self, field: usize, number: u32) -> u32 {
        let (code, _, width) = Scale::OF_FIELDS[field].split(number);
        self.numbers[field].prices[usize::from(code)] + width * BIT as u32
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

impl Costs for Learned {
    const MAX_LEN: usize = MAX_LEN;

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    #[inline(always)]
    fn run(&self, run: u32) -> u32 {
        let more = run.checked_sub(token::MANY_LITERALS.into());
        self.runs[(run as usize).min(RUNS - 1)] + more.map_or(0, |more| self.number(0, more))
    }

    #[inline(always)]
    fn lengths(&self, run: u32, choice: u8, found: Match) -> (usize, impl Fn(usize) -> u32) {
        let by_len = &self.matches[(run as usize).min(RUNS - 1)][usize::from(choice)];
        let price = TIME_PRICE
            + if found.offset < NEAR { NEAR_TIME_PRICE } else { 0 }
            + if choice == token::NEW_OFFSET { self.number(2, found.offset as u32) } else { 0 };
        (MIN_MATCH as usize, move |len: usize| price + by_len[len])
    }

    #[inline(always)]
    fn add(&mut self, literals: &[u8], Match { len, offset, .. }: Match, choice: u8) {
        literals.iter().for_each(|&byte| self.literals.counts[usize::from(byte)] += 1);
        let (fields, numbers) =
            token::split(literals.len() as u32, len as u32, offset as u32, choice);
        self.tokens.counts[usize::from(token::join(fields))] += 1;
        for field in 0..3 {
            let (code, ..) = Scale::OF_FIELDS[field].split(numbers[field]);
            self.numbers[field].counts[usize::from(code)] +=
                u32::from(fields[field] == token::ESCAPES[field]);
        }
        self.sequences += 1;
        if self.sequences >= self.next_update {
            self.update();
        }
    }
}
