//! Code lengths from weights, for an alphabet of any size.

use super::Error;
use crate::code::algorithms::{heap, in_place, package_merge, shannon_fano, two_queues};

/// The largest alphabet. A tree's links keep a bit for a flag, and scratch sizes fit in 32 bits.
const MAX_SYMBOLS: usize = 1 << 24;

/// A way to turn weights into code lengths.
///
/// The first three all give an optimal code, and differ in time and memory.
///
/// ```
/// use huff_core::code::{Algorithm, code_lengths};
///
/// let weights = [15, 7, 6, 6, 5];
/// assert_eq!(code_lengths(&weights, Algorithm::Heap)?, [1, 3, 3, 3, 3]);
/// assert_eq!(code_lengths(&weights, Algorithm::ShannonFano)?, [2, 2, 3, 2, 3]);
/// # Ok::<(), huff_core::code::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Huffman's algorithm with a priority queue.
    Heap,
    /// Van Leeuwen's two queues: linear time after the sort.
    #[default]
    TwoQueues,
    /// Moffat and Katajainen's: linear time after the sort, with the tree kept in the sorted array.
    InPlace,
    /// The cheapest code with no codeword longer than this many bits, by Larmore and Hirschberg's
    /// package-merge.
    Limited(u8),
    /// Fano's top-down splits into halves of nearly equal weight. It is not always optimal.
    ShannonFano,
}

/// The length of each symbol's codeword, where symbol `i` has `weights[i]`.
///
/// A weight of 0 gets length 0, which means no codeword. A lone symbol gets one bit.
///
/// ```
/// use huff_core::code::{Algorithm, code_lengths};
///
/// assert_eq!(code_lengths(&[8, 4, 0, 2, 1], Algorithm::TwoQueues)?, [1, 2, 0, 3, 3]);
/// assert_eq!(code_lengths(&[8, 4, 0, 2, 1], Algorithm::Limited(2))?, [2, 2, 0, 2, 2]);
/// # Ok::<(), huff_core::code::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::WeightOverflow`], or [`Error::TooManySymbols`] for more than 2^24 weights or more used
/// symbols than the length limit has codewords.
pub fn code_lengths(weights: &[u64], algorithm: Algorithm) -> Result<Vec<u8>, Error> {
    let mut lengths = Vec::new();
    Builder::default().build(weights, algorithm, &mut lengths)?;
    Ok(lengths)
}

/// The sum of `weights`, if a code can be built for them.
pub(super) fn total(weights: &[u64]) -> Result<u64, Error> {
    admit(weights.len(), MAX_SYMBOLS)?;
    let total = weights.iter().fold(0, |sum: u64, &weight| sum.saturating_add(weight));
    if total == u64::MAX { Err(Error::WeightOverflow) } else { Ok(total) }
}

pub(super) fn admit(symbols: usize, max: usize) -> Result<(), Error> {
    let max = max.min(MAX_SYMBOLS);
    if symbols > max { Err(Error::TooManySymbols { symbols, max }) } else { Ok(()) }
}

/// The scratch memory of [`code_lengths`], for a caller that builds code after code.
#[derive(Default)]
pub(crate) struct Builder {
    /// The used symbols, lightest first. `sorted` and `depths` are in the same order.
    order: Vec<(u64, usize)>,
    sorted: Vec<u64>,
    depths: Vec<u8>,
    internal: Vec<u64>,
    merged: Vec<usize>,
    sums: Vec<u128>,
    is_leaf: Vec<bool>,
}

impl Builder {
    /// As [`code_lengths`], replacing the contents of `lengths`.
    pub fn build(
        &mut self,
        weights: &[u64],
        algorithm: Algorithm,
        lengths: &mut Vec<u8>,
    ) -> Result<(), Error> {
        total(weights)?;
        self.order.clear();
        self.order.extend(weights.iter().copied().zip(0..).filter(|&(weight, _)| weight > 0));
        self.order.sort_unstable();
        self.sorted.clear();
        self.sorted.extend(self.order.iter().map(|&(weight, _)| weight));
        let used = self.order.len();
        if let Algorithm::Limited(limit) = algorithm {
            admit(used, if limit == 0 { 0 } else { 1 << limit.min(31) })?;
        }

        refill(&mut self.depths, used, u8::from(used == 1));
        if used > 1 {
            self.find_depths(algorithm);
        }
        refill(lengths, weights.len(), 0);
        for (&(_, symbol), &depth) in self.order.iter().zip(&self.depths) {
            lengths[symbol] = depth;
        }
        Ok(())
    }

    fn find_depths(&mut self, algorithm: Algorithm) {
        let Self { sorted, depths, internal, merged, sums, is_leaf, .. } = self;
        let used = depths.len();
        match algorithm {
            Algorithm::Heap => heap::depths(sorted, depths),
            Algorithm::InPlace => in_place::leaves_by_depth(sorted, deal(depths)),
            Algorithm::ShannonFano => shannon_fano::depths(sorted, u8::MAX, depths),
            Algorithm::TwoQueues | Algorithm::Limited(_) => {
                sorted.extend([u64::MAX; two_queues::SENTINELS]);
                refill(internal, sorted.len(), 0);
                refill(merged, sorted.len(), 0);
                two_queues::leaves_by_depth(sorted, internal, merged, deal(depths));
            }
        }
        if let Algorithm::Limited(limit) = algorithm
            && depths[0] > limit
        {
            let limit = usize::from(limit);
            refill(sums, package_merge::sums_len(used), 0);
            refill(is_leaf, package_merge::flags_len(used, limit), false);
            package_merge::leaves_by_depth(&sorted[..used], limit, sums, is_leaf, deal(depths));
        }
    }
}

/// Takes the number of leaves at depth 1, 2 and so on, and deals those depths from the heavy end.
fn deal(depths: &mut [u8]) -> impl FnMut(usize) {
    let (mut end, mut depth) = (depths.len(), 0);
    move |leaves| {
        depth += 1;
        depths[end - leaves..end].fill(depth);
        end -= leaves;
    }
}

fn refill<T: Clone>(buffer: &mut Vec<T>, len: usize, value: T) {
    buffer.clear();
    buffer.resize(len, value);
}
