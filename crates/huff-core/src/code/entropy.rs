//! Entropy in integer arithmetic, so that every machine makes the same decisions.
//!
//! Logarithms and sizes are fixed-point numbers, in 256ths of a bit.

use super::sample::{CLUSTER_LEN, Tally};
use crate::arch::vectorised;

/// One bit, in the unit of this module.
pub(crate) const BIT: u64 = 256;

/// 256 * log2(1 + n / 256), by squaring: each square that reaches 2 is a bit of the logarithm.
static FRACTIONS: [u8; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < 256 {
        let (mut x, mut bit) = ((256 + index as u64) << 22, 8);
        while bit > 0 {
            bit -= 1;
            x = (x * x) >> 30;
            let carry = x >> 31;
            table[index] |= (carry as u8) << bit;
            x >>= carry;
        }
        index += 1;
    }
    table
};

/// log2 of `value`, which is under 2^56. Zero gives zero.
pub(crate) const fn log2(value: u64) -> u64 {
    let whole = if value == 0 { 0 } else { value.ilog2() };
    whole as u64 * BIT + FRACTIONS[(value << 8 >> whole) as usize % 256] as u64
}

/// The size of a flag on each of `whole` items, of which `part` are set: `whole` times the binary
/// entropy.
pub(crate) fn of_split(part: u64, whole: u64) -> u64 {
    (whole * log2(whole)).saturating_sub(part * log2(part) + (whole - part) * log2(whole - part))
}

/// The most bytes that [`of_sample`] takes.
pub(crate) const MAX_SAMPLE: usize = 1024;

/// A sample's entropy is too low by 0.72 bits for each distinct value in it (the Miller-Madow
/// correction).
const BIAS_PER_VALUE: u32 = 185;

/// Even after that correction, random bytes seem to compress a little. So a sample that would
/// shrink by under 1/32 counts as incompressible.
const NOISE_MARGIN_DIVISOR: u64 = 32;

/// [`log2`] to within a hundredth of a bit, with no table, so that it can be vectorised. `value` is
/// under 2^31.
///
/// A float's bits, whose value IEEE 754 fixes, are its logarithm with straight lines between the
/// powers of two. A parabola makes up nearly all the rest: `0.3466 * f * (1 - f)` at fraction `f`.
#[inline(always)]
pub(crate) fn rough_log2(value: u32) -> u32 {
    let linear = ((value.max(1) as i32 as f32).to_bits() - 1f32.to_bits()) >> 11;
    let fraction = linear % 4096;
    (linear + ((fraction * (4096 - fraction) * 355) >> 22) + 8) >> 4
}

/// `count * log2(count)`, for a count under 2^31.
#[inline(always)]
pub(crate) fn n_log2_n(count: u32) -> u64 {
    u64::from(count) * u64::from(rough_log2(count))
}

/// Estimates the size of `sample` under an ideal code for the data that it was taken from.
pub(crate) fn of_sample(sample: &[u8]) -> u64 {
    let mut tally = Tally::EMPTY;
    let (clusters, tail) = sample.as_chunks::<CLUSTER_LEN>();
    clusters.iter().for_each(|cluster| tally.add(cluster));
    tally.add(tail);
    of_tally(&tally)
}

/// Like [`of_sample`], for a sample that has been counted.
#[inline(always)]
pub(crate) fn of_tally(Tally { counts: [even, odd], total }: &Tally<2>) -> u64 {
    let unbiased = |count: u32| {
        (count * rough_log2(count)) as i32 - (u32::from(count > 0) * BIAS_PER_VALUE) as i32
    };
    let sum: i32 = vectorised(
        #[inline(always)]
        || even.iter().zip(odd).map(|(a, b)| unbiased((a + b).into())).sum(),
    );
    let bits = (unbiased(*total as u32) - sum) as u64;
    let stored = *total as u64 * 8 * BIT;
    if bits > stored - stored / NOISE_MARGIN_DIVISOR { stored } else { bits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_within_a_hundredth_of_a_bit() {
        for value in (1..5000).chain([1 << 40, 123_456_789]) {
            assert!((log2(value) as f64 / 256.0 - (value as f64).log2()).abs() < 0.01);
        }
        for value in (1..5000).chain([123_456_789, i32::MAX as u32]) {
            assert!((f64::from(rough_log2(value)) / 256.0 - f64::from(value).log2()).abs() < 0.01);
        }
    }
}
