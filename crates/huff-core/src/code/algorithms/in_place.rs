//! Huffman's algorithm inside the array of sorted weights (after Moffat and Katajainen).

/// Calls `visit_depth` with the number of leaves at depth 1, 2 and so on, and uses no memory but
/// `cells`, which start as at least two ascending weights whose sum fits.
pub(crate) fn leaves_by_depth(cells: &mut [u64], mut visit_depth: impl FnMut(usize)) {
    // Internal node `n` takes cell `n`, whose leaf is merged by then. The cell holds the node's
    // weight until the node is merged too, and its parent's number from then on.
    let root = cells.len() - 2;
    let (mut leaf, mut internal) = (0, 0);
    for node in 0..=root {
        let mut weight = 0;
        for _ in 0..2 {
            if internal < node && cells.get(leaf).is_none_or(|&leaf| cells[internal] < leaf) {
                weight += std::mem::replace(&mut cells[internal], node as u64);
                internal += 1;
            } else {
                weight += cells[leaf];
                leaf += 1;
            }
        }
        cells[node] = weight;
    }

    // Parents ascend, so the internal nodes of each depth lie just before those of the depth above.
    let (mut start, mut nodes) = (root, 1);
    while nodes > 0 {
        let below = cells[..start].iter().rev().take_while(|&&up| up >= start as u64).count();
        visit_depth(2 * nodes - below);
        (start, nodes) = (start - below, below);
    }
}
