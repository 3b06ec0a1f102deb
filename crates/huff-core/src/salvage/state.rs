//! The state that the main loop and the search after damage share.

use std::io::Write;

use super::input::PeekReader;
use super::trial::TrialDecoder;
use crate::DecodeOptions;
use crate::frame::grammar::Grammar;
use crate::frame::header::Header;

/// The frame that is being followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub grammar: Grammar,
    /// Where it begins in the input, if its header was intact. Otherwise that header is a guess.
    pub start: Option<u64>,
}

/// The input, the output and the progress of one call to [`salvage`](super::salvage).
pub(super) struct Salvager<'a> {
    pub input: PeekReader<'a>,
    pub output: &'a mut dyn Write,
    pub limits: DecodeOptions,
    pub trials: TrialDecoder,
    /// `None` between frames.
    pub frame: Option<Frame>,
    pub last_header: Option<Header>,
    /// Whether any of the input so far is huff data.
    pub recognised: bool,
    pub written: u64,
    /// How many more zeros may be written for blocks that were deleted from the input.
    pub deleted_allowance: u64,
}

impl Salvager<'_> {
    /// Follows the frame that `grammar` describes from here on.
    pub fn enter(&mut self, grammar: Grammar, start: Option<u64>) {
        let goes_on = self.frame.is_some_and(|Frame { grammar: old, .. }| {
            old.header.window == grammar.header.window
                && old.uncompressed_offset <= grammar.uncompressed_offset
        });
        if !goes_on {
            self.trials.decoder.history.start_frame(&grammar.header);
        }
        self.recognised = true;
        self.frame = Some(Frame { grammar, start });
        self.last_header = Some(grammar.header);
    }
}
