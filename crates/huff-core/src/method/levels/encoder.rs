//! Gives each block the form that takes the fewest bytes.
//!
//! Coding a block in every form would take several times as long as coding it in one. So each form
//! first estimates the least that it is likely to take, in bytes, and is coded only if that beats the
//! best so far. Close calls are thus settled by real lengths, and clear ones cost only the estimates.
//! [`Encoder::choose`] is the whole rule.

use super::bodies::{Block, Bodies};
use super::entropy_form::EntropyForm;
use super::finder::{Finder, PERIODIC_SPLITTING, Slice};
use super::match_form::MatchForm;
use super::profile::Profile;
use crate::arch::matches::RepeatOffsets;
use crate::block::huffman::MIN_PIVOT_LEN;
use crate::block::scratch::Scratch;
use crate::block::{Encoded, Kind, SLACK, records};
use crate::method::overlay::Overlay;
use crate::method::{Encode, Part, Source};
use crate::{Dictionary, Filter, Options};

/// Matches that cover less than a block's length over this are not worth their decoding.
const MIN_MATCHED_DIVISOR: usize = 128;

/// The estimate for records may be too high by its length over this.
const RECORDS_ERROR_DIVISOR: usize = 8;
/// After a flush, records are charged their estimate, so that must promise to save its length over this.
const RECORDS_GAIN_DIVISOR: usize = 16;

/// A block is taken for records if an estimate saves its entropy over this.
const RECORDS_SAVING_DIVISOR: usize = 4;
/// The search for a model takes time for each byte of a record, and longer records than this
/// seldom win a block of mixed data.
const MAX_MIXED_RECORD_LEN: usize = 8;
/// The same after a block that matches brought under its entropy over [`REPETITIVE_DIVISOR`].
const MAX_REPETITIVE_RECORD_LEN: usize = 32;
const REPETITIVE_DIVISOR: usize = 4;

/// The estimate for a periodic parse may be too high by its length over this, since runs take far
/// less than their entropy.
const PERIODIC_ERROR_DIVISOR: usize = 2;
/// A periodic parse is regular if it takes at most this many bits for each sequence.
const MAX_REGULAR_BITS: usize = 12;
/// Under this many, it can be beaten only by much longer matches, which a probe would find.
const UNBEATABLE_BITS: usize = 3;

/// The ways to code a block, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// The sequences of the level's own parser.
    Matches,
    Records,
    /// The sequences of the periodic parser.
    Periodic,
    /// Level 1's coding.
    Entropy,
}

const FORMS: [Form; 4] = [Form::Matches, Form::Records, Form::Periodic, Form::Entropy];

/// What the choice for one block says of the next. It only ever saves a step of the [`Plan`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Outcome {
    #[default]
    Open,
    /// Matches beat another form's estimate, so a probe is likely to be wasted.
    Matches,
    /// The periodic parse won, so it is worth a try without a test first.
    Periodic,
}

/// A form of the block that has been written.
struct Candidate {
    form: Form,
    /// Its length in bytes, less any tables or model that later messages will repay.
    cost: usize,
    /// The repeat offsets after it.
    repeat_offsets: RepeatOffsets,
}

/// What is known of a block before any of its body is written.
struct Plan {
    profile: Profile,
    /// The estimate for records, if the block looks like them.
    records: Option<usize>,
    /// The estimate for the periodic parse, if the block has had one. It never has both.
    periodic: Option<usize>,
    /// Whether one of those is so far under the entropy that the block is surely records or lines.
    is_records: bool,
    /// False if a probe has shown that one of those will beat the level's own parser.
    needs_parse: bool,
    /// Where the parse has paused, if it has begun.
    resume_at: Option<usize>,
    parsed: bool,
}

pub(in crate::method) struct Encoder {
    /// Whether the level has been lowered to 1, which leaves [`Form::Entropy`] alone.
    is_level_one: bool,
    finder: Finder,
    /// Present with a dictionary.
    overlay: Option<Overlay>,
    matches: MatchForm,
    /// Absent where a filter was chosen and no layout given.
    records: Option<records::Encoder>,
    entropy: EntropyForm,
    repeat_offsets: RepeatOffsets,
    last: Outcome,
    /// Whether matches took the last block far under its entropy.
    is_repetitive: bool,
    /// Whether a flush has cut a block of this span.
    flushed: bool,
    /// Holds a second form of the block.
    spare: (Scratch, Vec<Part>),
    /// The one part of a block that may not be split.
    whole: Vec<Part>,
    /// What [`Encode::search_ahead`] has done for the next block.
    ahead: Option<Plan>,
}

impl Encoder {
    pub fn new(options: &Options, dictionary: Option<&Dictionary>) -> Self {
        let (repeat_offsets, flushed, spare, whole, ahead) = Default::default();
        let models = options.layout.is_some() || options.filter == Filter::Auto;
        Self {
            is_level_one: false,
            finder: Finder::new(options.level(), options.match_reach()),
            overlay: dictionary.map(Overlay::new),
            matches: MatchForm::new(options.match_reach(), dictionary),
            records: models.then(|| records::Encoder::new(options.layout)),
            entropy: EntropyForm::new(options.filter),
            repeat_offsets,
            last: Outcome::Open,
            is_repetitive: false,
            flushed,
            spare,
            whole,
            ahead,
        }
    }

    /// Leaves the cheapest form of the block in `out`.
    fn choose(&mut self, block: Block<'_>, out: &mut Bodies<'_>) {
        let plan = self.ahead.take().unwrap_or_else(|| self.plan(block.source));
        let (mut bytes, mut parts) = std::mem::take(&mut self.spare);
        let mut best: Option<Candidate> = None;
        for form in FORMS {
            let to_beat = best.as_ref().map_or(usize::MAX, |best| best.cost);
            let Some(estimate) = self.estimate(form, block, &plan, to_beat, &mut bytes) else {
                continue;
            };
            if best.is_none() {
                best = self.write(form, block, &plan, estimate, out);
            } else if estimate < to_beat {
                let other = &mut Bodies::new(bytes.get(block.len() + SLACK), &mut parts);
                match self.write(form, block, &plan, estimate, other) {
                    Some(candidate) if candidate.cost < to_beat => {
                        out.copy_from(other);
                        best = Some(candidate);
                    }
                    _ if form == Form::Entropy => self.entropy.discard(other.kind()),
                    _ => {}
                }
            }
        }
        self.spare = (bytes, parts);
        self.commit(best.expect("level 1 codes any block"), &plan, out.kind());
    }

    /// The least that `form` is likely to take, or `None` if it does not suit the block.
    fn estimate(
        &mut self,
        form: Form,
        block: Block<'_>,
        plan: &Plan,
        to_beat: usize,
        scratch: &mut Scratch,
    ) -> Option<usize> {
        match form {
            Form::Matches => plan.needs_parse.then_some(0),
            Form::Records => plan.records.map(|len| match (self.flushed, self.finder.has_time()) {
                (true, _) => len + len / RECORDS_GAIN_DIVISOR,
                (false, true) => len - len / RECORDS_ERROR_DIVISOR,
                (false, false) => len,
            }),
            Form::Periodic => plan.periodic.map(|len| len - len / PERIODIC_ERROR_DIVISOR),
            Form::Entropy => {
                Some(self.entropy.estimate(block.source, plan.profile, to_beat, scratch))
            }
        }
    }

    /// Writes `form`, unless it saves nothing.
    ///
    /// After a flush, a body that brings tables or a model is charged only the `estimate`. The next
    /// messages repay the rest, and no form would ever get its tables otherwise.
    fn write(
        &mut self,
        form: Form,
        block: Block<'_>,
        plan: &Plan,
        estimate: usize,
        out: &mut Bodies<'_>,
    ) -> Option<Candidate> {
        out.clear();
        let mut repeat_offsets = self.repeat_offsets;
        let is_investment = match form {
            Form::Matches => {
                let brings_tables = self.write_matches(block, plan, out)?;
                repeat_offsets = self.finder.sequences.repeat_offsets();
                brings_tables && block.in_stream && plan.records.is_none()
            }
            Form::Records => {
                let (raw, sections) = (block.source.block(), self.entropy.sections());
                let len = self.records.as_mut()?.encode(sections, raw, out.room())?;
                out.push(raw.len(), Encoded { kind: Kind::Records, len });
                self.flushed
            }
            Form::Periodic => {
                let sequences = &mut self.finder.periodic;
                self.matches.write_sections(block, sequences, PERIODIC_SPLITTING, true, out)?;
                repeat_offsets = sequences.repeat_offsets();
                false
            }
            Form::Entropy => {
                self.entropy.write(block, out);
                block.in_stream && out.kind() == Some(Kind::Serial)
            }
        };
        let cost = if is_investment { estimate.min(out.framed_len()) } else { out.framed_len() };
        Some(Candidate { form, cost, repeat_offsets })
    }

    /// Completes the parse and writes it. Returns whether the body brings lasting tables.
    fn write_matches(
        &mut self,
        block: Block<'_>,
        plan: &Plan,
        out: &mut Bodies<'_>,
    ) -> Option<bool> {
        if !plan.parsed {
            let rest = Slice { resume_at: plan.resume_at, ..Slice::WHOLE };
            self.finder.parse_slice(block.source, rest);
        }
        let splitting = self.finder.splitting(plan.profile.is_mixed || plan.is_records);
        let (exact, sequences) = (self.finder.has_time(), &mut self.finder.sequences);
        if let Some(overlay) = &mut self.overlay {
            overlay.apply(block.source, self.repeat_offsets, sequences);
        }
        if block.len() >= MIN_PIVOT_LEN && sequences.matched() < block.len() / MIN_MATCHED_DIVISOR {
            return None;
        }
        if MatchForm::suits_message(block, sequences) {
            return self.matches.write_message(block, sequences, out);
        }
        self.matches.write_sections(block, sequences, splitting, exact, out).map(|()| false)
    }

    /// Keeps what the decoder will keep of the `chosen` form, whose first body has `kind`.
    fn commit(&mut self, chosen: Candidate, plan: &Plan, kind: Option<Kind>) {
        self.repeat_offsets = chosen.repeat_offsets;
        self.is_repetitive = chosen.form == Form::Matches
            && chosen.cost < plan.profile.entropy_len / REPETITIVE_DIVISOR;
        let other_estimate = plan.records.or(plan.periodic);
        self.last = match chosen.form {
            Form::Matches if other_estimate.is_some_and(|len| chosen.cost < len) => {
                Outcome::Matches
            }
            Form::Periodic => Outcome::Periodic,
            _ => Outcome::Open,
        };
        match chosen.form {
            Form::Matches if kind == Some(Kind::Message) => self.matches.message.commit(),
            Form::Records => self.records.iter_mut().for_each(records::Encoder::commit),
            _ => {}
        }
    }

    /// Takes the estimates that decide whether the level's own parser, the slowest step, is needed.
    fn plan(&mut self, source: Source<'_>) -> Plan {
        let raw = source.block();
        let profile = Profile::of(raw);
        let max_len = match (profile.is_mixed, self.is_repetitive) {
            (true, _) => MAX_MIXED_RECORD_LEN,
            (false, true) => MAX_REPETITIVE_RECORD_LEN,
            (false, false) => usize::MAX,
        };
        let records = (self.records.as_mut())
            .and_then(|records| records.estimate(raw, source.position, max_len))
            // So small a sample of channels that drift looks more orderly than they are.
            .filter(|len| len - len / RECORDS_ERROR_DIVISOR < profile.entropy_len);
        let follows_period = self.last == Outcome::Periodic;
        let periodic = (records.is_none()
            && self.finder.parse_periodic(source, self.repeat_offsets, follows_period))
        .then(|| self.matches.estimate(source, &mut self.finder.periodic, PERIODIC_SPLITTING));
        let periodic_bits = periodic.map(|len| 8 * len / self.finder.periodic.count().max(1));
        if periodic_bits.is_some_and(|bits| bits > MAX_REGULAR_BITS) {
            self.finder.rest_periodic(source);
        }
        let entropy_len = profile.entropy_len;
        let is_records = periodic_bits.is_some_and(|bits| bits <= MAX_REGULAR_BITS)
            || records.is_some_and(|len| len < entropy_len - entropy_len / RECORDS_SAVING_DIVISOR);
        self.finder.begin(source, self.repeat_offsets, is_records);

        // A probe sees too little history, so a level that has time trusts it only on regular data.
        let trusts_probe = !self.finder.has_time() && self.last != Outcome::Matches;
        let is_unbeatable = periodic_bits.is_some_and(|bits| bits < UNBEATABLE_BITS);
        let to_beat = records.or(periodic).filter(|_| trusts_probe || is_unbeatable);
        let needs_parse = self.overlay.as_mut().is_some_and(|overlay| overlay.begin(source))
            || to_beat.is_none_or(|len| {
                self.finder.probe(source, entropy_len).is_none_or(|least| least <= len)
            });
        Plan { profile, records, periodic, is_records, needs_parse, resume_at: None, parsed: false }
    }

    fn write_block(
        &mut self,
        source: Source<'_>,
        full: bool,
        may_split: bool,
        mut out: Bodies<'_>,
    ) {
        let block = Block { source, full, in_stream: self.flushed && !full, may_split };
        if self.is_level_one && self.ahead.is_none() {
            self.entropy.write_as_level_one(block, &mut out);
        } else {
            self.choose(block, &mut out);
        }
        self.flushed |= !full;
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.finder.reset();
        self.entropy.reset();
        self.matches.message.reset();
        self.records.iter_mut().for_each(records::Encoder::reset);
        (self.ahead, self.last, self.is_repetitive, self.flushed) = Default::default();
        self.repeat_offsets = self.overlay.as_mut().map(Overlay::reset).unwrap_or_default();
    }

    fn set_level(&mut self, level: u32) {
        self.is_level_one = level == 1;
        if level > 1 {
            self.finder.set_level(level);
        }
    }

    fn search_ahead(&mut self, source: Source<'_>, max_steps: usize) -> bool {
        if self.is_level_one && self.ahead.is_none() {
            return true;
        }
        let mut plan = self.ahead.take().unwrap_or_else(|| self.plan(source));
        if plan.needs_parse && !plan.parsed {
            let slice = Slice { resume_at: plan.resume_at, max_steps };
            plan.resume_at = self.finder.parse_slice(source, slice);
            plan.parsed = plan.resume_at.is_none();
        }
        self.ahead.insert(plan).resume_at.is_none()
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        let mut parts = std::mem::take(&mut self.whole);
        self.write_block(source, full, false, Bodies::new(body, &mut parts));
        self.whole = parts;
        self.whole[0].encoded
    }

    fn encode_split(
        &mut self,
        source: Source<'_>,
        full: bool,
        body: &mut [u8],
        parts: &mut Vec<Part>,
    ) {
        self.write_block(source, full, true, Bodies::new(body, parts));
    }

    fn shrink(&mut self) {
        self.finder.shrink();
        self.overlay.iter_mut().for_each(Overlay::shrink);
        self.entropy.shrink();
        self.matches.shrink();
        self.records.iter_mut().for_each(records::Encoder::shrink);
        self.spare = Default::default();
    }
}
