//! Lists the kind and sizes of each block in a stream, from headers and record models, without
//! decoding.

use super::block_header::{Content, Parsed};
use super::parser::{Item, Parser};
use super::queue::Queue;
use crate::block::{Kind, records};
use crate::{DecodeOptions, Error};

/// One data block.
#[derive(Clone, Debug)]
pub struct Outline {
    /// The format's name for its kind.
    pub kind: &'static str,
    /// For records, their length and each field's transform, as in `6-byte records: 3 x 2 delta`.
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
                let model = (block.header.content == Content::Data(Kind::Records)).then(|| {
                    self.model = records::describe(body).or(self.model.take());
                    self.model.clone()
                });
                let (model, uncompressed_len) = (model.flatten(), block.header.uncompressed_len);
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
