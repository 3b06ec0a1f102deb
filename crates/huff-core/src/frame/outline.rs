//! What form each block of a stream was given, read from headers and models without decoding.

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
    /// For records, their length and each field's step, as in `6-byte records: 3 x 2 delta`.
    pub model: Option<String>,
    /// The bytes that it holds.
    pub plain_len: usize,
    /// The bytes that it takes, with its header and check.
    pub coded_len: usize,
}

/// Tells each data block's form, and verifies none of their checks. It holds one piece and a block.
#[derive(Debug)]
pub struct Outliner {
    parser: Parser,
    unparsed: Queue,
    /// That of the latest block of records, which the next may keep.
    model: Option<String>,
}

impl Outliner {
    /// For a stream within `limits`.
    pub fn new(limits: DecodeOptions) -> Self {
        Self { parser: Parser::new(limits), unparsed: Queue::default(), model: None }
    }

    /// Takes the next `piece`, and calls `each` for the blocks that it completes.
    pub fn feed(&mut self, piece: &[u8], mut each: impl FnMut(Outline)) -> Result<(), Error> {
        self.unparsed.push(piece);
        while let Parsed::Done((item, coded_len)) = self.parser.next(self.unparsed.bytes())? {
            if let Item::Block(block) = item
                && let Content::Data(kind) = block.header.content
            {
                let body = &self.unparsed.bytes()[block.header.len..coded_len];
                let model = (kind == Kind::Records).then(|| {
                    self.model = records::describe(body).or(self.model.take());
                    self.model.clone()
                });
                let (model, plain_len) = (model.flatten(), block.header.plain_len);
                each(Outline { kind: kind.name(), model, plain_len, coded_len });
            }
            self.unparsed.consume(coded_len);
        }
        Ok(())
    }

    /// Checks that the stream may end here.
    pub fn finish(&self) -> Result<(), Error> {
        self.parser.finish(self.unparsed.len())
    }
}
