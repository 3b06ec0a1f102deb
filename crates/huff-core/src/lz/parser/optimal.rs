//! The optimal parser: it takes the cheapest path through the matches at nearly every position.
//!
//! A lazy parser weighs two or three matches by a rule of thumb. This one prices each literal and
//! each length of each match by the format's [`Costs`], and keeps the cheapest way to reach each position.
//! A path ends where no match reaches further, or at a match so long that no path would leave it
//! out. That makes the output 2% to 4% smaller, in two to three times the time.

use super::Slice;
use crate::arch::matches::{Parse, RawSink, longer, near, repeats};
use crate::arch::words::padded_word_at;
use crate::code::entropy::BIT;
use crate::lz::common::{Text, skip};
use crate::lz::finder::{LONG_LEN, Rows};
use crate::lz::{Costs, Parameters, Prefix};
use crate::sequence::{MIN_MATCH, Match, RepeatOffsets, token};

/// The longest that is no match.
const TOO_SHORT: usize = MIN_MATCH as usize - 1;

/// The steps of a path are shorter than this.
const MAX_STEP_LEN: usize = 256;

/// The most positions in a path.
const MAX_PATH_LEN: usize = 1024;

/// Nearly every candidate with the right hash is longer than this, so they need no test.
const MAX_UNTESTED_LEN: usize = 4;

/// What a byte is taken to cost where long matches abound: two bits.
const PRICE_PER_BYTE: i64 = 2 * BIT as i64;

/// The last step of a path, under its price, so that the least is the cheapest.
///
/// ```text
/// bits   0-7                          8-31     32-63
///        length, or 0 for a literal   offset   price
/// ```
type Arrival = u64;

#[inline(always)]
fn arrival(price: u32, offset: u32, len: usize) -> Arrival {
    u64::from(price) << 32 | u64::from(offset) << 8 | len as u64
}

/// The length and the offset of a path's last step.
#[inline(always)]
fn step(arrival: Arrival) -> (usize, u32) {
    (usize::from(arrival as u8), arrival as u32 >> 8)
}

/// What the cheapest path to a position leaves to those that go on from it.
#[derive(Clone, Copy, Default)]
struct State {
    repeat_offsets: RepeatOffsets,
    run: u32,
}

/// Prices the matches from one position.
struct Offers<'a, C> {
    costs: &'a C,
    /// The price of the path to here, and its literals since the last match.
    price: u32,
    run: u32,
    /// The longest match so far, or one that is just too short.
    longest: Match,
    nice_length: usize,
    /// The arrivals at this position and the next ones.
    arrivals: &'a mut [Arrival; MAX_STEP_LEN],
}

impl<C: Costs> Offers<'_, C> {
    /// Prices `found` at each length over `covered`. Cheaper offsets mostly come first, so a match
    /// needs only the lengths that those lack.
    #[inline(always)]
    fn offer(&mut self, found: Match, choice: u8, covered: usize) {
        if found.len <= covered {
            return;
        }
        let (least, price_of) = self.costs.lengths(self.run, choice, found);
        let end = (found.len + 1).min(self.nice_length).min(C::MAX_LEN).min(MAX_STEP_LEN);
        for len in least.max(covered + 1)..end {
            let arrival = arrival(self.price + price_of(len), found.offset as u32, len);
            self.arrivals[len] = self.arrivals[len].min(arrival);
        }
        if found.len > self.longest.len {
            self.longest = found;
        }
    }

    /// Prices the match with the end of the prefix, `earlier`, if it may be longer than `covered`.
    #[inline(always)]
    fn offer_from(&mut self, text: &Text<'_>, earlier: &[u8], choice: u8, covered: usize) {
        let at = self.longest.start;
        if earlier.get(covered) == text.bytes.get(at + covered) {
            self.offer(text.match_with(at, earlier), choice, covered);
        }
    }

    /// Prices up to `depth` matches of each hash in the prefix.
    #[inline(always)]
    fn search(&mut self, text: &Text<'_>, Prefix { content, index }: Prefix<'_>, depth: usize) {
        let word = padded_word_at(text.bytes, self.longest.start);
        if let Some(phrases) = &index.phrases {
            phrases.each(
                content,
                word,
                2 * depth,
                #[inline(always)]
                |earlier| self.offer_from(text, earlier, token::NEW_OFFSET, TOO_SHORT),
            );
        }
        index.long.each(
            content,
            word,
            depth,
            #[inline(always)]
            |earlier| self.offer_from(text, earlier, token::NEW_OFFSET, self.longest.len),
        );
        if self.longest.len < LONG_LEN {
            index.short.each(
                content,
                word,
                depth,
                #[inline(always)]
                |earlier| self.offer_from(text, earlier, token::NEW_OFFSET, self.longest.len),
            );
        }
    }
}

/// Working memory.
pub(in crate::lz) struct Paths {
    arrivals: [Arrival; MAX_PATH_LEN + MAX_STEP_LEN],
    states: [State; MAX_PATH_LEN],
    /// The matches of the path that was chosen, last first.
    chosen: Vec<Match>,
}

impl Paths {
    #[inline(never)]
    pub fn new() -> Box<Self> {
        let (arrivals, states) = ([Arrival::MAX; _], [State::default(); _]);
        Box::new(Self { arrivals, states, chosen: Vec::with_capacity(MAX_PATH_LEN / 2) })
    }

    /// Returns the position where it paused, if it did. A step is one position searched.
    #[inline(always)]
    pub fn parse<const WAYS: usize, S: RawSink, C: Costs>(
        &mut self,
        mut table: Rows<'_, WAYS>,
        text: Text<'_>,
        parameters: Parameters,
        slice: Slice,
        costs: &mut C,
        parse: &mut Parse<'_, S>,
    ) -> Option<usize> {
        let (bytes, end) = (text.bytes, text.end.saturating_sub(TOO_SHORT));
        let mut at = slice.start(&mut table, bytes, parameters, parse.anchor());
        let (mut last_hit, mut steps) = (at, 0);
        while at < end {
            let run = (at - parse.anchor()) as u32;
            self.states[0] = State { repeat_offsets: parse.repeat_offsets(), run };
            self.arrivals[0] = arrival(costs.run(run), 0, 0);
            let (mut index, mut furthest, mut limit) = (0, 0, MAX_PATH_LEN);
            let mut long: Option<(i64, Match)> = None;
            loop {
                let (place, reached) = ((at + index, index), furthest - index);
                let found =
                    self.visit::<WAYS, S>(&mut table, &text, &parameters, costs, place, reached);
                furthest = furthest.max(index + found.len.min(C::MAX_LEN - 1));
                if found.len >= parameters.nice_length {
                    let gain = self.gain::<S, C>(costs, index, found);
                    long = long.filter(|&(most, _)| most > gain).or(Some((gain, found)));
                    limit = limit.min(index + 1 + parameters.lookahead);
                }
                index += 1;
                while long.is_none()
                    && index + 1 < furthest.min(limit)
                    && self.can_skip(index, parameters.skip_bits)
                {
                    table.insert(table.key(bytes, at + index), at + index);
                    table.prefetch(bytes, at + index + 3);
                    index += 1;
                }
                if index >= furthest.min(limit) {
                    break;
                }
                self.settle::<S>(index);
            }
            steps += index;
            if furthest == 0 {
                self.arrivals[1] = Arrival::MAX;
                // It has time for twice the patience of the other parsers.
                at += 1 + skip((at - last_hit) / 2, parameters.max_skip / 2);
                continue;
            }
            let searched = at + index;
            self.take_path(costs, parse, at, long.map_or(index, |(_, found)| found.start - at));
            self.arrivals[..furthest + 2].fill(Arrival::MAX);
            at = searched;
            if let Some((_, found)) = long {
                let found = text.extend_backwards(parse, found);
                push(costs, parse, found);
                at = found.end();
                table.insert_ends(bytes, searched..at, parameters);
            }
            if steps >= slice.max_steps {
                return Some(at);
            }
            last_hit = at;
        }
        None
    }

    /// Whether the position after `index` is at most `bits` dearer to reach. A match from `index` is
    /// then about as good from there, and one search does for both. zstd's optimal parser does the same.
    #[inline(always)]
    fn can_skip(&self, index: usize, bits: i32) -> bool {
        let price = |index: usize| (self.arrivals[index] >> 32) as i64;
        price(index + 1) <= price(index) + i64::from(bits) * BIT as i64
    }

    /// What the path to `index` and a long match from there are worth, beside others like them.
    #[inline(always)]
    fn gain<S: RawSink, C: Costs>(&self, costs: &C, index: usize, found: Match) -> i64 {
        let State { repeat_offsets, run } = self.states[index];
        let (least, price_of) = costs.lengths(run, choice::<S>(repeat_offsets, found), found);
        let price = (self.arrivals[index] >> 32) as u32 + price_of(least.max(C::MAX_LEN - 1));
        (index + found.len) as i64 * PRICE_PER_BYTE - i64::from(price)
    }

    /// Works out the state at `index`, which no cheaper path can reach any more.
    #[inline(always)]
    fn settle<S: RawSink>(&mut self, index: usize) {
        let (len, offset) = step(self.arrivals[index]);
        let mut state = self.states[index - len.max(1)];
        state.run = if len == 0 { state.run + 1 } else { 0 };
        if S::HAS_REPEATS && len > 0 {
            state.repeat_offsets.note(offset);
        }
        self.states[index] = state;
    }

    /// Prices every step from `index`, which lies at `at`. Earlier matches have `reached` so many bytes
    /// beyond that. Returns the longest match that it priced, or one of no length.
    #[inline(always)]
    fn visit<const WAYS: usize, S: RawSink>(
        &mut self,
        table: &mut Rows<'_, WAYS>,
        text: &Text<'_>,
        &Parameters { nice_length, prefix_depth, .. }: &Parameters,
        costs: &impl Costs,
        (at, index): (usize, usize),
        reached: usize,
    ) -> Match {
        let (bytes, State { repeat_offsets, run }) = (text.bytes, self.states[index]);
        let arrivals: &mut [_; MAX_STEP_LEN] =
            self.arrivals[index..].first_chunk_mut().expect("the room");
        let price = (arrivals[0] >> 32) as u32;
        let (entry, row) = table.insert(table.key(bytes, at), at);
        table.prefetch(bytes, at + 3);
        let literal = price + costs.literal(bytes[at]) + costs.run(run + 1) - costs.run(run);
        arrivals[1] = arrivals[1].min(arrival(literal, 0, 0));

        let (price, longest) =
            (price + costs.run(0), Match { start: at, len: TOO_SHORT, offset: 0 });
        let mut offers = Offers { costs, price, run, longest, nice_length, arrivals };
        let choices = 0..if S::HAS_REPEATS { token::NEW_OFFSET } else { 0 };
        for choice in choices.clone() {
            let offset = repeat_offsets.0[usize::from(choice)] as usize;
            if repeats::<{ MIN_MATCH as usize }>(bytes, at, offset) {
                offers.offer(text.match_at(at, offset), choice, offers.longest.len);
            }
        }
        let mut hits = near(&row, entry, table.reach);
        // A new offset is seldom worth its bits unless it leads further than the earlier matches do.
        // Leaving the others out is about 15% faster, and 0.3% larger.
        let mut to_beat = offers.longest.len.max(reached);
        if hits != 0 && to_beat > MAX_UNTESTED_LEN {
            // Without repeat offsets, the nearest candidate is the cheap one.
            let nearest = if S::HAS_REPEATS { 0 } else { hits & hits.wrapping_neg() };
            hits = nearest | longer(bytes, (at, to_beat), (&row, entry), hits);
        }
        while hits != 0 {
            let offset = entry.wrapping_sub(row[hits.trailing_zeros() as usize % WAYS]) as usize;
            hits &= hits - 1;
            offers.offer(text.match_at(at, offset), token::NEW_OFFSET, offers.longest.len);
            if hits != 0 && offers.longest.len > to_beat {
                to_beat = offers.longest.len;
                hits = longer(bytes, (at, to_beat), (&row, entry), hits);
            }
        }
        if let Some(prefix) = text.prefix {
            for choice in choices {
                if let Some(earlier) =
                    prefix.at_offset(at, repeat_offsets.0[usize::from(choice)] as usize)
                {
                    offers.offer_from(text, earlier, choice, TOO_SHORT);
                }
            }
            offers.search(text, prefix, prefix_depth);
        }
        if offers.longest.offset == 0 { Match::default() } else { offers.longest }
    }

    /// Adds the matches of the cheapest path to `index`, which counts from `at`.
    #[inline(always)]
    fn take_path(
        &mut self,
        costs: &mut impl Costs,
        parse: &mut Parse<'_, impl RawSink>,
        at: usize,
        mut index: usize,
    ) {
        while index > 0 {
            let (len, offset) = step(self.arrivals[index]);
            index -= len.max(1);
            if len > 0 {
                self.chosen.push(Match { start: at + index, len, offset: offset as usize });
            }
        }
        while let Some(found) = self.chosen.pop() {
            push(costs, parse, found);
        }
    }
}

/// The token's choice of offset for `found`.
#[inline(always)]
fn choice<S: RawSink>(mut repeat_offsets: RepeatOffsets, found: Match) -> u8 {
    if S::HAS_REPEATS { repeat_offsets.note(found.offset as u32) } else { token::NEW_OFFSET }
}

#[inline(always)]
fn push<S: RawSink>(costs: &mut impl Costs, parse: &mut Parse<'_, S>, found: Match) {
    let literals = &parse.source()[parse.anchor()..found.start];
    costs.add(literals, found, choice::<S>(parse.repeat_offsets(), found));
    parse.push(found);
}
