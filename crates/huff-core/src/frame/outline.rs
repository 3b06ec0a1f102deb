//! Lists the kind and sizes of each block in a stream, from headers and the models of records and
//! columns, without decoding their data.

use super::block_header::{Content, Parsed};
use super::parser::{Item, Parser};
use super::queue::Queue;
use crate::block::{Kind, columns, records};
use crate::{DecodeOptions, Error};

/// One data block.
#[derive(Clone, Debug)]
pub struct Outline {
    /// The format's name for its kind.
    pub kind: &'static str,
    /// For records, their length and each field's transform, as in `6-byte records: 3 x 2 delta`.
    /// For columns, their number.
    pub model: Option<String>,
    /// Its uncompressed length.
    pub uncompressed_len: usize,
    /// Its compressed length, including its header and check.
    pub compressed_len: usize,
}

/// Reports an [`Outline`] for each data block, and verifies none of their checks. It buffers at
/// most one piece of input and one block.
#[derive(Debug)]
pub struct Outliner {
    parser: Parser,
    unparsed: Queue,
    /// The model of the latest records block, which the next one may reuse.
    model: Option<String>,
}

impl Outliner {
    /// An outliner for a stream within `limits`.
    pub fn new(limits: DecodeOptions) -> Self {
        Self { parser: Parser::new(limits), unparsed: Queue::default(), model: None }
    }

    /// Takes the next `piece`, and calls `each` for the blocks that it completes.
    pub fn feed(&mut self, piece: &[u8], mut each: impl FnMut(Outline)) -> Result<(), Error> {
        self.unparsed.push(piece);
        while let Parsed::Done((item, compressed_len)) = self.parser.next(self.unparsed.bytes())? {
            if let Item::Block(block) = item
                && block.header.content != Content::Empty
            {
                let body = &self.unparsed.bytes()[block.header.len..compressed_len];
                let uncompressed_len = block.header.uncompressed_len;
                let model = match block.header.content {
                    Content::Data(Kind::Records) => {
                        self.model = records::describe(body).or(self.model.take());
                        self.model.clone()
                    }
                    Content::Data(Kind::Columns) => columns::describe(body, uncompressed_len),
                    _ => None,
                };
                each(Outline {
                    kind: block.header.content.name(),
                    model,
                    uncompressed_len,
                    compressed_len,
                });
            }
            self.unparsed.consume(compressed_len);
        }
        Ok(())
    }

    /// Checks that the stream may end here.
    pub fn finish(&self) -> Result<(), Error> {
        self.parser.finish(self.unparsed.len())
    }
}
