//! The tree that a pivot payload follows.
//!
//! The symbols of one length are cut into groups by the binary digits of their number, largest
//! first. A group of 2^k symbols of length n is a leaf at depth n - k. From left to right the
//! leaves are in order of depth, and then of k.
//!
//! # Why that is a tree
//!
//! The 2^k symbols take 2^k / 2^n of the code space, just as one codeword of n - k bits does. So
//! the leaves' depths have the code's Kraft sum, which is 1, and in order of depth they are the
//! lengths of a canonical code. At each depth, its tree has the leaves on the left and the internal
//! nodes on the right. A pre-order walk thus meets the leaves in that order, and needs no
//! codewords: a node is a leaf if its depth has a group left, and is internal otherwise.
//!
//! The lengths 2, 3 3 3 3 3, 4 4 give a group of four at depth 1, a symbol at depth 2, and a symbol
//! and a pair at depth 3:
//!
//! ```text
//! root ─┬─ four of length 3
//!       └─┬─ one of length 2
//!         └─┬─ one of length 3
//!           └─ two of length 4
//! ```

use crate::code::canonical::Canonical;
use crate::code::lengths::MAX_LEN;

/// Fifteen numbers that sum to 256 have at most 62 binary ones, so a tree has fewer nodes than
/// this.
const MAX_NODES: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// Its left child is the next node. `threshold` symbols lie to the left of its right child.
    Internal { right: u8, threshold: u8 },
    /// The 2^`bits` symbols from position `first` in canonical order.
    Group { bits: u8, first: u8 },
}

/// The nodes in pre-order.
pub(super) struct Tree {
    nodes: [Node; MAX_NODES],
    len: usize,
}

impl Tree {
    /// `code` is complete, and no length has all 256 symbols.
    pub fn new(code: &Canonical) -> Self {
        // Bit k of byte n of `counts` is a group of 2^k at depth n - k. Moving it down by k bytes
        // gives `groups`, where bit k of byte d is a group of 2^k at depth d.
        let counts = u128::from_le_bytes(std::array::from_fn(|len| code.count(len) as u8));
        let digit = |bits: usize| (counts & u128::from_le_bytes([1 << bits; 16])) >> (8 * bits);
        let mut groups = (0..8).map(digit).fold(0, |all, digit| all | digit).to_le_bytes();
        let mut tree =
            Self { nodes: [Node::Internal { right: 0, threshold: 0 }; MAX_NODES], len: 0 };
        // The internal nodes whose right child is still to come, with that child's depth.
        let (mut open, mut open_len) = ([(0, 0); MAX_LEN + 1], 0);
        let (mut depth, mut rank) = (0, 0);
        loop {
            while groups[depth] == 0 {
                depth += 1;
                open[open_len] = (tree.len, depth);
                open_len += 1;
                tree.len += 1;
            }
            let bits = groups[depth].trailing_zeros() as usize;
            groups[depth] &= groups[depth] - 1;
            // The larger groups of this length come first in canonical order: the higher digits.
            let larger_groups = code.count(depth + bits) >> (bits + 1) << (bits + 1);
            let first = (code.start(depth + bits) + larger_groups) as u8;
            tree.nodes[tree.len] = Node::Group { bits: bits as u8, first };
            tree.len += 1;
            rank += 1 << bits;
            if open_len == 0 {
                return tree;
            }
            // A leaf ends the left side of the innermost open node, so its right child is next.
            open_len -= 1;
            let parent;
            (parent, depth) = open[open_len];
            tree.nodes[parent] = Node::Internal { right: tree.len as u8, threshold: rank as u8 };
        }
    }

    pub fn node(&self, index: usize) -> Node {
        self.nodes[index]
    }

    /// The `bits` and `first` of each group, from left to right.
    pub fn groups(&self) -> impl Iterator<Item = (u8, u8)> {
        self.nodes[..self.len].iter().filter_map(|node| match *node {
            Node::Group { bits, first } => Some((bits, first)),
            Node::Internal { .. } => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Node::{Group, Internal};
    use super::*;

    #[test]
    fn five_symbols_of_one_length_make_a_group_of_four_and_one_alone() {
        let mut lengths = [0; 256];
        lengths[..8].copy_from_slice(&[3, 3, 3, 3, 3, 2, 4, 4]);
        let tree = Tree::new(&Canonical::new(&lengths));
        let expected = [
            Internal { right: 2, threshold: 4 },
            Group { bits: 2, first: 1 },
            Internal { right: 4, threshold: 5 },
            Group { bits: 0, first: 0 },
            Internal { right: 6, threshold: 6 },
            Group { bits: 0, first: 5 },
            Group { bits: 1, first: 6 },
        ];
        assert_eq!(tree.nodes[..tree.len], expected);
    }
}
