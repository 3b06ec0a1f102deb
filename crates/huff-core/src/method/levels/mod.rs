//! Levels 2 to 9: the blocks of format version 2.

mod bodies;
mod decoder;
mod encoder;
mod entropy_form;
mod match_form;
mod profile;
mod short_form;
#[cfg(test)]
mod tests;

pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;
