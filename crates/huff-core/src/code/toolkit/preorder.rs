//! A tree of bytes in pre-order: `0` for an internal node, `1` and eight bits for a leaf.

use super::builder::admit;
use super::tree::{Link, MAX_DEPTH};
use super::{Bits, Error, Fault, Tree};

impl Tree {
    /// The tree in pre-order: `0` for an internal node, `1` and the symbol's eight bits for a leaf.
    /// A lone symbol is just its leaf, and an empty tree is no bits.
    ///
    /// ```
    /// use huff_core::code::Tree;
    ///
    /// let form = Tree::from_lengths(&[0, 1, 0, 1])?.to_preorder()?;
    /// assert_eq!(form.to_string(), ["0", "1", "00000001", "1", "00000011"].concat());
    /// assert_eq!(Tree::from_preorder(&form)?.encode([3, 1])?.to_string(), "10");
    /// # Ok::<(), huff_core::code::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::TooManySymbols`] if a symbol is over 255.
    pub fn to_preorder(&self) -> Result<Bits, Error> {
        let lone = self.nodes[0][1] == Link::NOTHING;
        let (mut form, mut alphabet) = (Bits::default(), 0);
        self.for_each_leaf(|symbol, path| {
            // A leaf comes right after the internal nodes whose leftmost leaf it is.
            let opened = path.iter().rev().take_while(|&&bit| !bit && !lone);
            form.extend(opened.copied().chain([true]));
            form.extend((0..8).rev().map(|bit| symbol >> bit & 1 == 1));
            alphabet = alphabet.max(symbol as usize + 1);
        });
        admit(alphabet, 256).map(|()| form)
    }

    /// Reads the form that [`to_preorder`](Self::to_preorder) writes. The tree keeps its shape,
    /// canonical or not.
    ///
    /// # Errors
    ///
    /// [`Error::Bits`] if the tree is incomplete or too deep, repeats a symbol, or ends early.
    pub fn from_preorder(form: &Bits) -> Result<Self, Error> {
        let mut parser = Parser::default();
        for (index, bit) in (0..).zip(form.iter()) {
            parser.push(bit).map_err(|fault| fault.at(index))?;
        }
        if parser.is_complete() || form.is_empty() {
            Ok(parser.tree)
        } else {
            Err(Fault::IncompleteTree.at(form.len()))
        }
    }
}

/// Builds a tree from its pre-order form, a bit at a time and without recursion.
#[derive(Debug)]
pub(super) struct Parser {
    pub tree: Tree,
    /// The edges that still lead nowhere, the next one last. `None` until the root has come.
    open: Option<Vec<usize>>,
    /// Inside a leaf, its marker bit and the bits since. Otherwise 0.
    leaf: u32,
    seen: [bool; 256],
}

impl Default for Parser {
    fn default() -> Self {
        Self { tree: Tree::default(), open: None, leaf: 0, seen: [false; 256] }
    }
}

impl Parser {
    pub fn is_started(&self) -> bool {
        self.open.is_some()
    }

    pub fn is_complete(&self) -> bool {
        self.open.as_ref().is_some_and(Vec::is_empty)
    }

    pub fn push(&mut self, bit: bool) -> Result<(), Fault> {
        let Some(open) = &mut self.open else {
            // A root that is a leaf hangs from the 0 edge of a root that the form leaves out.
            self.open = Some(if bit { vec![0] } else { vec![1, 0] });
            self.leaf = bit.into();
            return Ok(());
        };
        let &edge = open.last().ok_or(Fault::BitsAfterTree)?;
        let nodes = &mut self.tree.nodes;
        self.leaf = self.leaf << 1 | u32::from(bit);
        if self.leaf == 0 {
            let node = nodes.len();
            if node == MAX_DEPTH {
                return Err(Fault::TreeTooDeep);
            }
            nodes.push([Link::NOTHING; 2]);
            nodes.as_flattened_mut()[edge] = Link::internal(node);
            open.pop();
            open.extend([2 * node + 1, 2 * node]);
        } else if self.leaf >= 1 << 8 {
            let symbol = std::mem::take(&mut self.leaf) as u8;
            if std::mem::replace(&mut self.seen[usize::from(symbol)], true) {
                return Err(Fault::RepeatedLeaf(symbol));
            }
            nodes.as_flattened_mut()[edge] = Link::leaf(symbol.into());
            open.pop();
        }
        Ok(())
    }
}
