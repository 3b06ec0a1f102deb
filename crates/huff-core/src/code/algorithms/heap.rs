//! Huffman's algorithm as textbooks give it: a priority queue, in O(n log n).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Sets the depth of each of at least two `weights`, whose sum fits.
pub(crate) fn depths(weights: &[u64], depths: &mut [u8]) {
    // Leaves have the lowest numbers, so they win ties and the tree stays shallow.
    let mut heap: BinaryHeap<_> = weights.iter().copied().zip(0..).map(Reverse).collect();
    let mut parents = vec![0; 2 * weights.len() - 1];
    let mut next = weights.len();
    while let (Some(Reverse(first)), Some(Reverse(second))) = (heap.pop(), heap.pop()) {
        (parents[first.1], parents[second.1]) = (next, next);
        heap.push(Reverse((first.0 + second.0, next)));
        next += 1;
    }

    let mut all = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        all[node] = all[parents[node]] + 1;
    }
    depths.copy_from_slice(&all[..weights.len()]);
}
