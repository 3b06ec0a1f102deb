//! Decides where one DEFLATE block ends and the next begins.
//!
//! The items are counted in *cells*. A cell joins the block before it, unless a code of its own
//! would save more than a table costs. So each item is counted once, and a cut is never revisited.

use crate::arch::deflate::{DISTANCE, FIRST_DISTANCE, Item, Tally};
use crate::arch::{kernels, vectorised};
use crate::code::entropy::{BIT, n_log2_n};

/// The fewest items in a cell.
pub(super) const MIN_CELL_LEN: usize = 1024;

/// About what a table takes for each symbol that has a code, and beside those.
const TABLE_BITS_PER_SYMBOL: u64 = 4;
const TABLE_BITS: u64 = 80;

/// Calls `visit` with the items and the tally of each block, and whether it is the last. There is
/// always one.
pub(super) fn for_each_block(
    items: &[Item],
    cell_len: usize,
    mut visit: impl FnMut(&[Item], &Tally, bool),
) {
    let cell_end = |start: usize| match start + cell_len.max(MIN_CELL_LEN) {
        end if end + cell_len / 2 >= items.len() => items.len(),
        // A length stays with its distance.
        end => end + usize::from(items[end] >= DISTANCE),
    };
    let mut block = 0..cell_end(0);
    let mut tally = kernels().tally(&items[block.clone()]);
    let mut cost = None;
    while block.end < items.len() {
        let cell = block.end..cell_end(block.end);
        let added = kernels().tally(&items[cell.clone()]);
        let joined = Tally {
            counts: std::array::from_fn(|symbol| tally.counts[symbol] + added.counts[symbol]),
            raw_len: tally.raw_len + added.raw_len,
        };
        let (added_cost, joined_cost) = (estimate(&added), estimate(&joined));
        if joined_cost <= cost.unwrap_or_else(|| estimate(&tally)) + added_cost {
            (block.end, tally, cost) = (cell.end, joined, Some(joined_cost));
        } else {
            visit(&items[block], &tally, false);
            (block, tally, cost) = (cell, added, Some(added_cost));
        }
    }
    visit(&items[block], &tally, true);
}

/// The size of a block with its own code, but for the extra bits, which no cut changes.
fn estimate(tally: &Tally) -> u64 {
    let (literals, distances) = tally.counts.split_at(FIRST_DISTANCE);
    vectorised(
        #[inline(always)]
        || estimate_alphabet(literals) + estimate_alphabet(distances) + TABLE_BITS * BIT,
    )
}

#[inline(always)]
fn estimate_alphabet(counts: &[u32]) -> u64 {
    let (mut total, mut used, mut sum) = (0, 0, 0);
    for &count in counts {
        total += count;
        used += u32::from(count > 0);
        sum += n_log2_n(count);
    }
    n_log2_n(total).saturating_sub(sum) + u64::from(used) * TABLE_BITS_PER_SYMBOL * BIT
}
