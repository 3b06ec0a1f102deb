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

mod analysis;
pub(crate) mod bit_io;
mod bits;
mod builder;
pub(crate) mod canonical;
mod characters;
mod decoder;
mod error;
mod heap;
pub(crate) mod histogram;
mod in_place;
pub(crate) mod lengths;
pub(crate) mod package_merge;
mod preorder;
pub(crate) mod shannon_fano;
mod text;
mod tree;
pub(crate) mod two_queues;

pub use self::analysis::{Analysis, byte_weights};
pub use self::bits::Bits;
pub(crate) use self::builder::Builder;
pub use self::builder::{Algorithm, code_lengths};
pub use self::decoder::Decoder;
pub(crate) use self::decoder::Table;
pub use self::error::{Error, Fault};
pub use self::text::TextDecoder;
pub use self::tree::Tree;
