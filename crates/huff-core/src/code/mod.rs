//! Huffman codes: building them, reading them and measuring them.
//!
//! This is the toolkit under the compressor, for programs that need a code and not a frame. Symbols
//! are numbers from 0, and an alphabet may be far larger than a byte's.
//!
//! ```
//! use huff_core::code::{Algorithm, Decoder, Tree, byte_weights};
//!
//! let text = b"MISSISSIPPI";
//! let tree = Tree::from_weights(&byte_weights(text), Algorithm::TwoQueues)?;
//! let message = tree.encode(text.map(u32::from))?;
//! assert_eq!(message.len(), 21);
//! assert_eq!(Decoder::walk(&tree).decode(&message)?, text.map(u32::from));
//! # Ok::<(), huff_core::code::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | get lengths from weights | [`code_lengths`], with an [`Algorithm`] |
//! | get codewords, encode, or store the code | [`Tree`] |
//! | decode | [`Decoder`] for [`Bits`], [`TextDecoder`] for a text of `0` and `1` |
//! | compare a code with the entropy | [`Analysis`] |

// Everything public is in `toolkit`. The other modules are the compressor's hot path, for bytes.
pub(crate) mod algorithms;
pub(crate) mod bit_io;
pub(crate) mod canonical;
pub(crate) mod entropy;
pub(crate) mod histogram;
pub(crate) mod lengths;
pub(crate) mod sample;
mod toolkit;

pub use self::toolkit::{
    Algorithm, Analysis, Bits, Decoder, Error, Fault, TextDecoder, Tree, byte_weights, code_lengths,
};
pub(crate) use self::toolkit::{Builder, Table};
