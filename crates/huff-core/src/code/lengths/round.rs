//! Trades a little size for a cheaper pivot tree.
//!
//! A pivot payload passes each symbol through one fork per bit of its code, except for the bits of
//! its group, and the symbols of one length form a group for each binary 1 in their number. Eight
//! symbols of length 5 take two forks each; seven take between three and five. So round numbers are
//! worth a few hundredths of a bit.

use super::{MAX_LEN, Profile};

/// Costs are in these parts of one symbol's pass through one fork.
const PASS: i64 = 64;
/// One bit of output is worth this many passes.
const BIT: i64 = 28 * PASS;
/// The fixed cost of a group, per symbol of the block.
const GROUP: i64 = 3;

/// What it means for one length to have some number of symbols.
#[derive(Clone, Copy)]
struct Level {
    /// The passes that their groups spare them, on average.
    spared: u16,
    /// Twice the number of their groups.
    half_groups: u16,
}

/// For each number of symbols: as it stands, and as a typical number of that size after rounding. A
/// symbol on its own spares the packing and half of its last fork.
static LEVELS: [[Level; 2]; 257] = {
    let (mut table, mut count) = ([[Level { spared: 0, half_groups: 0 }; 2]; 257], 1usize);
    while count <= 256 {
        let (mut spared, mut bits) = ((count & 1) * (PASS as usize * 7 / 8), 1);
        while bits <= 8 {
            spared += (count & 1 << bits) * bits * PASS as usize;
            bits += 1;
        }
        table[count] = [
            Level { spared: (spared / count) as u16, half_groups: 2 * count.count_ones() as u16 },
            Level { spared: count.ilog2() as u16 * PASS as u16, half_groups: 3 },
        ];
        count += 1;
    }
    table
};

/// Rounds the number of symbols at each length in turn, from the shortest. `weights` ascend.
///
/// Lifting `x` symbols from the next length and lowering `2x` of its others keeps the code complete.
#[inline(always)]
pub(super) fn round(profile: &mut Profile, weights: &[u64]) {
    // Entry `n` is the weight of the `n` heaviest symbols.
    let (mut heaviest, mut total) = ([0; 257], 0);
    for (entry, &weight) in heaviest[1..].iter_mut().zip(weights.iter().rev()) {
        total += weight as i64;
        *entry = total;
    }
    let symbols = weights.len();
    let half_group = GROUP * total / 2;
    let level = |len: usize, start: usize, count: usize, settled: bool| {
        let Level { spared, half_groups } = LEVELS[count][usize::from(!settled)];
        let weight = heaviest[start + count] - heaviest[start];
        weight * ((BIT + PASS) * len as i64 - i64::from(spared))
            + i64::from(half_groups) * half_group
    };
    let mut start = 0;
    for len in 1..=MAX_LEN - 2 {
        let [count, next, after] = [profile[len], profile[len + 1], profile[len + 2]];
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
            let cost = level(len, start, target, true)
                + level(len + 1, start + target, next, after == 0)
                + level(len + 2, start + target + next, deeper, false);
            best = std::hint::select_unpredictable(
                cost < best.0,
                (cost, [target, next, deeper]),
                best,
            );
        }
        profile[len..len + 3].copy_from_slice(&best.1);
        start += profile[len];
    }
}
