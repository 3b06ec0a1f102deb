//! Takes the estimates that come before any form of a block is written.

use super::{Encoder, RECORDS_ERROR_DIVISOR};
use crate::block::records::Limits;
use crate::method::Source;
use crate::method::levels::lower_form;
use crate::method::levels::match_form::PERIODIC_SPLITTING;
use crate::method::levels::profile::Profile;

/// A block is taken for records if an estimate saves its entropy over this.
const RECORDS_SAVING_DIVISOR: usize = 4;
/// The search for a model takes time for each byte of a record, and longer records than this
/// seldom win a block of mixed data.
const MAX_MIXED_RECORD_LEN: usize = 8;
/// The same after a repetitive block.
const MAX_REPETITIVE_RECORD_LEN: usize = 32;

/// In a short block that starts a span, the search for longer records than this would take many times as
/// long as the parse. So it waits for the parse, whose result can end it early.
const MAX_PROMPT_RECORD_LEN: usize = 8;
const MAX_SHORT_LEN: usize = 16 << 10;

/// A periodic parse is regular if it takes at most this many bits for each sequence.
const MAX_REGULAR_BITS: usize = 12;
/// Under this many, it can be beaten only by much longer matches, which a probe would find.
const UNBEATABLE_BITS: usize = 3;

/// What the choice for one block says of the next. It only ever saves a step of the [`Plan`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Outcome {
    #[default]
    Open,
    /// Matches beat another form's estimate, so a probe is likely to be wasted.
    Matches,
    /// The periodic parse won, so it is worth a try without a test first.
    Periodic,
}

/// What is known of a block before any of its body is written.
pub(super) struct Plan {
    pub profile: Profile,
    /// The estimate for records, if the block looks like them.
    pub records: Option<usize>,
    /// Whether long records are still to be looked for.
    pub records_wait: bool,
    /// The estimate for the periodic parse, if the block has had one. It never has both.
    pub periodic: Option<usize>,
    /// Whether one of those is so far under the entropy that the block is surely records or lines.
    pub is_records: bool,
    /// The least that the level's own parse would take, if by a probe one of those will beat it.
    pub ruled_out: Option<usize>,
    /// Whether the lower levels' parsers get a try.
    pub is_list: bool,
    /// Whether the parse looks in the dictionary.
    pub uses_dictionary: bool,
    /// Where the parse has paused, if it has begun.
    pub resume_at: Option<usize>,
    pub parsed: bool,
}

impl Encoder {
    /// The estimate for records, if the block looks like them.
    pub(super) fn estimate_records(
        &mut self,
        source: Source<'_>,
        profile: Profile,
        limits: Limits,
    ) -> Option<usize> {
        (self.records.as_mut()?.estimate(source.block(), source.position, limits))
            // So small a sample of channels that drift looks more orderly than they are.
            .filter(|len| len - len / RECORDS_ERROR_DIVISOR < profile.entropy_len)
    }

    /// Takes the estimates that decide whether the level's own parser, the slowest step, is needed.
    pub(super) fn plan(&mut self, source: Source<'_>) -> Plan {
        let raw = source.block();
        let profile = Profile::of(raw);
        let records_wait = source.position == 0 && raw.len() <= MAX_SHORT_LEN;
        let up_to = |record_len| Limits { record_len, ..Limits::NONE };
        let limits = match (records_wait, profile.is_mixed, self.is_repetitive) {
            (true, ..) => {
                Limits { candidate_len: MAX_PROMPT_RECORD_LEN, ..up_to(MAX_PROMPT_RECORD_LEN) }
            }
            (_, true, _) => up_to(MAX_MIXED_RECORD_LEN),
            (_, _, true) => up_to(MAX_REPETITIVE_RECORD_LEN),
            _ => Limits::NONE,
        };
        let records = self.estimate_records(source, profile, limits);
        let follows_period = self.last == Outcome::Periodic;
        let periodic = (records.is_none()
            && self.parser.parse_periodic(source, self.repeat_offsets, follows_period))
        .then(|| self.matches.estimate(source, &mut self.parser.periodic, PERIODIC_SPLITTING));
        let periodic_bits = periodic.map(|len| 8 * len / self.parser.periodic.count().max(1));
        if periodic_bits.is_some_and(|bits| bits > MAX_REGULAR_BITS) {
            self.parser.rest_periodic(source);
        }
        let entropy_len = profile.entropy_len;
        let is_records = periodic_bits.is_some_and(|bits| bits <= MAX_REGULAR_BITS)
            || records.is_some_and(|len| len < entropy_len - entropy_len / RECORDS_SAVING_DIVISOR);
        self.parser.begin(source, self.repeat_offsets, is_records);

        // A probe sees too little history, so a level that has time trusts it only on regular data.
        let trusts_probe = !self.parser.has_time() && self.last != Outcome::Matches;
        let is_unbeatable = periodic_bits.is_some_and(|bits| bits < UNBEATABLE_BITS);
        let to_beat = records.or(periodic).filter(|_| trusts_probe || is_unbeatable);
        let (uses_dictionary, is_in_dictionary) = (self.dictionary.as_ref())
            .map_or((false, false), |it| self.parser.try_prefix(source, it.prefix()));
        let ruled_out = to_beat
            .filter(|_| !is_in_dictionary)
            .and_then(|len| self.parser.probe(source, entropy_len).filter(|&least| least > len));
        let is_list = self.level > 2 && ruled_out.is_none() && lower_form::is_list(raw);
        Plan {
            profile,
            records,
            records_wait,
            periodic,
            is_records,
            ruled_out,
            is_list,
            uses_dictionary,
            resume_at: None,
            parsed: false,
        }
    }
}
