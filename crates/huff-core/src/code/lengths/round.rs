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

/// For each number of symbols of one length: the passes that their groups spare them on average,
/// and how many groups they make. A symbol on its own spares the packing and half of its last fork.
static GROUPS: [(u16, u8); 257] = {
    let (mut table, mut count) = ([(0, 0); 257], 1usize);
    while count <= 256 {
        let (mut spared, mut bits) = ((count & 1) * (PASS as usize * 7 / 8), 1);
        while bits <= 8 {
            spared += (count & 1 << bits) * bits * PASS as usize;
            bits += 1;
        }
        table[count] = ((spared / count) as u16, count.count_ones() as u8);
        count += 1;
    }
    table
};

/// Rounds the number of symbols at each length in turn, from the shortest.
///
/// `heaviest[n]` is the weight of the `n` heaviest symbols. Lifting `x` symbols from the next length
/// and lowering `2x` of its others keeps the code complete.
#[inline(always)]
pub(super) fn round(profile: &mut Profile, heaviest: &[u64]) {
    let (symbols, total) = (heaviest.len() - 1, heaviest[heaviest.len() - 1] as i64);
    // A length that has yet to be rounded is costed as a typical one.
    let level = |len: usize, start: usize, count: usize, settled: bool| {
        let (spared, groups) = GROUPS[count];
        let typical = (i64::from((count | 1).ilog2()) * PASS, i64::from(count > 0) * 3 * GROUP / 2);
        let (spared, fixed) =
            if settled { (spared.into(), i64::from(groups) * GROUP) } else { typical };
        let weight = (heaviest[start + count] - heaviest[start]) as i64;
        weight * ((BIT + PASS) * len as i64 - spared) + fixed * total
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
