//! Entropy in integer arithmetic, so that every machine decides alike. Bits are in 256ths.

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

/// The bits to tell `part` things from the rest of `whole`.
pub(crate) fn binary(part: u64, whole: u64) -> u64 {
    (whole * log2(whole)).saturating_sub(part * log2(part) + (whole - part) * log2(whole - part))
}

/// The most bytes that [`of_sample`] takes.
pub(crate) const MAX_SAMPLE: usize = 1024;

/// The 0.72 bits by which each value seen makes a sample look more orderly than its source (the
/// Miller-Madow correction).
const BIAS_PER_VALUE: u32 = 185;

/// [`log2`] to within a hundredth of a bit, with no table, so that it can be vectorised. `value` is
/// under 2^31.
///
/// A float's bits, whose value IEEE 754 fixes, are its logarithm with straight lines between the
/// powers of two. A parabola makes up nearly all the rest: `0.3466 * f * (1 - f)` at fraction `f`.
#[inline(always)]
fn rough_log2(value: u32) -> u32 {
    let linear = ((value.max(1) as i32 as f32).to_bits() - 1f32.to_bits()) >> 11;
    let fraction = linear % 4096;
    (linear + ((fraction * (4096 - fraction) * 355) >> 22) + 8) >> 4
}

/// `count * log2(count)`, for a count under 2^31.
#[inline(always)]
pub(crate) fn order(count: u32) -> u64 {
    u64::from(count) * u64::from(rough_log2(count))
}

/// The bits that a sample would take under a code for its source.
pub(crate) fn of_sample(sample: &[u8]) -> u64 {
    let mut counts = [[0u16; 256]; 2];
    let mut tally = |bytes: &[u8]| {
        for (index, &byte) in bytes.iter().enumerate() {
            counts[index % 2][usize::from(byte)] += 1;
        }
    };
    let (steps, tail) = sample.as_chunks::<16>();
    steps.iter().for_each(|step| tally(step));
    tally(tail);
    let unbiased = |count: u32| {
        (count * rough_log2(count)) as i32 - (u32::from(count > 0) * BIAS_PER_VALUE) as i32
    };
    let order: i32 = vectorised(
        #[inline(always)]
        || counts[0].iter().zip(&counts[1]).map(|(a, b)| unbiased((a + b).into())).sum(),
    );
    let bits = unbiased(sample.len() as u32) - order;
    // What is left of the bias would make noise look a little better than stored bytes.
    let stored = sample.len() as u64 * 8 * BIT;
    if bits as u64 > stored - stored / 32 { stored } else { bits as u64 }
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
