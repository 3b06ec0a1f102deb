//! Decides when to look for a model, and keeps it for as long as it fits.

use super::layout::Layout;
use super::model::{Model, Step};
use super::search::{self, Period, Sample};
use super::write::{Failure, Writer};
use crate::block::section;

/// A shorter block says too little to search it.
const MIN_SEARCH_LEN: usize = 1 << 10;

/// A block this long costs so much more than a glance that each one gets one.
const GLANCE_INTERVAL: usize = 32 << 10;

/// Up to this many searches in a span, a new record length need not wait for one.
const MAX_PROMPT_SEARCHES: usize = 4;

/// A model found in a short block is looked at again after this many such blocks, and then after
/// eight times as many, as more data may have more to show.
const BLOCKS_BEFORE_REVIEW: usize = 4;

/// A model, where its first record starts in a block, and its rate on a sample of that.
struct Found {
    model: Model,
    head: usize,
    rate: u64,
}

impl Found {
    fn in_sample(sample: &Sample, layout: Option<Layout>) -> Option<Self> {
        let (model, head) = search::model(sample, layout)?;
        Some(Self { rate: sample.glance().rate(&model, head), model, head })
    }

    /// Whether it takes clearly less for each byte than `model` does at `rate`.
    fn beats(&self, model: &Model, rate: u64) -> bool {
        let own = self.rate * model.record_len() as u64;
        own + own / 32 < rate * self.model.record_len() as u64
    }

    /// The best for a block at `position`.
    fn in_block(
        plain: &[u8],
        position: usize,
        period: Period,
        layout: Option<Layout>,
    ) -> Option<Self> {
        let of_len = |len| Self::in_sample(&Sample::new(plain, len, position)?, layout);
        let found = of_len(period.len)?;
        // Only differences gain by telling channels apart.
        let differs =
            found.model.fields.iter().any(|field| matches!(field.step, Step::Delta | Step::Delta2));
        let rival = period.rival.filter(|_| differs).and_then(of_len);
        Some(rival.filter(|rival| rival.beats(&found.model, found.rate)).unwrap_or(found))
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
    fn rate_on(&self, plain: &[u8], position: usize) -> Option<u64> {
        let sample = Sample::new(plain, self.model.record_len(), position)?;
        Some(sample.glance().rate(&self.model, self.head(position)))
    }

    /// Whether a block's `rate` shows that the data has changed.
    fn is_outdated(&self, rate: u64) -> bool {
        let noise = search::NOISE_PER_BYTE * self.model.record_len() as u64;
        // A rate that falls shows the model still at work, so it must fall far.
        rate > self.rate + self.rate / 4 + noise || 2 * rate + noise < self.rate
    }

    /// The length of the body for `len` plain bytes at `rate`.
    fn body_len(&self, rate: u64, len: usize) -> usize {
        let record_len = self.model.record_len();
        search::bytes_at(rate, len / record_len) + 2 + 3 * record_len
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    layout: Option<Layout>,
    plan: Option<Plan>,
    /// The positions before which no block gets a glance, and none a search.
    next_glance: usize,
    next_search: usize,
    /// From this position a search is due even if the model still fits.
    review: Option<usize>,
    /// The searches so far in the span, and the record lengths of the first few.
    searches: usize,
    searched_lens: [usize; MAX_PROMPT_SEARCHES],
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

    /// About the length of the body for `plain`, which lies at `position` in its span. `None` if it
    /// does not look like records.
    pub fn estimate(&mut self, plain: &[u8], position: usize) -> Option<usize> {
        self.estimated = None;
        if self.layout.is_none() && self.plan.is_some() && search::is_text(plain) {
            return None;
        }
        let mut rate = self.plan.as_ref().and_then(|plan| plan.rate_on(plain, position));
        let fits = self.plan.as_ref().zip(rate).is_some_and(|(plan, rate)| !plan.is_outdated(rate));
        let is_due = !fits || self.review.is_some_and(|review| position >= review);
        // A model that lost the last block may fit other records by chance.
        if !std::mem::take(&mut self.in_use) || is_due {
            rate = self.search(plain, position, rate, is_due).or(rate);
        }
        let plan = self.plan.as_ref()?;
        let predicted = plan.body_len(rate?, plain.len());
        self.estimated = Some((position, predicted));
        // Codes of whole bits and tables cost what a sample's entropy does not show. The last
        // block's error has its own noise, so only half of it is taken.
        let (actual, then) = (plan.outcome.0 as u64, plan.outcome.1 as u64);
        let expected = predicted as u64 * (actual.clamp(then / 2, 2 * then) + then) / (2 * then);
        Some(expected as usize).filter(|&expected| expected < plain.len())
    }

    /// Looks for a model, if one is due and it is time to, or if the record's length is new. Takes
    /// it if it is clearly better than the `current` rate, and returns its rate then.
    fn search(
        &mut self,
        plain: &[u8],
        position: usize,
        current: Option<u64>,
        is_due: bool,
    ) -> Option<u64> {
        if plain.len() < MIN_SEARCH_LEN || position < self.next_glance {
            return None;
        }
        self.next_glance = position + GLANCE_INTERVAL.min(2 * (position + plain.len()));
        let period = match self.layout {
            Some(layout) => Period { len: layout.record_len(), rival: None },
            None => search::period(plain)?,
        };
        let is_news = !self.searched_lens.contains(&period.len);
        let is_time = is_due && position >= self.next_search;
        match self.searched_lens.get_mut(self.searches) {
            Some(len) if is_news || is_time => *len = period.len,
            _ if !is_time => return None,
            _ => {}
        }
        let doublings = self.searches.min(4);
        self.searches += 1;
        let is_short = plain.len() < GLANCE_INTERVAL;
        self.review =
            is_short.then(|| position + ((BLOCKS_BEFORE_REVIEW * plain.len()) << (3 * doublings)));
        if let Some((plan, rate)) = self.plan.as_mut().zip(current) {
            plan.rate = rate;
        }

        let found = Found::in_block(plain, position, period, self.layout);
        // A search takes time by the record's length, and each one doubles the wait. Machine code
        // and the like seem to have a period in every block, so one in vain waits longer.
        let quarters = if found.is_some() { period.len } else { period.len.max(16) };
        self.next_search = position + ((plain.len() / 4 * quarters) << doublings);
        // A new model costs the dictionaries and the tables.
        let old = self.plan.as_ref().zip(current);
        let Found { model, head, rate } =
            found.filter(|found| old.is_none_or(|(plan, rate)| found.beats(&plan.model, rate)))?;
        let phase = (position + head) % model.record_len();
        self.plan = Some(Plan { model, phase, rate, outcome: (1, 1) });
        self.writer.forget();
        Some(rate)
    }

    /// Codes the block just estimated, and returns the body's length if that is under `plain`'s.
    /// `body` has [`SLACK`](crate::block::SLACK) after that length.
    pub fn encode(
        &mut self,
        sections: &mut section::Encoder,
        plain: &[u8],
        body: &mut [u8],
    ) -> Option<usize> {
        let (plan, (position, predicted)) = (self.plan.as_mut()?, self.estimated?);
        let head = plan.head(position);
        loop {
            if std::mem::replace(&mut self.uncommitted, true) {
                self.writer.forget();
            }
            let fresh = self.writer.is_fresh();
            match self.writer.write(sections, (&plan.model, head), plain, body) {
                Ok(len) => {
                    if !fresh || plain.len() >= GLANCE_INTERVAL {
                        plan.outcome = (len, predicted);
                    }
                    return Some(len);
                }
                Err(Failure::TooLong) => return None,
                // The block may fit once the values of earlier ones are gone.
                Err(Failure::Overflow(_)) if !fresh => {}
                Err(Failure::Overflow(offset)) => {
                    let sample = Sample::new(plain, plan.model.record_len(), position)?;
                    search::drop_dictionaries(&sample, &mut plan.model, head, offset);
                }
            }
        }
    }

    /// Notes that the decoder will get the body that [`encode`](Self::encode) just gave.
    pub fn commit(&mut self) {
        (self.uncommitted, self.in_use) = (false, true);
    }
}
