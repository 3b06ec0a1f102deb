//! Level 1's coding, as one form of a block at a higher level.
//!
//! No level should do worse than level 1, but coding every block both ways would take up to half as
//! long again. So this form offers an estimate, which errs on the low side and costs a few
//! microseconds. Level 1 has two advantages that a byte count does not show: its filters, and blocks
//! short enough to follow data that changes. A trial on one piece reveals the first. The second
//! matters only where the pieces of a block differ, which its [`Profile`] tells.

use super::bodies::{Block, Bodies};
use super::profile::Profile;
use crate::Filter;
use crate::block::analysis::entropy_len;
use crate::block::huffman::MIN_PIVOT_LEN;
use crate::block::scratch::Scratch;
use crate::block::{Kind, SLACK, section};
use crate::method::{Encode, Source, blockwise};

/// Level 1's own block size.
const PIECE_LEN: usize = 32 << 10;

/// The bytes of a trial, and about what their tables add to the result.
const TRIAL_LEN: usize = 8 << 10;
const TRIAL_OVERHEAD: usize = 32;
/// A result under the length over this is mostly tables, so the trial is repeated on a whole piece.
const MIN_TRIAL_RESULT_DIVISOR: usize = 16;
/// A trial is this close to the whole block's result, as a divisor. Less than that is not worth
/// coding a block twice for.
const TRIAL_MARGIN_DIVISOR: usize = 128;

/// A trial that lost is not repeated while the best form's rate stays this close, as a divisor.
const SAME_RATE_DIVISOR: u64 = 16;

/// Filters and shorter blocks are taken to save at most the entropy over this...
const FILTER_GAIN_DIVISOR: usize = 5;
/// ...and blocks too short for either, the error of the sample.
const SAMPLE_ERROR_DIVISOR: usize = 16;

/// Short blocks go by the entropy of the bytes before them, measured anew after this many.
const RATE_INTERVAL: usize = 4 << 10;

pub(super) struct EntropyForm {
    filter: Filter,
    encoder: blockwise::Encoder,
    /// What [`MIN_PIVOT_LEN`] recent bytes would take, and the position until which that holds.
    rate: (usize, usize),
    /// What another form took for each [`PIECE_LEN`], if the last trial lost to it.
    lost_to: Option<u64>,
    /// Whether the block last estimated is better coded in pieces.
    prefers_pieces: bool,
}

impl EntropyForm {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            encoder: blockwise::Encoder::new(filter),
            rate: (0, 0),
            lost_to: None,
            prefers_pieces: false,
        }
    }

    pub fn reset(&mut self) {
        self.encoder.reset();
        self.encoder.forget();
        (self.rate, self.lost_to) = Default::default();
    }

    pub fn shrink(&mut self) {
        self.encoder.shrink();
    }

    /// Working memory that other forms may borrow.
    pub fn sections(&mut self) -> &mut section::Encoder {
        &mut self.encoder.sections
    }

    /// The least that the block is likely to take, where another form takes `to_beat` bytes.
    pub fn estimate(
        &mut self,
        source: Source<'_>,
        profile: Profile,
        to_beat: usize,
        scratch: &mut Scratch,
    ) -> usize {
        let raw = source.block();
        self.prefers_pieces = false;
        if !matches!(self.filter, Filter::Auto | Filter::Off) {
            // The caller expects a gain that nothing here can foresee.
            return 0;
        }
        if raw.len() < MIN_PIVOT_LEN {
            let len = self.short_estimate(source);
            return len - len / SAMPLE_ERROR_DIVISOR;
        }
        self.prefers_pieces = raw.len() > PIECE_LEN;
        if raw.len() < 2 * PIECE_LEN || profile.is_mixed {
            return profile.entropy_len - profile.entropy_len / FILTER_GAIN_DIVISOR;
        }
        let rate = to_beat.min(raw.len()) as u64 * PIECE_LEN as u64 / raw.len() as u64;
        if self.lost_to.is_some_and(|then| rate.abs_diff(then) < then / SAME_RATE_DIVISOR) {
            return to_beat;
        }
        let piece = &raw[raw.len() / PIECE_LEN / 2 * PIECE_LEN..][..PIECE_LEN];
        let mut trial = |bytes: &[u8], overhead: usize| {
            self.encoder.forget();
            let source = Source { bytes, start: 0, position: 0 };
            let encoded = self.encoder.encode(source, true, scratch.get(bytes.len() + SLACK));
            let len = encoded.len.saturating_sub(overhead) as u64 * raw.len() as u64;
            (encoded.kind, (len / bytes.len() as u64) as usize)
        };
        let (mut kind, mut len) = trial(&piece[..TRIAL_LEN], TRIAL_OVERHEAD);
        if len < raw.len() / MIN_TRIAL_RESULT_DIVISOR {
            (kind, len) = trial(piece, 0);
        }
        // Without planes, one set of tables suits all of a uniform block.
        self.prefers_pieces = kind == Kind::Planes;
        let estimate = len + len / TRIAL_MARGIN_DIVISOR;
        let is_steady = len >= raw.len() / MIN_TRIAL_RESULT_DIVISOR;
        self.lost_to = Some(rate).filter(|_| is_steady && estimate >= to_beat);
        estimate
    }

    /// The entropy of a block too short to have its own sampled.
    fn short_estimate(&mut self, source: Source<'_>) -> usize {
        let len = source.block().len();
        let Some(recent) = source.bytes.last_chunk::<MIN_PIVOT_LEN>() else { return usize::MAX };
        if source.position >= self.rate.1 {
            self.rate = (entropy_len(recent), source.position + RATE_INTERVAL);
        }
        self.rate.0 * len / MIN_PIVOT_LEN
    }

    /// Codes a block that has had no estimate.
    pub fn write_as_level_one(&mut self, block: Block<'_>, out: &mut Bodies<'_>) {
        self.prefers_pieces = block.len() > PIECE_LEN;
        self.write(block, out);
    }

    /// Codes the block last estimated.
    pub fn write(&mut self, block: Block<'_>, out: &mut Bodies<'_>) {
        let raw = block.source.block();
        if self.prefers_pieces {
            self.encoder.forget();
        }
        if self.prefers_pieces && block.may_split {
            for bytes in raw.chunks(PIECE_LEN) {
                let source = Source { bytes, start: 0, position: 0 };
                let encoded = self.encoder.encode(source, true, out.room());
                out.push(bytes.len(), encoded);
            }
            if out.shrinks(block) {
                return;
            }
            out.clear();
        }
        let encoded = self.encoder.encode(block.source, block.is_long(), out.room());
        out.push(raw.len(), encoded);
    }

    /// Notes that the decoder will not get the bodies just written, of which the first has `kind`.
    pub fn discard(&mut self, kind: Option<Kind>) {
        if matches!(kind, Some(Kind::Pivot | Kind::Serial)) {
            self.encoder.reset();
        }
    }
}
