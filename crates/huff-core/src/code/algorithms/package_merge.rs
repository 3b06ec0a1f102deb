//! Optimal length-limited codes (Larmore and Hirschberg's package-merge), in time linear in the
//! number of symbols for a fixed limit.

/// The entries of `sums` that [`leaves_by_depth`] needs.
pub(crate) const fn sums_len(symbols: usize) -> usize {
    4 * symbols
}

/// The entries of `is_leaf` that [`leaves_by_depth`] needs.
pub(crate) const fn flags_len(symbols: usize, limit: usize) -> usize {
    2 * symbols * limit
}

/// Calls `visit_depth` with the number of leaves at each depth from 1 to `limit` in the cheapest
/// tree no deeper than that. The heaviest weights belong to the shallowest leaves.
///
/// `weights` ascend, and there are from 2 to 2^`limit` of them. `sums` and `is_leaf` are scratch.
pub(crate) fn leaves_by_depth(
    weights: &[u64],
    limit: usize,
    sums: &mut [u128],
    is_leaf: &mut [bool],
    mut visit_depth: impl FnMut(usize),
) {
    let row = 2 * weights.len();
    let (mut deeper, mut list) = sums.split_at_mut(row);
    let mut deeper_len = 0;
    // Each depth's list merges the leaves with the pairs of the list below it.
    for flags in is_leaf[..row * limit].chunks_exact_mut(row).rev() {
        let mut leaves = weights.iter().map(|&weight| u128::from(weight)).peekable();
        let mut pairs = deeper[..deeper_len].chunks_exact(2).map(|two| two[0] + two[1]).peekable();
        deeper_len = weights.len() + deeper_len / 2;
        for (sum, flag) in list[..deeper_len].iter_mut().zip(flags) {
            let leaf = leaves.next_if(|leaf| pairs.peek().is_none_or(|pair| leaf <= pair));
            *flag = leaf.is_some();
            *sum = leaf.or_else(|| pairs.next()).unwrap_or_default();
        }
        std::mem::swap(&mut deeper, &mut list);
    }

    // The leaves chosen at a depth are those at least that deep; each pair chooses two below.
    let (mut chosen, mut at_least) = (row - 2 - weights.len(), weights.len());
    for flags in is_leaf[row..row * limit].chunks_exact(row) {
        let deeper = flags[..2 * chosen].iter().filter(|&&leaf| leaf).count();
        visit_depth(at_least - deeper);
        (chosen, at_least) = (2 * chosen - deeper, deeper);
    }
    visit_depth(at_least);
}
