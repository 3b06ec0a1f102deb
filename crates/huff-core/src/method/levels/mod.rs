//! Levels 2 to 9: the blocks of format versions 2 to 4.

mod bodies;
mod columns;
mod decoder;
mod encoder;
mod entropy_form;
mod lower_form;
mod match_form;
mod profile;
mod short_form;
#[cfg(test)]
mod tests;

pub(super) use columns::Encoder as ColumnsEncoder;
pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;
