//! A prefix code as a binary tree.

use std::collections::HashMap;

use super::builder::admit;
use super::{Algorithm, Bits, Error, code_lengths};

/// The longest codeword: the most that a length holds, and the deepest that 256 leaves reach.
pub(super) const MAX_DEPTH: usize = 255;

/// Where an edge leads, packed in 32 bits: see [`Target`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link(u32);

pub(super) enum Target {
    /// An internal node, by its number.
    Internal(usize),
    Leaf(u32),
    /// Only the root of a tree with under two symbols has such an edge.
    Nothing,
}

impl Link {
    pub const NOTHING: Self = Self(u32::MAX);
    const LEAF: u32 = 1 << 31;

    pub fn internal(node: usize) -> Self {
        Self(node as u32)
    }

    pub fn leaf(symbol: u32) -> Self {
        Self(Self::LEAF | symbol)
    }

    #[inline]
    pub fn target(self) -> Target {
        match self {
            Self(node) if node < Self::LEAF => Target::Internal(node as usize),
            Self::NOTHING => Target::Nothing,
            Self(leaf) => Target::Leaf(leaf - Self::LEAF),
        }
    }
}

/// A prefix code. Symbols are numbers, and a codeword is the path from the root to a symbol's leaf.
///
/// Every internal node has two children, except that a lone symbol has the codeword `0`. The
/// default tree has no symbols.
///
/// ```
/// use huff_core::code::{Algorithm, Tree};
///
/// let tree = Tree::from_weights(&[1, 5, 2], Algorithm::Heap)?;
/// let dictionary = tree.dictionary();
/// let entries: Vec<_> = dictionary.iter().map(|(n, word)| format!("{n}={word}")).collect();
/// assert_eq!(entries, ["1=0", "0=10", "2=11"]);
/// assert_eq!(tree.encode([2, 1, 1, 0])?.to_string(), "110010");
/// # Ok::<(), huff_core::code::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tree {
    /// Each internal node's edges for 0 and 1. Node 0 is the root.
    pub(super) nodes: Vec<[Link; 2]>,
}

impl Default for Tree {
    fn default() -> Self {
        Self { nodes: vec![[Link::NOTHING; 2]] }
    }
}

impl Tree {
    /// The canonical tree for the [`code_lengths`] of `weights`.
    ///
    /// # Errors
    ///
    /// As [`code_lengths`].
    pub fn from_weights(weights: &[u64], algorithm: Algorithm) -> Result<Self, Error> {
        Self::from_lengths(&code_lengths(weights, algorithm)?)
    }

    /// The canonical tree in which symbol `i` has a codeword of `lengths[i]` bits, or none for 0.
    /// Codewords ascend by length, and within a length by symbol.
    ///
    /// ```
    /// use huff_core::code::Tree;
    ///
    /// assert_eq!(Tree::from_lengths(&[2, 0, 2, 1])?.encode([3, 0, 2])?.to_string(), "01011");
    /// assert!(Tree::from_lengths(&[1, 1, 1]).is_err());
    /// # Ok::<(), huff_core::code::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotACode`] unless the Kraft sum is 1, or there is no symbol, or one symbol with one
    /// bit. [`Error::TooManySymbols`] for more than 2^24 lengths.
    pub fn from_lengths(lengths: &[u8]) -> Result<Self, Error> {
        let mut tree = Self::default();
        tree.set_lengths(lengths)?;
        Ok(tree)
    }

    /// As [`from_lengths`](Self::from_lengths), in this tree's memory.
    pub(crate) fn set_lengths(&mut self, lengths: &[u8]) -> Result<(), Error> {
        admit(lengths.len(), usize::MAX)?;
        let mut leaves = [0; MAX_DEPTH + 1];
        lengths.iter().for_each(|&len| leaves[usize::from(len)] += 1);
        let used = lengths.len() - leaves[0];
        if used < 2 && leaves[1] != used {
            return Err(Error::NotACode);
        }
        self.nodes.clear();
        self.nodes.resize(used.max(2) - 1, [Link::NOTHING; 2]);

        // Edges are numbered depth by depth. Leaves take each depth's first, internal nodes the
        // rest.
        let edges = self.nodes.as_flattened_mut();
        let mut next_edge = [0; MAX_DEPTH + 1];
        let (mut start, mut nodes, mut left) = (0, 1, used);
        for depth in 1..=MAX_DEPTH {
            if left == 0 || used == 1 {
                break;
            }
            let (first_internal, end) = (start + leaves[depth], 2 * nodes);
            left -= leaves[depth];
            if first_internal > end || 2 * (end - first_internal) > left {
                return Err(Error::NotACode);
            }
            for edge in &mut edges[first_internal..end] {
                *edge = Link::internal(nodes);
                nodes += 1;
            }
            next_edge[depth] = std::mem::replace(&mut start, end);
        }
        for (symbol, &len) in (0..).zip(lengths).filter(|&(_, &len)| len > 0) {
            let edge = &mut next_edge[usize::from(len)];
            edges[*edge] = Link::leaf(symbol);
            *edge += 1;
        }
        Ok(())
    }

    /// Each symbol with its codeword, from the leftmost leaf to the rightmost.
    pub fn dictionary(&self) -> Vec<(u32, Bits)> {
        let mut entries = Vec::new();
        self.for_each_leaf(|symbol, path| entries.push((symbol, path.iter().copied().collect())));
        entries
    }

    /// The codewords of `symbols`, one after another. A [`Decoder`](super::Decoder) reads them.
    ///
    /// # Errors
    ///
    /// [`Error::NoCodeword`] for a symbol that is not in the tree.
    pub fn encode(&self, symbols: impl IntoIterator<Item = u32>) -> Result<Bits, Error> {
        let dictionary: HashMap<_, _> = self.dictionary().into_iter().collect();
        let mut message = Bits::default();
        for symbol in symbols {
            message.extend(dictionary.get(&symbol).ok_or(Error::NoCodeword { symbol })?.iter());
        }
        Ok(message)
    }

    /// Calls `visit` with each symbol and its path, from left to right.
    pub(crate) fn for_each_leaf(&self, mut visit: impl FnMut(u32, &[bool])) {
        self.visit_below(0, &mut [false; MAX_DEPTH], 0, &mut visit);
    }

    fn visit_below(
        &self,
        node: usize,
        path: &mut [bool; MAX_DEPTH],
        depth: usize,
        visit: &mut impl FnMut(u32, &[bool]),
    ) {
        for bit in [false, true] {
            path[depth] = bit;
            match self.follow(node, bit) {
                Target::Internal(child) => self.visit_below(child, path, depth + 1, visit),
                Target::Leaf(symbol) => visit(symbol, &path[..=depth]),
                Target::Nothing => {}
            }
        }
    }

    #[inline]
    pub(super) fn follow(&self, node: usize, bit: bool) -> Target {
        self.nodes[node][usize::from(bit)].target()
    }
}
