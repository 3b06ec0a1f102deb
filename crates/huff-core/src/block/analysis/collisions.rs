//! Measures how predictable a sample is by its *collisions*: the pairs of its bytes that are equal.
//!
//! Unlike Shannon entropy, this needs no logarithm for each value, and a small sample estimates it
//! without bias. But it is dominated by the most common value, so we also measure it without that.

use crate::arch::vectorised;
use crate::code::entropy::log2;
use crate::code::histogram::Histogram;

/// Among `bytes` bytes, `equal` ordered pairs collide.
#[derive(Clone, Copy)]
pub(super) struct CollisionRate {
    pub equal: u64,
    pub bytes: u64,
}

/// The number of ordered pairs among `count` items.
pub(super) fn pairs(count: u64) -> u64 {
    count * count.saturating_sub(1)
}

impl CollisionRate {
    /// The rate once a value that occurs `count` times is left out.
    pub fn without(self, count: u64) -> Self {
        Self { equal: self.equal - pairs(count), bytes: self.bytes - count }
    }

    /// The collision entropy (Rényi entropy of order 2) per byte, which is at most the Shannon
    /// entropy.
    pub fn entropy(self) -> u64 {
        log2(pairs(self.bytes)) - log2(self.equal)
    }
}

/// The collision rates of a sample of at most 2^15 bytes: of `all` of it, and of the `others` than
/// its most common value.
pub(super) struct Collisions {
    pub most_common: u8,
    pub all: CollisionRate,
    pub others: CollisionRate,
}

impl Collisions {
    pub fn of(histogram: &Histogram) -> Self {
        let (most_common, count) = histogram.most_common();
        let all = CollisionRate { equal: histogram.collisions(), bytes: histogram.total as u64 };
        Self { most_common, all, others: all.without(count as u64) }
    }
}

/// The number of collisions in a sample with these `counts`.
pub(super) fn count(counts: &[u16; 256]) -> u64 {
    // A sample has at most 2^15 bytes, so the sum fits.
    let pairs = |&count: &u16| i32::from(count as i16) * i32::from(count.wrapping_sub(1) as i16);
    vectorised(
        #[inline(always)]
        || counts.iter().map(pairs).sum::<i32>() as u64,
    )
}
