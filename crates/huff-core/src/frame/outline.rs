//! What form each block of a stream was given, read from headers and models without decoding.

use super::block_header::{Content, Parsed};
use super::parser::{Item, Parser};
use crate::block::{Kind, records};
use crate::{DecodeOptions, Error};

/// One data block.
#[derive(Clone, Debug)]
pub struct Outline {
    /// The format's name for its kind.
    pub kind: &'static str,
    /// For records, their length and each field's step, as in `6-byte records: 3 x 2 delta`.
    pub model: Option<String>,
    /// The bytes that it holds.
    pub plain_len: usize,
    /// The bytes that it takes, with its header and check.
    pub coded_len: usize,
}

/// The data blocks of `coded`, which is whole frames. Their checks are not verified.
pub fn outline(mut coded: &[u8]) -> Result<Vec<Outline>, Error> {
    let (mut parser, mut blocks, mut model) = (Parser::new(DecodeOptions::default()), vec![], None);
    while let Parsed::Done((item, len)) = parser.next(coded)? {
        if let Item::Block(block) = item
            && let Content::Data(kind) = block.header.content
        {
            let is_records = kind == Kind::Records;
            if is_records {
                model = records::describe(&coded[block.header.len..len]).or(model);
            }
            let (model, plain_len) = (model.clone().filter(|_| is_records), block.header.plain_len);
            blocks.push(Outline { kind: kind.name(), model, plain_len, coded_len: len });
        }
        coded = &coded[len..];
    }
    parser.finish(coded.len())?;
    Ok(blocks)
}
