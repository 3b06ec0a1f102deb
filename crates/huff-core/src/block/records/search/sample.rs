//! What a field would cost under a step, judged from a few hundred records.
//!
//! A *rate* is the bits per record, in 256ths.

use std::num::Wrapping;

use crate::arch::vectorised;
use crate::block::records::model::{Field, Model, Step};
use crate::block::records::palette::{self, MAX_USEFUL};
use crate::block::records::steps::{Arithmetic, difference};
use crate::code::entropy::{BIT, log2, rough_log2};
use crate::code::histogram::Histogram;

/// Records are read in clusters of this many, after the two that differences start from.
const CLUSTER: usize = 8;
const LEAD: usize = 2;

/// The records in a sample. Fewer could not tell a plane of seven bits from noise.
const MIN_LEN: usize = 256;
const MAX_LEN: usize = 512;

/// Records up to this long have so few fields to try that they get the larger sample.
const SHORT_RECORD: usize = 4;

/// What a plane's tables and whole-bit codes add to its entropy.
const PLANE_RATE: u64 = BIT / 16;

/// A plane that looks like taking more is noise, and will be stored.
const NOISE_RATE: u64 = 8 * BIT - BIT / 3;

/// `count * G(count)`. With Grassberger's `G` in place of a logarithm, the entropy of a sample is nearly
/// unbiased even if most counts are 1. From 4 on, `G` is the logarithm of the even number at or under
/// its argument, to a fiftieth of a bit.
#[inline(always)]
fn order(count: u16) -> i32 {
    /// `G(1)` is -(Euler's constant + ln 2) nats, and `G(2)` and `G(3)` are 2 nats more.
    const FIRST: [i32; 2] = [-469, 269];
    let g = if count < 4 { FIRST[1] } else { rough_log2(u32::from(count & !1)) as i32 };
    i32::from(count) * if count < 2 { FIRST[0] } else { g }
}

/// The bytes that `records` take at `rate`.
pub(in crate::block::records) fn bytes_at(rate: u64, records: usize) -> usize {
    (rate * records as u64 / (8 * BIT)) as usize
}

/// The rate of the symbols in a sample of `len`, whose counts' [`order`]s add up to `sum`.
fn entropy(sum: i32, len: usize) -> u64 {
    log2(len as u64).saturating_add_signed(-i64::from(sum) / len as i64)
}

/// The rate of the lowest `width` planes of `codes`, or some rate over `limit` if it is that.
#[inline(always)]
fn planes_rate(codes: &[u64], width: usize, limit: u64) -> u64 {
    let varying = codes.iter().fold(0, |bits, code| bits | (code ^ codes[0]));
    let mut total = 0;
    for shift in (0..8 * width).step_by(8).filter(|shift| (varying >> shift) as u8 != 0) {
        // Equal bytes would wait for one counter, so four take turns. None gets to 256.
        let mut counts = [[0u8; 256]; 4];
        for four in codes.as_chunks::<4>().0 {
            for (counts, code) in counts.iter_mut().zip(four) {
                counts[usize::from((code >> shift) as u8)] += 1;
            }
        }
        let mut sums = [0u16; 256];
        for (value, sum) in sums.iter_mut().enumerate() {
            *sum = counts.iter().map(|counts| u16::from(counts[value])).sum();
        }
        let rate = entropy(sums.iter().map(|&count| order(count)).sum(), codes.len());
        total += if rate > NOISE_RATE { 8 * BIT } else { rate + PLANE_RATE };
        if total > limit {
            break;
        }
    }
    total
}

/// One number from each of `strata` equal parts of `0..range`, at positions that the golden ratio picks.
/// They differ, if `range` is at least `strata`.
#[inline(always)]
fn scattered(strata: usize, range: usize) -> impl Iterator<Item = usize> {
    let stratum = ((range as u64) << 16) / strata as u64;
    (0..strata as u64).map(move |index| {
        let fraction = u64::from((index as u32).wrapping_mul(0x9E37_79B9) >> 16);
        (((index * stratum) >> 16) + ((fraction * (stratum >> 16)) >> 16)) as usize
    })
}

/// Some records of a block. A field is named by its offset in them, modulo their length.
#[derive(Clone)]
pub(in crate::block::records) struct Sample<'a> {
    raw: &'a [u8],
    pub record_len: usize,
    /// The records that have a whole one before them and eight bytes after them.
    usable: usize,
    /// Where each cluster's lead starts.
    starts: [u32; MAX_LEN / CLUSTER],
    clusters: usize,
    /// The records over which a palette may earn back its entries.
    horizon: usize,
}

impl<'a> Sample<'a> {
    /// `None` if `raw`, which lies at `position` in its span, has too few records.
    pub fn new(raw: &'a [u8], record_len: usize, position: usize) -> Option<Self> {
        let usable = (raw.len().checked_sub(8)? / record_len).checked_sub(1)?;
        let horizon = 4 * (raw.len() + position / 2) / record_len;
        let mut sample = Self { raw, record_len, usable, starts: [0; _], clusters: 0, horizon };
        (usable >= LEAD + CLUSTER).then(|| {
            sample.spread(if record_len <= SHORT_RECORD { MAX_LEN } else { MIN_LEN });
            sample
        })
    }

    /// The smaller sample, on which models are compared from block to block.
    pub fn subsample(&self) -> Self {
        let mut sample = self.clone();
        sample.spread(MIN_LEN);
        sample
    }

    /// Whether it is no larger than that.
    pub fn is_subsample(&self) -> bool {
        self.clusters <= MIN_LEN / CLUSTER
    }

    /// Places clusters of up to `len` records in all, which share none.
    fn spread(&mut self, len: usize) {
        let cells = (self.usable - LEAD) / CLUSTER;
        self.clusters = cells.min(len / CLUSTER);
        for (start, cell) in self.starts.iter_mut().zip(scattered(self.clusters, cells)) {
            *start = (cell * CLUSTER * self.record_len) as u32;
        }
    }

    /// The rate at which the block takes `len` bytes.
    pub fn rate_at(&self, len: usize) -> u64 {
        len.min(self.raw.len()) as u64 * 8 * BIT * self.record_len as u64 / self.raw.len() as u64
    }

    /// The rate of the same records under one code for all their bytes.
    pub fn pooled_rate(&self) -> u64 {
        let (mut counts, len) = ([0; 256], CLUSTER * self.record_len);
        for &start in &self.starts[..self.clusters] {
            let cluster = &self.raw[start as usize + (1 + LEAD) * self.record_len..][..len];
            cluster.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
        let total = self.clusters * len;
        // Each value seen hides 0.72 bits (Miller and Madow).
        let hidden = counts.iter().filter(|&&count| count > 0).count() as u64 * 3 * BIT / 4;
        let bits = Histogram { counts, total, len: total }.entropy() * BIT + hidden;
        bits * self.record_len as u64 / total as u64
    }

    /// The eight bytes from `at`.
    #[inline(always)]
    fn word(&self, at: usize) -> Wrapping<u64> {
        Wrapping(u64::from_le_bytes(*self.raw[at..].first_chunk().expect("a usable record")))
    }

    /// The field at `offset`, less the one of `less` bytes before it, if that is not 0.
    pub fn values(&self, offset: usize, less: usize) -> Values {
        let mut values = Values { rows: [[Wrapping(0); _]; _], len: self.clusters };
        for (record, row) in values.rows.iter_mut().enumerate() {
            let offset = (1 + record) * self.record_len + offset % self.record_len;
            for (value, &start) in row.iter_mut().zip(&self.starts[..self.clusters]) {
                let at = start as usize + offset;
                *value =
                    if less == 0 { self.word(at) } else { self.word(at) - self.word(at - less) };
            }
        }
        values
    }

    /// The rate of a palette for the field at `offset`, unless it looks like overflowing.
    pub fn palette_rate(&self, offset: usize, width: usize) -> Option<u64> {
        const SLOTS: usize = 4 * MAX_LEN;
        let len = CLUSTER * self.clusters;
        let (mut slots, mut entries, mut counts) =
            ([0u16; SLOTS], [0; MAX_LEN + 1], [0u16; MAX_LEN + 1]);
        let mut distinct = 0;
        let offset = offset % self.record_len;
        // Neighbours are often equal, which says nothing of how many values there are.
        for record in scattered(len, self.usable) {
            let value =
                self.word(record * self.record_len + offset).0 & u64::MAX >> (64 - 8 * width);
            let mut at = palette::slot(value, SLOTS);
            while slots[at] != 0 && entries[usize::from(slots[at])] != value {
                at = (at + 1) % SLOTS;
            }
            distinct += u16::from(slots[at] == 0);
            let entry = if slots[at] == 0 { distinct } else { slots[at] };
            (slots[at], entries[usize::from(entry)]) = (entry, value);
            counts[usize::from(entry)] += 1;
        }
        let distinct = usize::from(distinct);
        let seen =
            |times| counts[1..=distinct].iter().filter(|&&count| count == times).count() as u64;
        let (once, twice, len) = (seen(1), seen(2), len as u64);
        // Chao's estimate of the values that the sample missed.
        let all = distinct as u64 + once * once.saturating_sub(1) / (2 * twice + 2);
        if all > MAX_USEFUL as u64 / 2 || 4 * once > 3 * len {
            return None;
        }
        // By Good and Turing, a value seen once has the chance `2 * twice / once / len`. Where that
        // is under about 0.28 / len, it is rarer than `order` takes it for.
        let rarity = log2(9 * once).saturating_sub(log2(64 * twice + 32)) * once / len;
        let varying =
            entries[1..=distinct].iter().fold(0, |bits, entry| bits | (entry ^ entries[1]));
        let planes = varying.to_le_bytes().iter().filter(|&&byte| byte != 0).count() as u64;
        let list = all * planes * 7 * BIT / self.horizon as u64;
        // Indices follow no order, so the more there are, the more it costs to code their bytes apart.
        let second_plane = if all > 256 { all * BIT / 1536 } else { 0 };
        let sum = vectorised(
            #[inline(always)]
            || counts[1..distinct + 1].iter().map(|&count| order(count)).sum(),
        );
        Some(entropy(sum, len as usize) + rarity + list + second_plane + PLANE_RATE)
    }

    /// The rate of whole records under `model`, if the first starts at `head`.
    pub fn rate(&self, model: &Model, head: usize) -> u64 {
        let rates = model.positions().map(|(field, position)| {
            let offset = head + position.offset;
            match field.step {
                Step::Palette => self.palette_rate(offset, field.width),
                _ => None,
            }
            .unwrap_or_else(|| {
                self.values(offset, if field.relative { field.width } else { 0 }).rate(field)
            })
        });
        rates.sum()
    }
}

/// Eight bytes from one offset in each record of a sample. A field is the lowest of them.
pub(in crate::block::records) struct Values {
    /// A row for each place in a cluster, with a lane for each of `len` clusters, so that whole rows subtract.
    rows: [[Wrapping<u64>; MAX_LEN / CLUSTER]; LEAD + CLUSTER],
    len: usize,
}

impl Values {
    /// Each value's difference of this `order`, put through `code`, row after row.
    #[inline(always)]
    fn codes<'a>(
        &self,
        order: usize,
        codes: &'a mut [u64; MAX_LEN],
        code: impl Fn(Wrapping<u64>) -> Wrapping<u64>,
    ) -> &'a [u64] {
        let codes = &mut codes[..CLUSTER * self.len];
        for (at, codes) in codes.chunks_exact_mut(self.len).enumerate() {
            for (cluster, out) in codes.iter_mut().enumerate().take(MAX_LEN / CLUSTER) {
                *out = code(self.difference(order, at % CLUSTER, cluster)).0;
            }
        }
        codes
    }

    #[inline(always)]
    fn difference(&self, order: usize, at: usize, cluster: usize) -> Wrapping<u64> {
        let value = |row: usize| self.rows[at + row][cluster];
        difference(order, [value(0), value(1)], value(LEAD))
    }

    /// The rate of `field`. A palette is taken for uncompressed bytes.
    pub fn rate(&self, field: Field) -> u64 {
        self.rate_up_to(field, u64::MAX)
    }

    /// The same, but any rate over `limit` may stand for another.
    pub fn rate_up_to(&self, field: Field, limit: u64) -> u64 {
        let (buffer, arithmetic) = (&mut [0; _], Arithmetic::new(field));
        let top = 8 * field.width - 1;
        vectorised(
            #[inline(always)]
            || {
                let codes = match field.step.order() {
                    Some(order) if field.factor > 1 => {
                        self.codes(order, buffer, |rest| arithmetic.zigzag(arithmetic.divide(rest)))
                    }
                    Some(order) => self.codes(order, buffer, |rest| arithmetic.zigzag(rest)),
                    None if field.step == Step::Float => {
                        self.codes(0, buffer, |value| value << 1 | value >> top & Wrapping(1))
                    }
                    None => self.codes(0, buffer, |value| value),
                };
                planes_rate(codes, field.width, limit)
            },
        )
    }

    /// The order of differences that leaves the integers of `width` bytes least spread out.
    pub fn best_order(&self, width: usize) -> usize {
        let (buffer, spare) = (&mut [0; _], 64 - 8 * width);
        // The integers lie at the top of their words, and the bit below them stands for a zero.
        let (mut lengths, least) = ([0; 3], 1 << spare >> 1);
        vectorised(
            #[inline(always)]
            || {
                for (order, length) in lengths.iter_mut().enumerate() {
                    // A steady drift costs nothing, so each is held against one in the next cluster.
                    let rests = self.codes(order, buffer, |rest| rest << spare);
                    let magnitude = |rest: u64| (rest as i64).unsigned_abs();
                    // But values near each other here, and far from zero, may wander off.
                    let own = if order == 0 { u64::MAX } else { 0 };
                    for row in rests.chunks_exact(self.len) {
                        for (&rest, &next) in row.iter().zip(&row[1..]) {
                            let spread = magnitude(rest.wrapping_sub(next))
                                | (magnitude(rest & own) / 8)
                                | least;
                            *length += u64::from(64 - spread.leading_zeros());
                        }
                    }
                }
            },
        );
        // A second difference must be clearly smaller, since it is slower and more spread out.
        lengths[2] += self.len as u64;
        (0..3).min_by_key(|&order| lengths[order]).unwrap_or(0)
    }

    /// A factor of nearly all differences of this `order` between integers of `width` bytes, or 1.
    pub fn factor(&self, order: usize, width: usize) -> u64 {
        /// Once so many differences have shared a factor, the rest will.
        const WITNESSES: usize = 48;
        let (spare, mut factor, mut witnesses) = (64 - 8 * width, 0, 0);
        // The first cluster may lie in a file's header. Steps of 5 take turns with the block's parts.
        for cluster in (1..=5).flat_map(|first| (first..self.len).step_by(5)) {
            for at in 0..CLUSTER {
                let rest = self.difference(order, at, cluster).0;
                let magnitude = ((rest << spare) as i64 >> spare).unsigned_abs();
                if magnitude != 0 && magnitude != factor {
                    (factor, witnesses) = (gcd(magnitude, factor), witnesses + 1);
                }
            }
            if factor == 1 || witnesses >= WITNESSES {
                break;
            }
        }
        factor.max(1)
    }

    /// Whether the lowest byte is zero in the last record.
    pub fn ends_round(&self) -> bool {
        self.rows[LEAD][self.len - 1].0 as u8 == 0
    }
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
