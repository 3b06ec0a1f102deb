//! Decoding by one look-up of the next few bits, with the tree behind it for longer codewords.

use crate::code::bit_io::Reader;
use crate::code::toolkit::tree::{Link, Target};
use crate::code::{Bits, Tree};

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// For each value of the next `width` bits: where they lead, and how many of them that takes.
    entries: Vec<(Link, u32)>,
    width: u32,
}

impl Table {
    /// Makes this the table of `tree`, for a `width` from 1 to 16.
    pub fn fill(&mut self, tree: &Tree, width: u32) {
        self.width = width;
        self.entries.clear();
        self.append(tree, Link::internal(0), 0);
    }

    fn append(&mut self, tree: &Tree, link: Link, depth: u32) {
        match link.target() {
            Target::Internal(node) if depth < self.width => {
                tree.nodes[node].into_iter().for_each(|child| self.append(tree, child, depth + 1));
            }
            _ => self.entries.extend(std::iter::repeat_n((link, depth), 1 << (self.width - depth))),
        }
    }

    /// Reads one codeword of `tree`, the one that filled the table, unless none matches.
    #[inline]
    pub fn take(&self, tree: &Tree, bits: &mut Reader) -> Option<u32> {
        let (link, len) = self.entries[(bits.peek() >> (64 - self.width)) as usize];
        bits.skip(len);
        let mut target = link.target();
        loop {
            match target {
                Target::Leaf(symbol) => return Some(symbol),
                Target::Internal(node) => target = tree.follow(node, bits.take(1) == 1),
                Target::Nothing => return None,
            }
        }
    }

    /// Decodes whole codewords while there are any, and returns the position after the last.
    pub(super) fn run(&self, tree: &Tree, message: &Bits, symbols: &mut Vec<u32>) -> u64 {
        let mut bits = Reader::new(message.as_bytes());
        loop {
            let start = bits.position();
            match self.take(tree, &mut bits) {
                Some(symbol) if bits.position() <= message.len() => symbols.push(symbol),
                _ => return start,
            }
        }
    }
}
