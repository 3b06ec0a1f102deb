//! Entropy in integer arithmetic, so that every machine decides alike. Bits are in 256ths.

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

/// n * log2(n), less the 0.72 bits by which each value seen makes a sample look more orderly than
/// its source (the Miller-Madow correction).
static ORDER: [i32; MAX_SAMPLE + 1] = {
    let (mut table, mut count) = ([0; MAX_SAMPLE + 1], 1);
    while count <= MAX_SAMPLE {
        table[count] = (count as u64 * log2(count as u64)) as i32 - 185;
        count += 1;
    }
    table
};

/// The bits that a sample would take under a code for its source.
pub(crate) fn of_sample(sample: &[u8]) -> u64 {
    let mut counts = [[0u16; 256]; 2];
    for (index, &byte) in sample.iter().enumerate() {
        counts[index % 2][usize::from(byte)] += 1;
    }
    let order = |value: usize| ORDER[usize::from(counts[0][value] + counts[1][value])];
    let bits = ORDER[sample.len()] - (0..256).map(order).sum::<i32>();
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
    }
}
