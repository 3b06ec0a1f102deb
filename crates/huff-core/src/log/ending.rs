//! Finds where a file's intact data stops, and decides whether the rest may be cut away.

use std::io::{self, Read, Seek};

use super::boundary::{self, BoundarySearch};
use super::source::Source;
use super::walk::{self, Skim, Stop};
use crate::error::Damage;
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::end::{self, End};
use crate::frame::parser::Parser;
use crate::{DecodeOptions, Dictionary, Error, salvage};

/// How much work the walk from the start does for each step of the search from the end.
const WALK_COST_PER_STEP: u64 = 4 * boundary::STEP_LEN as u64;

/// What makes a file whole.
#[derive(Debug)]
pub(super) struct Ending {
    /// How many of its bytes stay. The others are a torn tail.
    pub kept: u64,
    /// The bytes that end its last frame, if that is open.
    pub closing: Vec<u8>,
    /// Whether that tail holds anything but zeros.
    pub is_torn: bool,
    /// Why the last block is unverified, if zeros may have taken the place of its last bytes.
    pub doubt: Option<Error>,
}

impl Ending {
    /// Fails if the file is not huff's, or if it meets damage that is not a torn tail. Of the data
    /// it verifies only the last span or two of an open frame.
    pub fn of(
        source: &mut Source<impl Read + Seek>,
        dictionaries: &[Dictionary],
    ) -> io::Result<Self> {
        let (skim, stop) = skim_to_end(source)?;
        let (mut parser, mut stop, mut doubt) = (skim.parser, stop, None);
        let [mut verified, _] = skim.restarts;
        match verify(&mut verified, parser.offset, source, dictionaries)? {
            Ok(()) => {}
            Err(Stop::Fault(error @ Error::MissingDictionary { .. })) => {
                doubt = (source.start_of_zeros(0)? < parser.offset).then_some(error);
            }
            Err(earlier) => (parser, stop) = (verified, earlier),
        }
        if !walk::is_torn(&parser, source)?
            || hides_data(&parser, skim.frame_start.offset, source, dictionaries)?
        {
            let overrun = Damage("a block is cut short, and intact data follows it");
            return Err(match stop {
                Stop::Cut => overrun.at(parser.offset).into(),
                Stop::Fault(error) => error.into(),
            });
        }
        let kept = parser.offset;
        let is_torn = source.start_of_zeros(kept)? > kept;
        Ok(Self { kept, closing: parser.into_closing(), is_torn, doubt })
    }
}

/// Walks by headers as far as they lead.
///
/// A walk from the start suits a file of one large frame, and a search from the end for a later
/// frame suits a file of many. So the two take turns.
fn skim_to_end(source: &mut Source<impl Read + Seek>) -> io::Result<(Skim, Stop)> {
    let mut skim = Skim::new(DecodeOptions::unlimited(), 0);
    let mut search = BoundarySearch::new(source.len);
    let mut turn_end = source.cost + WALK_COST_PER_STEP;
    loop {
        if let Err(stop) = skim.step(source, u64::MAX)? {
            return Ok((skim, stop));
        }
        if source.cost >= turn_end {
            let boundary = search.step(source, skim.parser.offset)?;
            turn_end = boundary.map_or(source.cost + WALK_COST_PER_STEP, |_| u64::MAX);
            if let Some(boundary) = boundary.filter(|&boundary| boundary > skim.parser.offset) {
                skim = Skim::new(DecodeOptions::unlimited(), boundary);
            }
        }
    }
}

/// Moves `parser` from a restart to the offset `end`, past blocks whose checks hold.
fn verify(
    parser: &mut Parser,
    end: u64,
    source: &mut Source<impl Read + Seek>,
    dictionaries: &[Dictionary],
) -> io::Result<Result<(), Stop>> {
    let mut decoder = BlockDecoder::default();
    dictionaries.iter().for_each(|each| decoder.add_dictionary(each));
    while parser.offset < end {
        let step = walk::read(parser, source, |block, bytes| decoder.decode_residual(block, bytes));
        if let Err(stop) = step? {
            return Ok(Err(stop));
        }
    }
    Ok(Ok(()))
}

/// Whether what looks like a torn tail holds anything that salvage would recover, or its frame's
/// own end. It may, if a later writer has appended after a cut, or if a length is damaged.
fn hides_data(
    parser: &Parser,
    frame_start: u64,
    source: &mut Source<impl Read + Seek>,
    dictionaries: &[Dictionary],
) -> io::Result<bool> {
    let written = source.start_of_zeros(parser.offset)? - parser.offset;
    if written == 0 {
        return Ok(false);
    }
    // An intact item may end in zeros.
    let tail = source.get(parser.offset, written as usize + end::LEN)?;
    let is_own =
        |(len, end): (usize, End)| parser.offset + len as u64 - frame_start == end.compressed_len;
    Ok(End::last_in(tail).is_some_and(is_own)
        || salvage::finds_block(tail, parser.grammar().copied(), dictionaries)?)
}
