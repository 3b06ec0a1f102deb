//! Three ways to read a serial bitstream, a file each.

mod state_machine;
mod table;
mod walk;

pub(crate) use self::table::Table;

use self::state_machine::StateMachine;
use super::{Bits, Error, Tree};

/// Turns a message back into symbols. The three constructors give the same results and errors, and
/// trade memory for speed.
///
/// ```
/// use huff_core::code::{Algorithm, Decoder, Tree};
///
/// let tree = Tree::from_weights(&[9, 1, 3, 1], Algorithm::TwoQueues)?;
/// let message = tree.encode([0, 3, 2, 0, 0, 1])?;
/// for decoder in [Decoder::walk(&tree), Decoder::table(&tree, 2)?, Decoder::state_machine(&tree)?]
/// {
///     assert_eq!(decoder.decode(&message)?, [0, 3, 2, 0, 0, 1]);
/// }
/// # Ok::<(), huff_core::code::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    tree: &'a Tree,
    shortcut: Shortcut,
}

#[derive(Clone, Debug)]
enum Shortcut {
    None,
    Table(Table),
    StateMachine(StateMachine),
}

impl<'a> Decoder<'a> {
    /// Walks down the tree one bit at a time. It needs no setup and no memory.
    pub fn walk(tree: &'a Tree) -> Self {
        Self { tree, shortcut: Shortcut::None }
    }

    /// Looks up `width` bits at once, in a table of 2^`width` entries, and walks the rest of a
    /// longer codeword.
    ///
    /// # Errors
    ///
    /// [`Error::TableWidth`] unless `width` is from 1 to 16.
    pub fn table(tree: &'a Tree, width: u8) -> Result<Self, Error> {
        if !(1..=16).contains(&width) {
            return Err(Error::TableWidth { given: width });
        }
        let mut table = Table::default();
        table.fill(tree, width.into());
        Ok(Self { tree, shortcut: Shortcut::Table(table) })
    }

    /// Takes a byte at a time and emits every symbol that ends in it. Each internal node is a state
    /// with 256 transitions, which take a few KiB.
    ///
    /// # Errors
    ///
    /// [`Error::TooManySymbols`] for a tree of more than 4096.
    pub fn state_machine(tree: &'a Tree) -> Result<Self, Error> {
        Ok(Self { tree, shortcut: Shortcut::StateMachine(StateMachine::new(tree)?) })
    }

    /// The symbols of `message`.
    ///
    /// # Errors
    ///
    /// [`Error::Bits`] if the message stops inside a codeword, or holds one that the tree lacks.
    pub fn decode(&self, message: &Bits) -> Result<Vec<u32>, Error> {
        let mut symbols = Vec::new();
        // A shortcut stops short of the message's end or of a fault, and leaves those to the walk.
        let (node, position) = match &self.shortcut {
            Shortcut::None => (0, 0),
            Shortcut::Table(table) => (0, table.run(self.tree, message, &mut symbols)),
            Shortcut::StateMachine(machine) => machine.run(message, &mut symbols),
        };
        walk::finish(self.tree, message, node, position, &mut symbols)?;
        Ok(symbols)
    }
}
