//! Moves a parser through a source, one whole item at a time.

use std::io::{self, Read, Seek};

use super::source::Source;
use crate::frame::block_header::Parsed;
use crate::frame::grammar::Block;
use crate::frame::opening;
use crate::frame::parser::{Item, Parser};
use crate::options::SPAN_LEN;
use crate::{DecodeOptions, Error};

/// Parsing a header takes about as long as copying this many bytes does.
const ITEM_COST: u64 = 128;

/// Why a parser has not moved.
#[derive(Debug)]
pub(super) enum Stop {
    /// The source ends before the next item does.
    Cut,
    Fault(Error),
}

pub(super) type Step = Result<Item, Stop>;

/// Moves past the next item. If that is a block, `decode` must accept it first.
pub(super) fn read(
    parser: &mut Parser,
    source: &mut Source<impl Read + Seek>,
    mut decode: impl FnMut(&Block, &[u8]) -> Result<(), Error>,
) -> io::Result<Step> {
    step(parser, source, |block, bytes| match bytes.len() >= block.header.block_len() {
        true => decode(block, bytes).map(|()| true),
        false => Ok(false),
    })
}

#[inline]
fn step(
    parser: &mut Parser,
    source: &mut Source<impl Read + Seek>,
    mut accept: impl FnMut(&Block, &[u8]) -> Result<bool, Error>,
) -> io::Result<Step> {
    source.cost += ITEM_COST;
    let mut wanted = opening::MAX_LEN;
    loop {
        let bytes = source.at_least(parser.offset, wanted)?;
        match parser.next_if(bytes, |block| accept(block, bytes)) {
            Ok(Parsed::Done((item, _))) => return Ok(Ok(item)),
            Ok(Parsed::Need(len)) if len > wanted && parser.offset + len as u64 <= source.len => {
                wanted = len;
            }
            Ok(Parsed::Need(_)) => return Ok(Err(Stop::Cut)),
            Err(error) => return Ok(Err(Stop::Fault(error))),
        }
    }
}

/// Whether the rest of the source is the beginning of one item at most, and then only zeros. That is
/// what an interrupted write leaves.
pub(super) fn is_torn(parser: &Parser, source: &mut Source<impl Read + Seek>) -> io::Result<bool> {
    let written = source.start_of_zeros(parser.offset)? - parser.offset;
    let bytes = source.get(parser.offset, written.min(opening::MAX_LEN as u64) as usize)?;
    let parsed = parser.clone().next_if(bytes, |_| Ok(false));
    Ok(matches!(parsed, Ok(Parsed::Need(len)) if len as u64 > written))
}

/// A walk by headers alone, which remembers where decoding could start.
#[derive(Debug)]
pub(super) struct Skim {
    pub parser: Parser,
    /// The point before the current frame. A short frame is current until the next one begins.
    pub frame_start: Parser,
    /// The latest two restarts in that frame that lie a span apart, the older one first.
    pub restarts: [Parser; 2],
}

impl Skim {
    /// Starts at the boundary between two frames at `offset`.
    pub fn new(limits: DecodeOptions, offset: u64) -> Self {
        Self::from(Parser::at(limits, offset))
    }

    fn from(parser: Parser) -> Self {
        Self { frame_start: parser.clone(), restarts: [parser.clone(), parser.clone()], parser }
    }

    /// Moves past the next item, unless it takes the uncompressed length past `limit`.
    pub fn step(&mut self, source: &mut Source<impl Read + Seek>, limit: u64) -> io::Result<Step> {
        let before_frame = self.parser.grammar().is_none().then(|| self.parser.clone());
        let (len, room) = (source.len, limit - self.parser.output_len);
        let step = step(&mut self.parser, source, |block, _| {
            let is_whole = block.offset + block.header.block_len() as u64 <= len;
            Ok(is_whole && block.header.uncompressed_len as u64 <= room)
        })?;
        match (&step, before_frame) {
            (Ok(Item::FrameEnd), _) => *self = Self::from(self.parser.clone()),
            (Ok(_), Some(before)) => {
                *self = Self { parser: self.parser.clone(), ..Self::from(before) };
            }
            (Ok(_), None) if self.is_at_new_restart() => {
                self.restarts.swap(0, 1);
                self.restarts[1] = self.parser.clone();
            }
            _ => {}
        }
        Ok(step)
    }

    fn is_at_new_restart(&self) -> bool {
        self.parser.output_len - self.restarts[1].output_len >= SPAN_LEN as u64
            && self.parser.grammar().is_some_and(|grammar| grammar.context(0).independent)
    }
}
