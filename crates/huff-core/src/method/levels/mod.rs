//! Levels 2 to 9: the blocks of format version 2.

mod decoder;
mod encoder;
mod finder;
#[cfg(test)]
mod tests;

pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;
