//! Huffman's algorithm in linear time on sorted weights (van Leeuwen's two queues).

use std::hint::select_unpredictable;

/// How many entries of `u64::MAX` follow the weights, so that a queue's end needs no test.
pub(crate) const SENTINELS: usize = 2;

/// Builds an optimal tree and calls `level` with the number of leaves at depth 1, 2 and so on.
/// The heaviest weights belong to the shallowest leaves, so that is the whole code.
///
/// `leaves` holds at least two ascending weights, whose sum is under `u64::MAX`, and then the
/// [`SENTINELS`]. Weights slightly out of order still give a complete, nearly optimal code. `inner`
/// and `merged` are scratch, at least as long.
#[inline]
pub(crate) fn leaves_by_depth(
    leaves: &[u64],
    inner: &mut [u64],
    merged: &mut [usize],
    mut level: impl FnMut(usize),
) {
    let nodes = leaves.len() - SENTINELS - 1;
    inner[..leaves.len()].fill(u64::MAX);
    // `merged[n]` is how many inner nodes had become children before node `n` was made.
    let mut next_inner = 0;
    for node in 0..nodes {
        merged[node] = next_inner;
        let next_leaf = 2 * node - next_inner;
        let (leaf0, leaf1) = (leaves[next_leaf], leaves[next_leaf + 1]);
        let (inner0, inner1) = (inner[next_inner], inner[next_inner + 1]);
        // Two leaves, two inner nodes, or one of each. A tie takes the leaf: the tree stays shallow.
        let (first_is_inner, second_is_inner) = (inner0 < leaf1, inner1 < leaf0);
        inner[node] = select_unpredictable(first_is_inner, inner0, leaf1)
            + select_unpredictable(second_is_inner, inner1, leaf0);
        next_inner += usize::from(first_is_inner) + usize::from(second_is_inner);
    }
    merged[nodes] = next_inner;

    // The inner nodes of one depth are a range, and so are those among their children.
    let (mut start, mut end) = (nodes - 1, nodes);
    while start < end {
        let children = 2 * (end - start);
        (start, end) = (merged[start], merged[end]);
        level(children - (end - start));
    }
}
