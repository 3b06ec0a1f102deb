//! Finds where the statistics of a block's sequences change, so that each part can get its own tables.
//!
//! An archive goes from text to machine code within a block, and one set of tables suits neither. The
//! sequences are cut into cells of about as many symbols each, and a sample of each cell is counted.
//! Then the two neighbours that lose least by sharing their tables are merged, again and again, until
//! every remaining cut saves more than a block's framing, tables and set-up time are worth.
//!
//! A cut falls between two cells, so it can miss the change by half a cell. More cells and a denser
//! sample find more, and take longer.

use crate::arch::matches::Lists;
use crate::arch::vectorised;
use crate::code::entropy::{self, BIT};
use crate::sequence::{MIN_MATCH, token};

/// The fewest symbols in a cell.
const MIN_CELL_SYMBOLS: usize = 1 << 10;
/// A cell is made of about this many runs of tokens, of which there are as many in each.
const STEPS_PER_CELL: usize = 4;
/// A sample takes this many neighbouring symbols at a time.
const CLUSTER_LEN: usize = 8;

/// The match lengths that are told apart.
const LENGTHS: usize = 128;

/// What a table spends on each symbol that has a code.
const TABLE_BITS_PER_SYMBOL: u64 = 5 * BIT;
/// By how much each symbol seen makes a sample look more orderly than it is (Miller and Madow).
const BIAS_PER_SYMBOL: u64 = 3 * BIT / 4;

/// How hard to look for cuts.
#[derive(Clone, Copy)]
pub(crate) struct Splitting {
    /// The most cells in a block.
    pub cells: usize,
    /// One symbol in this many is counted.
    pub sample_divisor: usize,
    /// The bytes that a cut must save, beyond its main tables.
    pub min_saving: usize,
}

/// A point between two sequences: how much of each list, and of the block, lies before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cut {
    pub tokens: usize,
    pub numbers: [usize; 3],
    pub literals: usize,
    pub raw_len: usize,
}

impl Cut {
    /// The end of `lists`, which stand for `raw_len` bytes.
    pub fn end_of(lists: &Lists<'_>, raw_len: usize) -> Self {
        let numbers = lists.numbers.each_ref().map(|list| list.len());
        Self { tokens: lists.tokens.len(), numbers, literals: lists.literals.len(), raw_len }
    }

    fn symbols(&self) -> usize {
        self.tokens + self.numbers.iter().sum::<usize>() + self.literals
    }

    /// Moves past `count` sequences.
    #[inline(always)]
    fn advance(&mut self, lists: &Lists<'_>, count: usize) {
        /// So many fields of a token add up within 16 bits.
        const TOKENS_PER_SUM: usize = 4096;
        let (mut escapes, mut lens) = ([0; 3], [0; 2]);
        for tokens in lists.tokens[self.tokens..][..count].chunks(TOKENS_PER_SUM) {
            let mut sums = [0u16; 5];
            for &token in tokens {
                let fields = token::fields(token);
                for field in 0..3 {
                    sums[field] += u16::from(fields[field] == token::ESCAPES[field]);
                }
                sums[3] += u16::from(fields[0]);
                sums[4] += u16::from(fields[1]);
            }
            for (total, sum) in escapes.iter_mut().chain(&mut lens).zip(sums) {
                *total += usize::from(sum);
            }
        }
        for (field, len) in lens.iter_mut().enumerate() {
            let numbers = &lists.numbers[field][self.numbers[field]..][..escapes[field]];
            *len += numbers.iter().sum::<u32>() as usize;
        }
        self.tokens += count;
        self.numbers.iter_mut().zip(escapes).for_each(|(taken, more)| *taken += more);
        self.literals += lens[0];
        self.raw_len += lens[0] + lens[1] + count * MIN_MATCH as usize;
    }
}

/// The counts of a sample of some sequences.
#[derive(Clone)]
struct Counts {
    literals: [u32; 256],
    tokens: [u32; 256],
    /// What match lengths have beyond their token's, with all the longest as one.
    lengths: [u32; LENGTHS],
    /// By their number of bits.
    offsets: [u32; 32],
}

impl Counts {
    const ZERO: Self = Self { literals: [0; _], tokens: [0; _], lengths: [0; _], offsets: [0; _] };

    #[inline(always)]
    fn of(lists: &Lists<'_>, from: Cut, to: Cut, divisor: usize) -> Self {
        let mut counts = Self::ZERO;
        let byte = usize::from;
        count(&lists.literals[from.literals..to.literals], divisor, &mut counts.literals, byte);
        count(&lists.tokens[from.tokens..to.tokens], divisor, &mut counts.tokens, byte);
        let lengths = &lists.numbers[1][from.numbers[1]..to.numbers[1]];
        count(lengths, divisor, &mut counts.lengths, |len| (len as usize).min(LENGTHS - 1));
        let offsets = &lists.numbers[2][from.numbers[2]..to.numbers[2]];
        count(offsets, divisor, &mut counts.offsets, |offset| (offset | 1).ilog2() as usize);
        counts
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        let add = |own: &mut [u32], other| own.iter_mut().zip(other).for_each(|(a, b)| *a += b);
        add(&mut self.literals, &other.literals[..]);
        add(&mut self.tokens, &other.tokens[..]);
        add(&mut self.lengths, &other.lengths[..]);
        add(&mut self.offsets, &other.offsets[..]);
    }

    /// What these sequences and the `other` ones would take under shared tables, with those tables.
    #[inline(always)]
    fn cost_with(&self, other: &Self, divisor: usize) -> i64 {
        let divisor = divisor as u64;
        (cost(&self.literals, &other.literals, divisor)
            + cost(&self.tokens, &other.tokens, divisor)
            + cost(&self.lengths, &other.lengths, divisor)
            + cost(&self.offsets, &other.offsets, divisor)) as i64
    }
}

#[inline(always)]
fn count<T: Copy>(list: &[T], divisor: usize, counts: &mut [u32], symbol: impl Fn(T) -> usize) {
    for cluster in list.as_chunks::<CLUSTER_LEN>().0.iter().step_by(divisor) {
        cluster.iter().for_each(|&item| counts[symbol(item)] += 1);
    }
}

#[inline(always)]
fn cost<const LEN: usize>(counts: &[u32; LEN], more: &[u32; LEN], divisor: u64) -> u64 {
    let (mut total, mut distinct, mut order) = (0, 0, 0);
    for (count, more) in counts.iter().zip(more) {
        total += count + more;
        distinct += u32::from(count + more > 0);
        order += entropy::n_log2_n(count + more);
    }
    let per_symbol = TABLE_BITS_PER_SYMBOL + (divisor - 1) * BIAS_PER_SYMBOL;
    divisor * entropy::n_log2_n(total).saturating_sub(order) + u64::from(distinct) * per_symbol
}

/// Cells that have been merged.
struct Group {
    end: Cut,
    /// The index of its counts.
    counts: usize,
    cost: i64,
    /// The cost of this group and the next, if they were merged.
    cost_with_next: i64,
}

/// Working memory.
#[derive(Default)]
pub(crate) struct Splitter {
    counts: Vec<Counts>,
    groups: Vec<Group>,
}

impl Splitter {
    /// The ends of the parts for `lists`, the last of which is `end`.
    pub fn cuts(
        &mut self,
        lists: &Lists<'_>,
        end: Cut,
        splitting: Splitting,
    ) -> impl Iterator<Item = Cut> {
        self.groups.clear();
        if let cells @ 2.. = Self::cells(end, splitting) {
            self.group(lists, end, cells, splitting);
            self.groups.pop();
        }
        self.groups.iter().map(|group| group.end).chain([end])
    }

    /// About the bytes that the parts would take, but for their numbers.
    pub fn estimate(&mut self, lists: &Lists<'_>, end: Cut, splitting: Splitting) -> usize {
        self.group(lists, end, Self::cells(end, splitting).max(1), splitting);
        let bits: i64 = self.groups.iter().map(|group| group.cost).sum();
        (bits as u64 / (8 * BIT)) as usize
    }

    fn cells(end: Cut, splitting: Splitting) -> usize {
        splitting.cells.min(end.symbols() / MIN_CELL_SYMBOLS)
    }

    fn group(&mut self, lists: &Lists<'_>, end: Cut, cells: usize, splitting: Splitting) {
        self.counts.clear();
        self.groups.clear();
        vectorised(
            #[inline(always)]
            || {
                self.count_cells(lists, end, cells, splitting.sample_divisor);
                self.merge(splitting);
            },
        );
    }

    #[inline(always)]
    fn count_cells(&mut self, lists: &Lists<'_>, end: Cut, cells: usize, divisor: usize) {
        let step = end.tokens.div_ceil(STEPS_PER_CELL * cells);
        let mut from = Cut::default();
        while from.raw_len < end.raw_len {
            let (mut to, symbols) = (from, from.symbols() + end.symbols().div_ceil(cells));
            while to.symbols() < symbols && to.tokens < end.tokens {
                to.advance(lists, step.min(end.tokens - to.tokens));
            }
            if to.tokens == end.tokens {
                to = end;
            }
            let counts = Counts::of(lists, from, to, divisor);
            let cost = counts.cost_with(&Counts::ZERO, divisor);
            if let Some((group, earlier)) = self.groups.last_mut().zip(self.counts.last()) {
                group.cost_with_next = earlier.cost_with(&counts, divisor);
            }
            self.groups.push(Group { end: to, counts: self.counts.len(), cost, cost_with_next: 0 });
            self.counts.push(counts);
            from = to;
        }
    }

    #[inline(always)]
    fn merge(&mut self, Splitting { sample_divisor, min_saving, .. }: Splitting) {
        let Self { counts, groups } = self;
        let saving = |pair: &[Group]| pair[0].cost_with_next - pair[0].cost - pair[1].cost;
        while let Some((least, index)) = groups.windows(2).map(saving).zip(0..).min()
            && least < (min_saving as u64 * 8 * BIT) as i64
        {
            let next = groups.remove(index + 1);
            let (earlier, later) = counts.split_at_mut(next.counts);
            let group = &mut groups[index];
            earlier[group.counts].add(&later[0]);
            (group.end, group.cost) = (next.end, group.cost_with_next);
            for first in index.saturating_sub(1)..(index + 1).min(groups.len() - 1) {
                let [own, other] = [first, first + 1].map(|index| &counts[groups[index].counts]);
                groups[first].cost_with_next = own.cost_with(other, sample_divisor);
            }
        }
    }
}
