//! Words and separators as the symbols of one code.
//!
//! ```text
//! sizes      gamma(entries + 1); with entries, gamma(suffix bytes) gamma(rare bytes + 1); padding
//! sections   shared prefix lengths, suffixes, code lengths, rare tokens
//! message    a codeword per token: symbol 0 takes the next rare token, symbol n is entry n
//! ```
//!
//! A single space between two words is implied, as in Moura, Navarro, Ziviani and Baeza-Yates's
//! spaceless words. With no entries, the rest of the body is one section of the uncompressed bytes.

mod decoder;
mod encoder;
mod token;
mod vocabulary;

pub(super) use self::decoder::Decoder;
pub(super) use self::encoder::Encoder;

/// The most entries in a dictionary.
const MAX_ENTRIES: usize = 1 << 18;

/// The longest codeword.
const MAX_LEN: u8 = 24;

/// The symbol that stands for a token outside the dictionary.
const ESCAPE: u32 = 0;
