//! The default method: a table and a payload per block.

mod decoder;
mod exact;
mod reuse;
mod verdict;

pub(super) use decoder::Decoder;
pub(super) use exact::Exact;

use super::{Encode, Source};
use crate::Filter;
use crate::arch::Lanes;
use crate::block::earlier::{Earlier, Forecast};
use crate::block::filter::{Choice, Shape};
use crate::block::huffman::MIN_PIVOT_LEN;
use crate::block::planes::Planes;
use crate::block::stages::Stage;
use crate::block::{Coded, Kind, section, stored, survey};
use crate::code::histogram::Histogram;
use reuse::Reuse;
use verdict::{Filtering, Verdict};

/// A longer block learns nothing from those before it: its own survey and code cost it little.
const MAX_LEARNING_LEN: usize = 64 << 10;

pub(super) struct Encoder {
    filter: Choice,
    pub sections: section::Encoder,
    planes: Planes,
    reuse: Reuse,
    earlier: Earlier,
    verdict: Verdict,
}

impl Encoder {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter: filter.choice(),
            sections: section::Encoder::default(),
            planes: Planes::default(),
            reuse: Reuse::default(),
            earlier: Earlier::default(),
            verdict: Verdict::default(),
        }
    }

    /// The filter that `plain` is to have.
    fn survey(&self, plain: &[u8], lanes: &Lanes, histogram: &Histogram) -> Option<Filtering> {
        Stage::Survey.begin();
        match self.filter {
            Choice::Off => None,
            Choice::Runs => Some(Filtering::Runs(histogram.mode().0)),
            Choice::Planes { width, transform } => {
                let head = survey::best_head(plain, lanes, width, transform);
                Some(Filtering::Planes(Shape { width, transform, head }))
            }
            Choice::Auto => survey::best_shape(plain, lanes, histogram)
                .map(Filtering::Planes)
                .or_else(|| survey::runs_value(plain, histogram).map(Filtering::Runs)),
        }
    }

    /// Codes `plain` through `filter`, if that can be done.
    fn filtered(&mut self, plain: &[u8], filter: Filtering, body: &mut [u8]) -> Option<Coded> {
        self.sections.earlier.begin();
        let coded = match filter {
            Filtering::Runs(value) => self.sections.runs(plain, value, body),
            Filtering::Planes(shape) => (plain.len() >= shape.head + shape.width)
                .then(|| self.planes.encode(&mut self.sections, plain, shape, body)),
        };
        self.sections.earlier.end();
        coded
    }

    /// The body that a filter gives `plain`, or `None` if it is to be coded without one.
    fn try_filter(
        &mut self,
        plain: &[u8],
        lanes: &Lanes,
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Option<Coded> {
        let filter = self.survey(plain, lanes, histogram)?;
        let coded = self.filtered(plain, filter, body)?;
        if self.filter != Choice::Auto {
            return Some(if coded.len < plain.len() { coded } else { stored::encode(plain, body) });
        }
        // The survey saw a sample, so its choice must prove itself.
        survey::beats_plain_coding(coded.len, plain, histogram).then(|| {
            self.verdict.note_filtered(filter, coded.len, plain.len());
            coded
        })
    }

    /// Codes a block of too few bytes for a pivot payload.
    fn encode_serial(&mut self, plain: &[u8], full: bool, body: &mut [u8]) -> Coded {
        let may_filter = !matches!(self.filter, Choice::Off | Choice::Auto);
        if full || may_filter {
            let mut lanes = Lanes::ZERO;
            let mut histogram = Histogram::sample(plain, &mut lanes);
            if may_filter && let Some(coded) = self.try_filter(plain, &lanes, &mut histogram, body)
            {
                return coded;
            }
            if full {
                return self.sections.huffman.encode(plain, &mut histogram, body);
            }
        }
        let coded = self.reuse.encode_serial(plain, body);
        self.earlier.is_held &= coded.kind != Kind::Serial;
        coded
    }

    /// Codes `plain` as the block before it was, if a glance or the result shows that this will do.
    fn encode_as_before(&mut self, plain: &[u8], body: &mut [u8]) -> Option<Coded> {
        if let Some(filter) = self.verdict.inheritance() {
            let coded = self.filtered(plain, filter, body).filter(|coded| {
                // Other data can come out just as long, and yet be harmed by the filter.
                self.verdict.accepts(coded.len, plain.len())
                    && coded.len < survey::entropy_len(plain).max(plain.len() / 8)
            });
            if coded.is_none() {
                self.verdict = Verdict::default();
            }
            return coded;
        }
        if self.filter != Choice::Off && !self.verdict.is_unfiltered() {
            return None;
        }
        let coded = self.earlier.encode_at_a_glance(&mut self.sections.huffman, plain, body)?;
        self.verdict.pass_on();
        Some(coded)
    }

    /// Codes `plain` by its own sample.
    fn encode_counted(&mut self, plain: &[u8], body: &mut [u8]) -> Coded {
        Stage::Count.begin();
        let mut lanes = Lanes::ZERO;
        let mut histogram = Histogram::sample(plain, &mut lanes);
        let (mut forecast, sampled) = (self.earlier.forecast(&histogram), histogram.total);
        if self.verdict.is_unfiltered() && forecast.is_some_and(Forecast::is_alike) {
            self.verdict.pass_on();
        } else if let Some(coded) = self.try_filter(plain, &lanes, &mut histogram, body) {
            return coded;
        } else if self.filter == Choice::Auto {
            self.verdict.note_unfiltered();
            // A close call has had the whole block counted.
            if histogram.total != sampled {
                forecast = self.earlier.forecast(&histogram);
            }
        }
        self.earlier.encode(&mut self.sections.huffman, plain, (&histogram, forecast), body)
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.reuse.reset();
        self.earlier.is_held = false;
    }

    fn forget(&mut self) {
        self.earlier.forget();
        self.sections.earlier.forget();
        self.verdict = Verdict::default();
    }

    fn shrink(&mut self) {
        self.sections.shrink();
        self.planes = Planes::default();
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Coded {
        let plain = source.block();
        Stage::Count.begin();
        if full {
            // A table that it sends takes the kept one's place, and is not kept itself.
            self.reset();
        }
        if plain.len() < MIN_PIVOT_LEN {
            return self.encode_serial(plain, full, body);
        }
        if plain.len() > MAX_LEARNING_LEN {
            self.forget();
        }
        if let Some(lengths) = self.reuse.held().filter(|_| !self.earlier.is_held) {
            self.earlier.adopt(lengths);
        }
        let coded =
            self.encode_as_before(plain, body).unwrap_or_else(|| self.encode_counted(plain, body));
        // The decoder keeps the table of every short block.
        if let Some(lengths) = self.earlier.lengths().filter(|_| coded.kind == Kind::Pivot && !full)
        {
            self.reuse.hold(lengths);
            self.earlier.is_held = true;
        }
        coded
    }
}
