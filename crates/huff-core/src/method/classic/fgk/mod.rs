//! A Huffman tree that stays optimal while its weights count up and down (Faller, Gallager, Knuth).
//!
//! Nodes sit at numbered positions, the root at 1 and siblings at `2k` and `2k + 1`, with weights
//! that never rise from one position to the next. That is Gallager's sibling property, and a tree
//! that has it is a Huffman tree. A position's low bit is the bit on the edge into it.
//!
//! The not-yet-seen leaf has no position. It weighs nothing, so it belongs beside the lightest
//! leaf, which is always the last node, and the coder splits that node's codeword by one more bit.
//! Its parent is thus in order whatever is added or removed, and every stored node is strictly
//! heavier than its children, so a node never ties with its own ancestor.

#[cfg(test)]
mod tests;

use crate::code::bit_io::{Reader, Writer};
use crate::code::lengths::Counts;
use crate::error::Damage;

const ROOT: usize = 1;
/// The last position of a tree that holds every byte value.
const FULL: usize = 511;
/// Marks a link as a leaf's. Its low byte is the symbol.
const LEAF: u16 = 1 << 15;

/// The total weight must stay at or under 2^24, which keeps a codeword under 36 bits.
pub(super) struct Tree {
    /// By position. Position 0 outweighs all and the position after the last weighs 0, which ends
    /// searches.
    weights: [u32; FULL + 2],
    /// By position: a leaf's symbol, or the position of an internal node's first child.
    links: [u16; FULL + 1],
    /// By position. The root's is 0.
    parents: [u16; FULL + 1],
    /// By symbol, or 0 for one that is not in the tree.
    positions: [u16; 256],
    /// The last position in use, or 0 in an empty tree.
    last: usize,
}

impl Default for Tree {
    fn default() -> Self {
        let mut weights = [0; FULL + 2];
        weights[0] = u32::MAX;
        Self { weights, links: [0; FULL + 1], parents: [0; FULL + 1], positions: [0; 256], last: 0 }
    }
}

impl Tree {
    /// Builds the tree from the last position to the first, by always placing the lightest node
    /// left. A tie takes a leaf before an internal node, and the lower symbol first.
    pub fn from_counts(counts: &Counts) -> Self {
        let mut leaves: [(u32, u16); 256] = std::array::from_fn(|i| (counts[i], i as u16));
        leaves.sort_unstable();
        let leaves = &leaves[leaves.partition_point(|&(count, _)| count == 0)..];
        let mut tree = Self { last: (2 * leaves.len()).saturating_sub(1), ..Self::default() };
        let mut leaves = leaves.iter().peekable();
        // The first child of the next internal node, which exists once both children have
        // positions.
        let mut child = tree.last.saturating_sub(1);
        for position in (ROOT..=tree.last).rev() {
            let internal =
                (child > position).then(|| tree.weights[child] + tree.weights[child + 1]);
            let leaf =
                leaves.next_if(|&&(count, _)| internal.is_none_or(|internal| count <= internal));
            if let Some(&(count, symbol)) = leaf {
                tree.weights[position] = count;
                tree.attach(position, LEAF | symbol);
            } else {
                tree.weights[position] = internal.unwrap_or_default();
                tree.attach(position, child as u16);
                child -= 2;
            }
        }
        tree
    }

    /// Each symbol's weight.
    pub fn counts(&self) -> Counts {
        self.positions
            .map(|position| if position == 0 { 0 } else { self.weights[usize::from(position)] })
    }

    /// The sum of the weights.
    pub fn total(&self) -> u32 {
        self.weights[ROOT]
    }

    /// The symbol of a tree that has exactly one.
    pub fn sole_symbol(&self) -> Option<u8> {
        (self.last == ROOT).then_some(self.links[ROOT] as u8)
    }

    /// Writes the codeword of `symbol`, which is in the tree.
    #[inline]
    pub fn put(&self, symbol: u8, bits: &mut Writer) {
        self.put_path(self.position_of(symbol), bits);
    }

    /// Reads a codeword. The tree is not empty.
    #[inline]
    pub fn take(&self, bits: &mut Reader) -> u8 {
        self.links[self.take_path(bits)] as u8
    }

    /// Writes any `symbol`, in the code that has a not-yet-seen leaf while a byte value is missing.
    #[inline]
    pub fn put_or_escape(&self, symbol: u8, bits: &mut Writer) {
        let position = self.position_of(symbol);
        if position != 0 {
            self.put_path(position, bits);
            if position == self.last && position != FULL {
                bits.put(0, 1);
            }
            return;
        }
        if self.last != 0 {
            self.put_path(self.last, bits);
            bits.put(1, 1);
        }
        bits.put(symbol.into(), 8);
    }

    /// Reads what [`put_or_escape`](Self::put_or_escape) wrote.
    #[inline]
    pub fn take_or_escape(&self, bits: &mut Reader) -> Result<u8, Damage> {
        if self.last != 0 {
            let position = self.take_path(bits);
            if position != self.last || position == FULL || bits.take(1) == 0 {
                return Ok(self.links[position] as u8);
            }
        }
        let symbol = bits.take(8) as u8;
        if self.position_of(symbol) != 0 {
            return Err(Damage("a symbol sent as new is already in the tree"));
        }
        Ok(symbol)
    }

    /// Adds one to the weight of `symbol`, and gives it a leaf if it has none.
    #[inline]
    pub fn count_up(&mut self, symbol: u8) {
        let mut position = self.position_of(symbol);
        if position == 0 {
            position = self.add_leaf(symbol);
        }
        while position != 0 {
            // Only the first node of a weight can grow and stay in order.
            let weight = self.weights[position];
            if self.weights[position - 1] == weight {
                let ties =
                    self.weights[..position].iter().rev().take_while(|&&w| w == weight).count();
                position = self.swap(position, position - ties);
            }
            self.weights[position] = weight + 1;
            position = self.parents[position].into();
        }
    }

    /// Takes one from the weight of `symbol`, which is in the tree, and removes its leaf at zero.
    #[inline]
    pub fn count_down(&mut self, symbol: u8) {
        let mut position = self.position_of(symbol);
        while position != 0 {
            // Only the last node of a weight can shrink and stay in order.
            let weight = self.weights[position];
            if self.weights[position + 1] == weight {
                let ties =
                    self.weights[position + 1..].iter().take_while(|&&w| w == weight).count();
                position = self.swap(position, position + ties);
            }
            self.weights[position] = weight - 1;
            position = self.parents[position].into();
        }
        if self.weights[self.last] == 0 {
            self.remove_last_leaf();
        }
    }

    fn position_of(&self, symbol: u8) -> usize {
        self.positions[usize::from(symbol)].into()
    }

    #[inline]
    fn put_path(&self, mut position: usize, bits: &mut Writer) {
        let (mut path, mut len) = (0, 0);
        while position != ROOT {
            path |= (position as u64 & 1) << len;
            len += 1;
            position = self.parents[position].into();
        }
        bits.put(path, len);
    }

    #[inline]
    fn take_path(&self, bits: &mut Reader) -> usize {
        let (mut coming, mut position, mut len) = (bits.peek(), ROOT, 0);
        while self.links[position] & LEAF == 0 {
            position = usize::from(self.links[position]) + (coming >> 63) as usize;
            coming <<= 1;
            len += 1;
        }
        bits.skip(len);
        position
    }

    /// Splits the last node into itself and a leaf of no weight, whose position this returns.
    fn add_leaf(&mut self, symbol: u8) -> usize {
        let split = self.last;
        if split == 0 {
            self.last = ROOT;
        } else {
            self.last += 2;
            self.weights[split + 1] = self.weights[split];
            self.attach(split + 1, self.links[split]);
            self.attach(split, split as u16 + 1);
        }
        self.attach(self.last, LEAF | u16::from(symbol));
        self.last
    }

    /// The leaf's sibling, which now weighs what their parent does, replaces the parent.
    fn remove_last_leaf(&mut self) {
        let last = self.last;
        self.positions[usize::from(self.links[last] as u8)] = 0;
        if last != ROOT {
            self.attach(self.parents[last].into(), self.links[last - 1]);
            self.weights[last - 1] = 0;
        }
        self.last = last.saturating_sub(2);
    }

    /// Exchanges two subtrees of one weight, and returns `to`.
    #[inline]
    fn swap(&mut self, from: usize, to: usize) -> usize {
        let (moved, displaced) = (self.links[from], self.links[to]);
        self.attach(to, moved);
        self.attach(from, displaced);
        to
    }

    /// Puts the subtree that `link` names at `position`.
    #[inline]
    fn attach(&mut self, position: usize, link: u16) {
        self.links[position] = link;
        if link & LEAF == 0 {
            self.parents[usize::from(link)..][..2].fill(position as u16);
        } else {
            self.positions[usize::from(link as u8)] = position as u16;
        }
    }
}
