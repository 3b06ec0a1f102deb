//! How good a code is for some weights.

use std::f64::consts::LOG2_E;

use super::{Error, builder};
use crate::code::histogram;

/// How often each byte value occurs in `bytes`.
///
/// ```
/// assert_eq!(huff_core::code::byte_weights(b"MISSISSIPPI")[usize::from(b'S')], 4);
/// ```
pub fn byte_weights(bytes: &[u8]) -> [u64; 256] {
    let mut weights = [0; 256];
    // The kernels count a block at a time, in 32 bits.
    for block in bytes.chunks(1 << 24) {
        for (weight, count) in weights.iter_mut().zip(histogram::count(block)) {
            *weight += u64::from(count);
        }
    }
    weights
}

/// The figures of a code, for a message in which each symbol occurs as often as its weight says.
///
/// ```
/// use huff_core::code::{Algorithm, Analysis, code_lengths};
///
/// let weights = [96, 1, 1, 1, 1];
/// let analysis = Analysis::new(&weights, &code_lengths(&weights, Algorithm::TwoQueues)?)?;
/// assert_eq!(analysis.cost, 108);
/// assert_eq!(format!("{:.1}", analysis.entropy), "32.2");
/// assert_eq!(analysis.loss.map(|loss| (100.0 * loss).round()), Some(235.0));
/// # Ok::<(), huff_core::code::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// The sum of the weights: the message's length in symbols.
    pub total: u64,
    /// The message's order-0 entropy in bits, for all its symbols together. No code costs less.
    pub entropy: f64,
    /// The encoded message's length in bits.
    pub cost: u128,
    /// The cost per symbol, or 0 for an empty message.
    pub mean_length: f64,
    /// The sum of 2^-length over the codewords: 1 for a complete code, and more for lengths that no
    /// prefix code has.
    pub kraft_sum: f64,
    /// How far the cost is above the entropy, as a fraction of it. `None` where the entropy is 0.
    pub loss: Option<f64>,
    /// Gallager's bound on how far a Huffman code's mean length is above the entropy per symbol, in
    /// bits: the likeliest symbol's probability plus 0.086.
    pub gallager_bound: f64,
    /// The encoded message's length in whole bytes, without a table or framing.
    pub predicted_size: u128,
}

impl Analysis {
    /// Measures the code in which symbol `i`, of `weights[i]`, takes `lengths[i]` bits.
    ///
    /// # Errors
    ///
    /// [`Error::NoCodeword`] if a symbol has a weight but no length, [`Error::WeightOverflow`], or
    /// [`Error::TooManySymbols`] for more than 2^24 weights.
    pub fn new(weights: &[u64], lengths: &[u8]) -> Result<Self, Error> {
        let total = builder::total(weights)?;
        let (mut entropy, mut cost) = (0.0, 0);
        for (symbol, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0) {
            let len = lengths.get(symbol).filter(|&&len| len > 0);
            let &len = len.ok_or(Error::NoCodeword { symbol: symbol as u32 })?;
            cost += u128::from(weight) * u128::from(len);
            // log(total / weight), in a form that keeps its precision when the ratio is near 1.
            entropy += weight as f64 * ((total - weight) as f64 / weight as f64).ln_1p() * LOG2_E;
        }
        let per_symbol = |amount: f64| amount / total.max(1) as f64;
        let heaviest = weights.iter().copied().max().unwrap_or(0);
        let codewords = lengths.iter().filter(|&&len| len > 0);
        Ok(Self {
            total,
            entropy,
            cost,
            mean_length: per_symbol(cost as f64),
            kraft_sum: codewords.fold(0.0, |sum, &len| sum + 0.5_f64.powi(len.into())),
            loss: (entropy > 0.0).then(|| (cost as f64 / entropy - 1.0).max(0.0)),
            gallager_bound: per_symbol(heaviest as f64) + 1.0 - LOG2_E + LOG2_E.log2(),
            predicted_size: cost.div_ceil(8),
        })
    }
}
