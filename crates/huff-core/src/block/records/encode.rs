//! Finds a model for a block, and keeps it for as long as it fits.

use super::layout::Layout;
use super::model::{Model, Step};
use super::search::{self, LONG_BLOCK, Period, Sample, Schedule};
use super::write::{Failure, Writer};
use crate::block::section;

/// What ends a search for a model early, unless a layout names the records.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The longest record that is worth a search.
    pub record_len: usize,
    /// The same for a multiple of it that looks a little better.
    pub candidate_len: usize,
    /// The bytes that the block takes in another form.
    pub to_beat: usize,
}

impl Limits {
    pub const NONE: Self =
        Self { record_len: usize::MAX, candidate_len: usize::MAX, to_beat: usize::MAX };

    fn allow(self, Period { len, candidate }: Period) -> bool {
        len <= self.record_len && candidate.is_none_or(|len| len <= self.candidate_len)
    }
}

/// A model, where its first record starts in a block, and its rate on a sample of that.
struct Found {
    model: Model,
    head: usize,
    rate: u64,
}

impl Found {
    fn in_sample(sample: &Sample, layout: Option<Layout>, to_beat: usize) -> Option<Self> {
        let (model, head) = search::model(sample, layout, to_beat)?;
        Some(Self { rate: sample.subsample().rate(&model, head), model, head })
    }

    /// Whether it takes clearly less for each byte than `model` does at `rate`.
    fn beats(&self, model: &Model, rate: u64) -> bool {
        let own = self.rate * model.record_len() as u64;
        own + own / 32 < rate * self.model.record_len() as u64
    }

    /// The best for a block at `position`.
    fn in_block(
        raw: &[u8],
        position: usize,
        period: Period,
        layout: Option<Layout>,
        to_beat: usize,
    ) -> Option<Self> {
        let of_len = |len| Self::in_sample(&Sample::new(raw, len, position)?, layout, to_beat);
        let found = of_len(period.len)?;
        // Only differences gain by telling channels apart.
        let differs = found
            .model
            .fields
            .iter()
            .any(|field| matches!(field.step, Step::Delta | Step::DeltaOfDelta));
        let candidate = period.candidate.filter(|_| differs).and_then(of_len);
        Some(
            candidate
                .filter(|candidate| candidate.beats(&found.model, found.rate))
                .unwrap_or(found),
        )
    }
}

/// A model, and how it has fared.
struct Plan {
    model: Model,
    /// The position, modulo the record length, at which records start.
    phase: usize,
    /// The sample's cost per record, when the last search chose or confirmed the model.
    rate: u64,

    /// The length of the last body under kept tables, and what its sample had predicted.
    outcome: (usize, usize),
}

impl Plan {
    /// Where the first record starts in a block at `position`.
    fn head(&self, position: usize) -> usize {
        let record_len = self.model.record_len();
        (self.phase + record_len - position % record_len) % record_len
    }

    /// The cost per record of a block at `position`, if that has enough records to tell.
    fn rate_on(&self, raw: &[u8], position: usize) -> Option<u64> {
        let sample = Sample::new(raw, self.model.record_len(), position)?;
        Some(sample.subsample().rate(&self.model, self.head(position)))
    }

    /// Whether a block's `rate` shows that the data has changed.
    fn is_outdated(&self, rate: u64) -> bool {
        let noise = search::NOISE_PER_BYTE * self.model.record_len() as u64;
        // A rate that falls shows the model still at work, so it must fall far.
        rate > self.rate + self.rate / 4 + noise || 2 * rate + noise < self.rate
    }

    /// The length of the body for `len` uncompressed bytes at `rate`.
    fn body_len(&self, rate: u64, len: usize) -> usize {
        let record_len = self.model.record_len();
        search::bytes_at(rate, len / record_len) + 2 + 3 * record_len
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    layout: Option<Layout>,
    plan: Option<Plan>,
    schedule: Schedule,
    /// The position of the block last scanned and its period, if that was too long for a search.
    unsearched: Option<(usize, Period)>,
    /// The position of the block just estimated, and the length that its sample predicted.
    estimated: Option<(usize, usize)>,
    /// The writer has written a body that the decoder may never get.
    uncommitted: bool,
    /// The block last estimated was sent as records.
    in_use: bool,
    writer: Writer,
}

impl Encoder {
    /// With a `layout`, every block is taken for records of that shape.
    pub fn new(layout: Option<Layout>) -> Self {
        Self { layout, ..Self::default() }
    }

    /// Forgets the model, as at the start of a span.
    pub fn reset(&mut self) {
        self.writer.forget();
        *self = Self { writer: std::mem::take(&mut self.writer), ..Self::new(self.layout) };
    }

    /// Frees the working memory. The bytes that are written stay the same.
    pub fn shrink(&mut self) {
        self.writer.shrink();
    }

    /// About the length of the body for `raw`, which lies at `position` in its span. `None` if it
    /// does not look like records. A block may be estimated again under wider `limits`.
    pub fn estimate(&mut self, raw: &[u8], position: usize, limits: Limits) -> Option<usize> {
        self.estimated = None;
        if self.layout.is_none() && self.plan.is_some() && search::is_text(raw) {
            return None;
        }
        let mut rate = self.plan.as_ref().and_then(|plan| plan.rate_on(raw, position));
        let fits = self.plan.as_ref().zip(rate).is_some_and(|(plan, rate)| !plan.is_outdated(rate));
        let is_due = !fits || self.schedule.wants_review(position);
        // A model that lost the last block may fit other records by chance.
        if !std::mem::take(&mut self.in_use) || is_due {
            rate = self.search(raw, position, limits, rate, is_due).or(rate);
        }
        let plan = self.plan.as_ref()?;
        let predicted = plan.body_len(rate?, raw.len());
        self.estimated = Some((position, predicted));
        // Codes of whole bits and tables cost what a sample's entropy does not show. The last
        // block's error has its own noise, so only half of it is taken.
        let (actual, then) = (plan.outcome.0 as u64, plan.outcome.1 as u64);
        let expected = predicted as u64 * (actual.clamp(then / 2, 2 * then) + then) / (2 * then);
        Some(expected as usize).filter(|&expected| expected < raw.len())
    }

    /// Looks for a model, if the schedule allows. Takes it if it is clearly better than the `current`
    /// rate, and returns its rate then.
    fn search(
        &mut self,
        raw: &[u8],
        position: usize,
        limits: Limits,
        current: Option<u64>,
        is_due: bool,
    ) -> Option<u64> {
        let block = position..position + raw.len();
        if self.schedule.take_period_scan(&block) {
            let given = self.layout.map(|it| Period { len: it.record_len(), candidate: None });
            self.unsearched = given.or_else(|| search::period(raw)).map(|it| (position, it));
        }
        let is_allowed = |period| self.layout.is_some() || limits.allow(period);
        let (_, period) = self.unsearched.take_if(|(at, it)| *at == position && is_allowed(*it))?;
        let is_other = |plan: &Plan| !plan.model.record_len().is_multiple_of(period.len);
        let is_due = is_due || self.plan.as_ref().is_some_and(is_other);
        self.schedule.allows_search(&block, period.len, is_due).then_some(())?;
        if let Some((plan, rate)) = self.plan.as_mut().zip(current) {
            plan.rate = rate;
        }

        let found = Found::in_block(raw, position, period, self.layout, limits.to_beat);
        self.schedule.note_search(&block, period.len, found.is_some());
        // A new model costs the palettes and the tables.
        let old = self.plan.as_ref().zip(current);
        let Found { model, head, rate } =
            found.filter(|found| old.is_none_or(|(plan, rate)| found.beats(&plan.model, rate)))?;
        let phase = (position + head) % model.record_len();
        self.plan = Some(Plan { model, phase, rate, outcome: (1, 1) });
        self.writer.forget();
        Some(rate)
    }

    /// Codes the block just estimated, and returns the body's length if that is under `raw`'s.
    /// `body` has [`SLACK`](crate::block::SLACK) after that length.
    pub fn encode(
        &mut self,
        sections: &mut section::Encoder,
        raw: &[u8],
        body: &mut [u8],
    ) -> Option<usize> {
        let (plan, (position, predicted)) = (self.plan.as_mut()?, self.estimated?);
        let head = plan.head(position);
        loop {
            if std::mem::replace(&mut self.uncommitted, true) {
                self.writer.forget();
            }
            let fresh = self.writer.is_fresh();
            match self.writer.write(sections, (&plan.model, head), raw, body) {
                Ok(len) => {
                    if !fresh || raw.len() >= LONG_BLOCK {
                        plan.outcome = (len, predicted);
                    }
                    return Some(len);
                }
                Err(Failure::TooLong) => return None,
                // The block may fit once the values of earlier ones are gone.
                Err(Failure::Overflow(_)) if !fresh => {}
                Err(Failure::Overflow(offset)) => {
                    let sample = Sample::new(raw, plan.model.record_len(), position)?;
                    search::drop_palettes(&sample, &mut plan.model, head, offset);
                }
            }
        }
    }

    /// Notes that the decoder will get the body that [`encode`](Self::encode) just gave. Otherwise
    /// the next body brings its model, palettes and tables anew.
    pub fn commit(&mut self) {
        (self.uncommitted, self.in_use) = (false, true);
    }
}
