//! Huffman's algorithm in linear time on sorted weights (van Leeuwen's two queues).

use std::hint::select_unpredictable;

/// How many entries of `u64::MAX` follow the weights, so that a queue's end needs no test.
pub(crate) const SENTINELS: usize = 2;

/// Builds an optimal tree and calls `visit_depth` with the number of leaves at depth 1, 2 and so
/// on. The heaviest weights belong to the shallowest leaves, so that is the whole code.
///
/// `leaves` holds at least two ascending weights, whose sum is under `u64::MAX`, and then the
/// [`SENTINELS`]. Weights slightly out of order still give a complete, nearly optimal code.
/// `internal` and `merged` are scratch, at least as long.
#[inline]
pub(crate) fn leaves_by_depth(
    leaves: &[u64],
    internal: &mut [u64],
    merged: &mut [usize],
    mut visit_depth: impl FnMut(usize),
) {
    let nodes = leaves.len() - SENTINELS - 1;
    internal[..leaves.len()].fill(u64::MAX);
    // `merged[n]` is how many internal nodes had become children before node `n` was made.
    let mut next_internal = 0;
    for node in 0..nodes {
        merged[node] = next_internal;
        let next_leaf = 2 * node - next_internal;
        let (leaf0, leaf1) = (leaves[next_leaf], leaves[next_leaf + 1]);
        let (internal0, internal1) = (internal[next_internal], internal[next_internal + 1]);
        // Two leaves, two internal nodes, or one of each. A tie takes the leaf: the tree stays
        // shallow.
        let (first_is_internal, second_is_internal) = (internal0 < leaf1, internal1 < leaf0);
        internal[node] = select_unpredictable(first_is_internal, internal0, leaf1)
            + select_unpredictable(second_is_internal, internal1, leaf0);
        next_internal += usize::from(first_is_internal) + usize::from(second_is_internal);
    }
    merged[nodes] = next_internal;

    // The internal nodes of one depth are a range, and so are those among their children.
    let (mut start, mut end) = (nodes - 1, nodes);
    while start < end {
        let children = 2 * (end - start);
        (start, end) = (merged[start], merged[end]);
        visit_depth(children - (end - start));
    }
}
