//! The public toolkit: trees, decoders and analysis for alphabets of any size. It is written to be
//! read, and no block of the default method goes through it.

mod analysis;
mod bits;
mod builder;
mod characters;
mod decoder;
mod error;
mod preorder;
mod text;
mod tree;

pub use self::analysis::{Analysis, byte_weights};
pub use self::bits::Bits;
pub(crate) use self::builder::Builder;
pub use self::builder::{Algorithm, code_lengths};
pub use self::decoder::Decoder;
pub(crate) use self::decoder::Table;
pub use self::error::{Error, Fault};
pub use self::text::TextDecoder;
pub use self::tree::Tree;
