//! Gives each block the form that takes the fewest bytes.
//!
//! Coding a block in every form would take several times as long as coding it in one. So each form
//! first estimates the least that it is likely to take, in bytes, and is coded only if that beats the
//! best so far. Close calls are thus settled by real lengths, and clear ones cost only the estimates.
//! [`Encoder::choose`] is the whole rule.

mod plan;

use self::plan::{Outcome, Plan};
use super::bodies::{Block, Bodies};
use super::entropy_form::EntropyForm;
use super::lower_form::{self, LowerForm};
use super::match_form::{self, MatchForm, PERIODIC_SPLITTING};
use super::short_form::{ShortForm, Verdict};
use crate::block::huffman::MIN_PIVOT_LEN;
use crate::block::records::Limits;
use crate::block::scratch::Scratch;
use crate::block::{Encoded, Kind, SLACK, records};
use crate::lz::{Slice, SpanParser};
use crate::method::{Encode, Part, Source};
use crate::sequence::RepeatOffsets;
use crate::{Dictionary, Filter, Format, Options};

/// Matches that cover less than a block's length over this are not worth their decoding.
const MIN_MATCHED_DIVISOR: usize = 128;

/// The estimate for records may be too high by its length over this.
const RECORDS_ERROR_DIVISOR: usize = 8;
/// After a flush, records are charged their estimate, so that must promise to save its length over this.
const RECORDS_GAIN_DIVISOR: usize = 16;

/// A block is repetitive if matches bring it under its entropy over this.
const REPETITIVE_DIVISOR: usize = 4;

/// The estimate for a periodic parse may be too high by its length over this, since runs take far
/// less than their entropy.
const PERIODIC_ERROR_DIVISOR: usize = 2;

/// A parse that a probe ruled out is made after all if it promises to save its length over this.
const PROBE_MARGIN_DIVISOR: usize = 8;

/// A block is unlike the dictionary if less than its length over this is found there...
const MIN_LIKENESS_DIVISOR: usize = 3;
/// ...or if it still takes more than so many eighths of that length.
const MAX_LIKE_EIGHTHS: usize = 5;

/// The ways to code a block, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// A small block that is a whole frame. It is tried before any estimate is taken.
    Short,
    /// The sequences of the level's own parser.
    Matches,
    Records,
    /// The sequences of the periodic parser.
    Periodic,
    /// Matches again, where a probe ruled them out by an estimate that has turned out too low.
    LateMatches,
    /// The sequences of a lower level's parser, by its index in [`lower_form::LEVELS`].
    Lower(usize),
    /// Level 1's coding.
    Entropy,
}

const FORMS: [Form; 10] = {
    use Form::*;
    [
        Matches,
        Records,
        Periodic,
        LateMatches,
        Lower(0),
        Lower(1),
        Lower(2),
        Lower(3),
        Lower(4),
        Entropy,
    ]
};

/// A form of the block that has been written.
struct Candidate {
    form: Form,
    /// Its length in bytes, less any tables or model that later messages will repay.
    cost: usize,
    /// The repeat offsets after it.
    repeat_offsets: RepeatOffsets,
}

pub(in crate::method) struct Encoder {
    /// It may have been lowered to 1, which leaves [`Form::Entropy`] alone.
    level: u32,
    is_version_4: bool,
    parser: SpanParser,
    dictionary: Option<Dictionary>,
    /// How many bytes of the block were found in the dictionary, by the first form that looked.
    in_dictionary: Option<usize>,
    /// See [`Encode::is_unlike_dictionary`].
    is_unlike: bool,
    short: ShortForm,
    lower: LowerForm,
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
            level: options.level(),
            is_version_4: options.format() == Format::HuffV4,
            parser: SpanParser::new(options.level(), options.match_reach()),
            dictionary: dictionary.cloned(),
            in_dictionary: None,
            is_unlike: false,
            short: ShortForm::new(options),
            lower: LowerForm::new(options.match_reach()),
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

    /// Keeps level 2 at its usual speed in a large window, from the next [`Encode::set_level`] on.
    pub fn keep_pace(&mut self) {
        self.parser.keeps_pace = true;
    }

    /// Forgets all that the decoder keeps from block to block, apart from the history.
    pub fn restart(&mut self) {
        self.entropy.reset();
        self.matches.message.reset();
        self.records.iter_mut().for_each(records::Encoder::reset);
        (self.ahead, self.last, self.is_repetitive) = Default::default();
        self.repeat_offsets =
            self.dictionary.as_ref().map(Dictionary::repeat_offsets).unwrap_or_default();
    }

    /// Leaves the cheapest form of the block in `out`, which may hold the `best` one so far.
    fn choose(&mut self, block: Block<'_>, mut best: Option<Candidate>, out: &mut Bodies<'_>) {
        if self.level == 1 && self.ahead.is_none() {
            if best.is_none() {
                self.entropy.write_as_level_one(block, out);
            }
            return;
        }
        let plan = self.ahead.take().unwrap_or_else(|| self.plan(block.source));
        let (mut bytes, mut parts) = std::mem::take(&mut self.spare);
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
            Form::Short => None,
            Form::Matches => plan.ruled_out.is_none().then_some(0),
            Form::LateMatches => plan.ruled_out.map(|len| len + len / PROBE_MARGIN_DIVISOR),
            Form::Lower(index) => {
                (plan.is_list && lower_form::LEVELS[index] < self.level).then_some(0)
            }
            Form::Records => {
                let len = plan.records.or_else(|| {
                    let limits = Limits { to_beat, ..Limits::NONE };
                    plan.records_wait
                        .then(|| self.estimate_records(block.source, plan.profile, limits))?
                })?;
                Some(match (self.flushed, self.parser.has_time()) {
                    (true, _) => len + len / RECORDS_GAIN_DIVISOR,
                    (false, true) => len - len / RECORDS_ERROR_DIVISOR,
                    (false, false) => len,
                })
            }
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
            Form::Short => return None,
            Form::Matches | Form::LateMatches => {
                if form == Form::LateMatches {
                    // The block is not the records that the parser was set up for.
                    self.parser.begin(block.source, repeat_offsets, false);
                }
                let brings_tables = self.write_matches(block, plan, out)?;
                repeat_offsets = self.parser.sequences.repeat_offsets();
                brings_tables && block.in_stream && plan.records.is_none()
            }
            Form::Records => {
                let (raw, sections) = (block.source.block(), self.entropy.sections());
                let len = self.records.as_mut()?.encode(sections, raw, out.room())?;
                out.push(raw.len(), Encoded { kind: Kind::Records, len });
                self.flushed
            }
            Form::Periodic => {
                let sequences = &mut self.parser.periodic;
                self.matches.write_sections(block, sequences, PERIODIC_SPLITTING, true, out)?;
                repeat_offsets = sequences.repeat_offsets();
                false
            }
            Form::Lower(index) => {
                let (state, memory) = (
                    (repeat_offsets, plan.is_records),
                    (&mut self.matches, &mut self.parser.sequences),
                );
                repeat_offsets = self.lower.write(index, block, state, memory, out)?;
                false
            }
            Form::Entropy => {
                self.entropy.write(block, out);
                block.in_stream && out.kind() == Some(Kind::Serial)
            }
        };
        let cost = if is_investment { estimate.min(out.framed_len()) } else { out.framed_len() };
        let form = if form == Form::LateMatches { Form::Matches } else { form };
        Some(Candidate { form, cost, repeat_offsets })
    }

    /// Goes on with the level's own parse, and returns the position where it paused, if it did.
    fn parse(&mut self, source: Source<'_>, plan: &Plan, max_steps: usize) -> Option<usize> {
        let prefix =
            self.dictionary.as_ref().filter(|_| plan.uses_dictionary).map(Dictionary::prefix);
        self.parser.parse(source, prefix, Slice { resume_at: plan.resume_at, max_steps })
    }

    /// Completes the parse and writes it. Returns whether the body brings lasting tables.
    fn write_matches(
        &mut self,
        block: Block<'_>,
        plan: &Plan,
        out: &mut Bodies<'_>,
    ) -> Option<bool> {
        if !plan.parsed {
            self.parse(block.source, plan, usize::MAX);
        }
        let is_mixed = plan.profile.is_mixed || plan.is_records;
        let splitting = match_form::splitting(self.parser.strategy(), is_mixed);
        let (exact, sequences) = (self.parser.has_time(), &mut self.parser.sequences);
        self.in_dictionary.get_or_insert(sequences.matched_in_prefix());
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
        if plan.is_list {
            self.lower.judge(chosen.cost);
        }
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

    /// Codes a `block` that may not be split. Its `short` form, if any, is in `body` and may be beaten.
    #[inline(never)]
    fn choose_one(&mut self, block: Block<'_>, short: Option<Encoded>, body: &mut [u8]) -> Encoded {
        let mut parts = std::mem::take(&mut self.whole);
        let out = &mut Bodies::new(body, &mut parts);
        let best = short.map(|encoded| {
            out.push(block.len(), encoded);
            Candidate { form: Form::Short, cost: encoded.len, repeat_offsets: self.repeat_offsets }
        });
        self.choose(block, best, out);
        self.whole = parts;
        self.whole[0].encoded
    }

    /// The next block of the span.
    fn block<'a>(&self, source: Source<'a>, full: bool, may_split: bool) -> Block<'a> {
        let in_stream = self.flushed && !full;
        Block { source, full, in_stream, may_split, is_version_4: self.is_version_4 }
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.parser.reset();
        self.lower.reset();
        self.restart();
        self.flushed = false;
    }

    fn set_level(&mut self, level: u32) {
        self.level = level;
        if level > 1 {
            self.parser.set_level(level);
        }
    }

    fn search_ahead(&mut self, source: Source<'_>, max_steps: usize) -> bool {
        if self.level == 1 && self.ahead.is_none() {
            return true;
        }
        let mut plan = self.ahead.take().unwrap_or_else(|| self.plan(source));
        if plan.ruled_out.is_none() && !plan.parsed {
            plan.resume_at = self.parse(source, &plan, max_steps);
            plan.parsed = plan.resume_at.is_none();
        }
        self.ahead.insert(plan).resume_at.is_none()
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        let encoded = self.choose_one(self.block(source, full, false), None, body);
        self.flushed |= !full;
        encoded
    }

    fn encode_whole(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        // A short frame is too brief for level 1 to save any time.
        let Verdict { encoded, is_final, in_dictionary } =
            self.short.write(self.level.max(2), self.dictionary.as_ref(), raw, body);
        self.in_dictionary = encoded.and(Some(in_dictionary));
        let encoded = encoded.filter(|_| is_final).unwrap_or_else(|| {
            self.reset();
            let block = self.block(Source { bytes: raw, start: 0, position: 0 }, false, false);
            self.choose_one(Block { is_version_4: false, ..block }, encoded, body)
        });
        self.is_unlike = self.dictionary.is_some()
            && (self.in_dictionary.unwrap_or(0) * MIN_LIKENESS_DIVISOR < raw.len()
                || 8 * encoded.len > MAX_LIKE_EIGHTHS * raw.len());
        encoded
    }

    fn encode_split(
        &mut self,
        source: Source<'_>,
        full: bool,
        body: &mut [u8],
        parts: &mut Vec<Part>,
    ) {
        self.choose(self.block(source, full, true), None, &mut Bodies::new(body, parts));
        self.flushed |= !full;
    }

    fn is_unlike_dictionary(&self) -> bool {
        self.is_unlike
    }

    fn shrink(&mut self) {
        self.parser.shrink();
        self.entropy.shrink();
        self.matches.shrink();
        self.records.iter_mut().for_each(records::Encoder::shrink);
        self.spare = Default::default();
    }
}
