//! How often two sampled bytes are equal: a measure of order that needs no logarithm per value, and
//! that a small sample estimates without bias.

use crate::arch::vectorised;
use crate::code::entropy::log2;
use crate::code::histogram::Histogram;

/// Of the ordered pairs among `bytes` bytes, `equal` collide.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub equal: u64,
    pub bytes: u64,
}

/// The ordered pairs among `count` things.
pub(super) fn pairs(count: u64) -> u64 {
    count * count.saturating_sub(1)
}

impl Rate {
    /// The rate once a value that occurs `count` times is left out.
    pub fn without(self, count: u64) -> Self {
        Self { equal: self.equal - pairs(count), bytes: self.bytes - count }
    }

    /// The collision entropy per byte, which is at most Shannon's.
    pub fn entropy(self) -> u64 {
        log2(pairs(self.bytes)) - log2(self.equal)
    }
}

/// The rates in a sample of at most 2^15 bytes, with its commonest value and without.
pub(super) struct Collisions {
    pub mode: u8,
    pub all: Rate,
    pub others: Rate,
}

impl Collisions {
    pub fn of(histogram: &Histogram) -> Self {
        let (mode, count) = histogram.mode();
        let all = Rate { equal: histogram.collisions(), bytes: histogram.total as u64 };
        Self { mode, all, others: all.without(count as u64) }
    }
}

/// The ordered pairs of equal bytes among `counts`.
pub(super) fn among(counts: &[u16; 256]) -> u64 {
    // A sample has at most 2^15 bytes, so the sum fits.
    let pairs = |&count: &u16| i32::from(count as i16) * i32::from(count.wrapping_sub(1) as i16);
    vectorised(
        #[inline(always)]
        || counts.iter().map(pairs).sum::<i32>() as u64,
    )
}
