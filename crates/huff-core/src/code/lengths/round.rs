//! Rounds the number of symbols at each code length, to make a pivot payload faster.
//!
//! A pivot payload makes one *pass* over a symbol for each internal node above its group, and the
//! symbols of one length form a group for each binary 1 in their number. Eight symbols of length 5
//! take two passes each, but seven take between three and five. So for each length we try the
//! nearby round numbers, and keep the one with the lowest cost in output bits and passes together.
//!
//! That gives up a few hundredths of a bit per byte.

use super::{LengthCounts, MAX_LEN};

/// The cost of passing one symbol through one internal node. It sets the unit of all costs here.
const PASS_COST: i64 = 64;
/// The fixed cost of a group, spread over each symbol of the block.
const GROUP_COST: i64 = 3;

/// How many passes one bit of output is worth.
#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Fine = 28,
    /// It is 2% to 4% faster both ways, and 0.2% larger. Coarser rounding gains nothing more.
    Coarse = 10,
}

/// How the symbols of one length fall into groups, which depends only on their number.
#[derive(Clone, Copy)]
struct Grouping {
    /// The average cost of the passes that the groups save a symbol.
    saved_passes: u16,
    /// Twice the number of their groups.
    half_groups: u16,
}

/// For each number of symbols: the grouping of exactly that many, and a typical one for a number of
/// that size that is still to be rounded. A symbol alone in its group saves the packing and half of
/// its last pass, together 7/8 of a pass.
static GROUPINGS: [[Grouping; 2]; 257] = {
    let (mut table, mut count) = ([[Grouping { saved_passes: 0, half_groups: 0 }; 2]; 257], 1usize);
    while count <= 256 {
        let (mut saved_passes, mut bits) = ((count & 1) * (PASS_COST as usize * 7 / 8), 1);
        while bits <= 8 {
            saved_passes += (count & 1 << bits) * bits * PASS_COST as usize;
            bits += 1;
        }
        table[count] = [
            Grouping {
                saved_passes: (saved_passes / count) as u16,
                half_groups: 2 * count.count_ones() as u16,
            },
            Grouping { saved_passes: count.ilog2() as u16 * PASS_COST as u16, half_groups: 3 },
        ];
        count += 1;
    }
    table
};

/// Rounds the number of symbols at each length in turn, from the shortest. `weights` ascend.
///
/// Shortening `x` codewords of the next length, and lengthening `2x` others, keeps the code
/// complete.
#[inline(always)]
pub(super) fn round(length_counts: &mut LengthCounts, weights: &[u64], rounding: Rounding) {
    // Entry `n` is the weight of the `n` heaviest symbols.
    let (mut heaviest, mut total) = ([0; 257], 0);
    for (entry, &weight) in heaviest[1..].iter_mut().zip(weights.iter().rev()) {
        total += weight as i64;
        *entry = total;
    }
    let symbols = weights.len();
    let half_group = GROUP_COST * total / 2;
    let length_cost = |len: usize, start: usize, count: usize, is_final: bool| {
        let Grouping { saved_passes, half_groups } = GROUPINGS[count][usize::from(!is_final)];
        let weight = heaviest[start + count] - heaviest[start];
        weight * ((rounding as i64 + 1) * PASS_COST * len as i64 - i64::from(saved_passes))
            + i64::from(half_groups) * half_group
    };
    let mut start = 0;
    for len in 1..=MAX_LEN - 2 {
        let [count, next, after] =
            [length_counts[len], length_counts[len + 1], length_counts[len + 2]];
        if start + count == symbols {
            break;
        }
        if count == 0 {
            continue;
        }
        let top = 1 << count.ilog2();
        let second = 1 << ((count - top) | 1).ilog2();
        let mut best = (i64::MAX, [count, next, after]);
        for target in [count, top, 2 * top, top + second, top + 2 * second] {
            let (Some(next), Some(deeper)) = (
                (next + 3 * count).checked_sub(3 * target),
                (after + 2 * target).checked_sub(2 * count),
            ) else {
                continue;
            };
            let cost = length_cost(len, start, target, true)
                + length_cost(len + 1, start + target, next, after == 0)
                + length_cost(len + 2, start + target + next, deeper, false);
            best = std::hint::select_unpredictable(
                cost < best.0,
                (cost, [target, next, deeper]),
                best,
            );
        }
        length_counts[len..len + 3].copy_from_slice(&best.1);
        start += length_counts[len];
    }
}
