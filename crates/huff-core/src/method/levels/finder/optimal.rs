//! The optimal parser: it takes the cheapest path through the matches at nearly every position.
//!
//! A lazy parser weighs two or three matches by a rule of thumb. This one prices each literal and
//! each length of each match by a [`CostModel`], and keeps the cheapest way to reach each position.
//! A path ends where no match reaches further, or at a match so long that no path would leave it
//! out. That makes the output 2% to 4% smaller, in two to three times the time.

use super::cost_model::{CostModel, MAX_LEN};
use super::table::Rows;
use super::{Parameters, Slice, Stride, padded_word_at};
use crate::arch::matches::{
    MIN_MATCH, RepeatOffsets, Sink, longer, match_len, match_len_before, near, repeats, token,
};
use crate::code::entropy::BIT;

/// See [`Stride`].
const PATIENCE: usize = 256;

/// The most positions in a path.
const MAX_PATH_LEN: usize = 1024;

/// What a byte is taken to cost where long matches abound: two bits.
const PRICE_PER_BYTE: i64 = 2 * BIT as i64;

/// A match is charged three bits for the time that it takes to decode. One that starts less than a vector
/// back must wait for the stores before it, and is charged more.
const TIME_PRICE: u32 = 3 * BIT as u32;
const NEAR: u32 = 64;
const NEAR_TIME_PRICE: u32 = 4 * BIT as u32;

/// The most that a path may lose by starting its next match one position later. Beside half a bit,
/// this is a third faster and 0.3% larger.
const SKIP_PRICE: u64 = 3 * BIT;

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

/// The longest match so far from one position, and the arrivals at that position and the next ones.
struct Longest<'a> {
    len: usize,
    offset: u32,
    nice_length: usize,
    arrivals: &'a mut [Arrival; MAX_LEN],
}

impl Longest<'_> {
    /// Prices a match. Cheaper offsets come first, so it needs only the lengths that those lack.
    #[inline(always)]
    fn offer(&mut self, len: usize, offset: u32, price: u32, by_len: &[u32; MAX_LEN]) {
        let price = price + if offset < NEAR { NEAR_TIME_PRICE } else { 0 };
        let last = len.min(self.nice_length - 1).min(MAX_LEN - 1);
        let ends = self.arrivals[..=last].iter_mut().zip(by_len).enumerate();
        for (len, (best, more)) in ends.skip(self.len + 1) {
            *best = arrival(price + more, offset, len).min(*best);
        }
        if len > self.len {
            (self.len, self.offset) = (len, offset);
        }
    }
}

pub(super) struct Paths {
    prices: CostModel,
    arrivals: [Arrival; MAX_PATH_LEN + MAX_LEN],
    states: [State; MAX_PATH_LEN],
    /// The matches of the path that was chosen, last first: where each starts, and its step.
    chosen: Vec<(usize, Arrival)>,
}

impl Paths {
    pub fn new() -> Self {
        let (arrivals, states) = ([Arrival::MAX; _], [State::default(); _]);
        Self {
            prices: CostModel::new(),
            arrivals,
            states,
            chosen: Vec::with_capacity(MAX_PATH_LEN / 2),
        }
    }

    pub fn reset(&mut self) {
        self.prices = CostModel::new();
    }

    /// Returns the position where it paused, if it did. A step is one position searched.
    #[inline(always)]
    pub fn parse<const WAYS: usize>(
        &mut self,
        mut table: Rows<'_, WAYS>,
        parameters: Parameters,
        slice: Slice,
        sink: &mut Sink<'_>,
    ) -> Option<usize> {
        let bytes = sink.source();
        let end = bytes.len().saturating_sub(MIN_MATCH as usize - 1);
        let mut at = slice.start(&mut table, parameters, sink);
        let (mut stride, mut steps) = (Stride::<PATIENCE>::new(), 0);
        while at < end {
            let run = (at - sink.anchor()) as u32;
            self.states[0] = State { repeat_offsets: sink.repeat_offsets(), run };
            self.arrivals[0] = arrival(self.prices.run(run), 0, 0);
            let (mut index, mut furthest, mut limit) = (0, 0, MAX_PATH_LEN);
            let mut long: Option<(i64, usize, usize, u32)> = None;
            loop {
                let (len, offset) =
                    self.visit(&mut table, bytes, at + index, index, parameters.nice_length);
                furthest = furthest.max(index + len.min(MAX_LEN - 1));
                if len >= parameters.nice_length {
                    let gain = self.gain(index, len, offset);
                    long = long.max(Some((gain, index, len, offset)));
                    limit = limit.min(index + 1 + parameters.lookahead);
                }
                index += 1;
                while long.is_none() && index + 1 < furthest.min(limit) && self.can_skip(index) {
                    table.insert(table.key(bytes, at + index), at + index);
                    table.prefetch(bytes, at + index + 3);
                    index += 1;
                }
                if index >= furthest.min(limit) {
                    break;
                }
                self.settle(index);
            }
            let searched = at + index;
            steps += index;
            index = long.map_or(index, |(_, start, ..)| start);
            self.take_path(sink, at, index);
            self.arrivals[..furthest + 2].fill(Arrival::MAX);
            at += index;
            if let Some((.., len, offset)) = long {
                let more = match_len_before(bytes, at, offset as usize, at - sink.anchor());
                self.push(sink, at - more, len + more, offset);
                at += len;
                table.insert_ends(bytes, searched..at, parameters);
            }
            if furthest > 0 {
                if steps >= slice.max_steps {
                    return Some(at);
                }
                stride = Stride::new();
            } else {
                at += stride.next(parameters.max_stride / 2) - 1;
            }
        }
        None
    }

    /// Whether the position after `index` is little dearer to reach. A match from `index` is then
    /// about as good from there, and one search does for both. zstd's optimal parser does the same.
    #[inline(always)]
    fn can_skip(&self, index: usize) -> bool {
        self.arrivals[index + 1] >> 32 <= (self.arrivals[index] >> 32) + SKIP_PRICE
    }

    /// What the path to `index` and a long match from there are worth, beside others like them.
    #[inline(always)]
    fn gain(&self, index: usize, len: usize, offset: u32) -> i64 {
        let choice = { self.states[index].repeat_offsets }.note(offset);
        let price = (self.arrivals[index] >> 32) as u32
            + self.prices.matches(self.states[index].run)[usize::from(choice)][MAX_LEN - 1]
            + if choice == token::NEW_OFFSET { self.prices.offset(offset) } else { 0 };
        (index + len) as i64 * PRICE_PER_BYTE - i64::from(price)
    }

    /// Works out the state at `index`, which no cheaper path can reach any more.
    #[inline(always)]
    fn settle(&mut self, index: usize) {
        let (len, offset) = step(self.arrivals[index]);
        let mut state = self.states[index - len.max(1)];
        if len == 0 {
            state.run += 1;
        } else {
            state.repeat_offsets.note(offset);
            state.run = 0;
        }
        self.states[index] = state;
    }

    /// Prices every step from `index`, which lies at `at`. Returns the longest match there.
    #[inline(always)]
    fn visit<const WAYS: usize>(
        &mut self,
        table: &mut Rows<'_, WAYS>,
        bytes: &[u8],
        at: usize,
        index: usize,
        nice_length: usize,
    ) -> (usize, u32) {
        let (prices, State { repeat_offsets, run }) = (&self.prices, self.states[index]);
        let arrivals: &mut [_; MAX_LEN] =
            self.arrivals[index..].first_chunk_mut().expect("the room");
        let (price, word) = ((arrivals[0] >> 32) as u32, padded_word_at(bytes, at));
        let (entry, row) = table.insert(table.key(bytes, at), at);
        table.prefetch(bytes, at + 3);
        let literal = price + prices.literal(word as u8) + prices.run(run + 1) - prices.run(run);
        arrivals[1] = arrivals[1].min(arrival(literal, 0, 0));

        let price = price + prices.run(0) + TIME_PRICE;
        let prices_by_len = prices.matches(run);
        let mut longest = Longest { len: MIN_MATCH as usize - 1, offset: 0, nice_length, arrivals };
        for (offset, by_len) in repeat_offsets.0.into_iter().zip(prices_by_len) {
            if repeats::<{ MIN_MATCH as usize }>(bytes, at, offset as usize) {
                longest.offer(match_len(bytes, at, offset as usize), offset, price, by_len);
            }
        }
        let mut hits = near(&row, entry, table.reach);
        while hits != 0 {
            let offset = entry.wrapping_sub(row[hits.trailing_zeros() as usize % WAYS]);
            hits &= hits - 1;
            let next = at + longest.len;
            if bytes.get(next) == bytes.get(next - offset as usize) {
                let (len, by_len) = (
                    match_len(bytes, at, offset as usize),
                    &prices_by_len[usize::from(token::NEW_OFFSET)],
                );
                longest.offer(len, offset, price + prices.offset(offset), by_len);
                if hits != 0 {
                    hits = longer(bytes, (at, longest.len), (&row, entry), hits);
                }
            }
        }
        if longest.offset == 0 { (0, 0) } else { (longest.len, longest.offset) }
    }

    /// Adds the matches of the cheapest path to `index`, which counts from `at`.
    #[inline(always)]
    fn take_path(&mut self, sink: &mut Sink<'_>, at: usize, mut index: usize) {
        while index > 0 {
            let arrival = self.arrivals[index];
            index -= step(arrival).0.max(1);
            if step(arrival).0 > 0 {
                self.chosen.push((at + index, arrival));
            }
        }
        while let Some((at, arrival)) = self.chosen.pop() {
            let (len, offset) = step(arrival);
            self.push(sink, at, len, offset);
        }
    }

    #[inline(always)]
    fn push(&mut self, sink: &mut Sink<'_>, at: usize, len: usize, offset: u32) {
        let literals = &sink.source()[sink.anchor()..at];
        self.prices.add(literals, len as u32, offset, sink.repeat_offsets().note(offset));
        sink.push(at, len, offset as usize);
    }
}
