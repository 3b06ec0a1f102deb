//! The toolkit's error type.

/// Why a code could not be built, read or used. Each `bit` counts from 0.
///
/// ```
/// use huff_core::code::{Algorithm, Error, code_lengths};
///
/// let error = code_lengths(&[1; 5], Algorithm::Limited(2)).unwrap_err();
/// assert!(matches!(error, Error::TooManySymbols { symbols: 5, max: 4, .. }));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The weights add up to `u64::MAX` or more.
    #[error("the weights add up to 2^64 - 1 or more")]
    WeightOverflow,
    /// The alphabet is too large for the length limit, the pre-order form or the decoder.
    #[error("{symbols} symbols are too many: at most {max} fit")]
    #[non_exhaustive]
    TooManySymbols {
        /// The size of the alphabet.
        symbols: usize,
        /// The largest size that works.
        max: usize,
    },
    /// The lengths leave codewords unused, or need more than there are.
    #[error("the lengths are not those of a complete prefix code")]
    NotACode,
    /// A symbol that occurs has no codeword.
    #[error("symbol {symbol} has no codeword")]
    #[non_exhaustive]
    NoCodeword {
        /// The symbol.
        symbol: u32,
    },
    /// A table's index is not from 1 to 16 bits wide.
    #[error("a table takes from 1 to 16 bits at a time, not {given}")]
    #[non_exhaustive]
    TableWidth {
        /// The width asked for.
        given: u8,
    },
    /// The bits are not a tree, or not a message in the tree's code.
    #[error("{fault} at bit {bit}")]
    #[non_exhaustive]
    Bits {
        /// Where that became clear.
        bit: u64,
        /// What is wrong.
        fault: Fault,
    },
    /// The text is not a tree and a message.
    #[error("{fault} at line {line}, column {column}")]
    #[non_exhaustive]
    Text {
        /// The line, from 1.
        line: u64,
        /// The character in that line, from 1.
        column: u64,
        /// What is wrong.
        fault: Fault,
    },
}

/// What is wrong with a pre-order tree or a message.
///
/// ```
/// use huff_core::code::{Bits, Error, Fault, Tree};
///
/// let error = Tree::from_preorder(&Bits::from_iter([false, false])).unwrap_err();
/// assert!(matches!(error, Error::Bits { bit: 2, fault: Fault::IncompleteTree, .. }));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The tree stops before its last leaf.
    #[error("the tree is incomplete")]
    IncompleteTree,
    /// The tree is deeper than 255, or has more internal nodes than 256 leaves need.
    #[error("the tree is too deep or too large for 256 symbols")]
    TreeTooDeep,
    /// Two leaves hold this byte.
    #[error("the tree has a second leaf for byte {0:#04x}")]
    RepeatedLeaf(u8),
    /// Bits follow the tree's last leaf.
    #[error("the tree is complete, but its bits go on")]
    BitsAfterTree,
    /// No codeword starts this way, which only a tree of under two symbols allows.
    #[error("no codeword matches")]
    NoMatch,
    /// The message ends in the middle of a codeword.
    #[error("the message stops inside a codeword")]
    CutCodeword,
    /// This character does not belong here. U+FFFD stands for bytes that are no character.
    #[error("stray character {0:?}")]
    Stray(char),
}

impl Fault {
    pub(super) fn at(self, bit: u64) -> Error {
        Error::Bits { bit, fault: self }
    }
}
