//! The default method: a table and a payload per block.

mod decoder;
mod exact;
mod filter_cache;
mod reuse;

pub(super) use decoder::Decoder;
pub(super) use exact::Exact;

use super::{Encode, Source};
use crate::Filter;
use crate::arch::Lanes;
use crate::block::code_cache::{CodeCache, CostEstimate};
use crate::block::filter::{FilterMode, Shape};
use crate::block::huffman::MIN_PIVOT_LEN;
use crate::block::planes::Planes;
use crate::block::stages::Stage;
use crate::block::{Encoded, Kind, analysis, section, stored};
use crate::code::histogram::Histogram;
use filter_cache::{FilterCache, Filtering};
use reuse::SerialEncoder;

/// A longer block learns nothing from those before it: its own survey and code cost it little.
const MAX_LEARNING_LEN: usize = 64 << 10;

pub(super) struct Encoder {
    filter: FilterMode,
    pub sections: section::Encoder,
    planes: Planes,
    serial: SerialEncoder,
    code_cache: CodeCache,
    filter_cache: FilterCache,
}

impl Encoder {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter: filter.mode(),
            sections: section::Encoder::default(),
            planes: Planes::default(),
            serial: SerialEncoder::default(),
            code_cache: CodeCache::default(),
            filter_cache: FilterCache::default(),
        }
    }

    /// The filter that `raw` is to have.
    fn choose_filter(&self, raw: &[u8], lanes: &Lanes, histogram: &Histogram) -> Option<Filtering> {
        Stage::Analysis.begin();
        match self.filter {
            FilterMode::Off => None,
            FilterMode::Runs => Some(Filtering::Runs(histogram.mode().0)),
            FilterMode::Planes { width, transform } => {
                let head = analysis::best_head(raw, lanes, width, transform);
                Some(Filtering::Planes(Shape { width, transform, head }))
            }
            FilterMode::Auto => analysis::best_shape(raw, lanes, histogram)
                .map(Filtering::Planes)
                .or_else(|| analysis::runs_value(raw, histogram).map(Filtering::Runs)),
        }
    }

    /// Codes `raw` through `filter`, if that can be done.
    fn filtered(&mut self, raw: &[u8], filter: Filtering, body: &mut [u8]) -> Option<Encoded> {
        self.sections.code_cache.begin();
        let encoded = match filter {
            Filtering::Runs(value) => self.sections.runs(raw, value, body),
            Filtering::Planes(shape) => (raw.len() >= shape.head + shape.width)
                .then(|| self.planes.encode(&mut self.sections, raw, shape, body)),
        };
        self.sections.code_cache.end();
        encoded
    }

    /// The body that a filter gives `raw`, or `None` if it is to be coded without one.
    fn try_filter(
        &mut self,
        raw: &[u8],
        lanes: &Lanes,
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Option<Encoded> {
        let filter = self.choose_filter(raw, lanes, histogram)?;
        let encoded = self.filtered(raw, filter, body)?;
        if self.filter != FilterMode::Auto {
            return Some(if encoded.len < raw.len() { encoded } else { stored::encode(raw, body) });
        }
        // The survey saw a sample, so its choice must prove itself.
        analysis::beats_unfiltered(encoded.len, raw, histogram).then(|| {
            self.filter_cache.note_filtered(filter, encoded.len, raw.len());
            encoded
        })
    }

    /// Codes a block of too few bytes for a pivot payload.
    fn encode_serial(&mut self, raw: &[u8], full: bool, body: &mut [u8]) -> Encoded {
        let may_filter = !matches!(self.filter, FilterMode::Off | FilterMode::Auto);
        if full || may_filter {
            let mut lanes = Lanes::ZERO;
            let mut histogram = Histogram::sample(raw, &mut lanes);
            if may_filter && let Some(encoded) = self.try_filter(raw, &lanes, &mut histogram, body)
            {
                return encoded;
            }
            if full {
                return self.sections.huffman.encode(raw, &mut histogram, body);
            }
        }
        let encoded = self.serial.encode_serial(raw, body);
        self.code_cache.is_held &= encoded.kind != Kind::Serial;
        encoded
    }

    /// Codes `raw` as the block before it was, if a glance or the result shows that this will do.
    fn encode_as_before(&mut self, raw: &[u8], body: &mut [u8]) -> Option<Encoded> {
        if let Some(filter) = self.filter_cache.inheritance() {
            let encoded = self.filtered(raw, filter, body).filter(|encoded| {
                // Other data can come out just as long, and yet be harmed by the filter.
                self.filter_cache.accepts(encoded.len, raw.len())
                    && encoded.len < analysis::entropy_len(raw).max(raw.len() / 8)
            });
            if encoded.is_none() {
                self.filter_cache = FilterCache::default();
            }
            return encoded;
        }
        if self.filter != FilterMode::Off && !self.filter_cache.is_unfiltered() {
            return None;
        }
        let encoded = self.code_cache.try_repeat_last(&mut self.sections.huffman, raw, body)?;
        self.filter_cache.pass_on();
        Some(encoded)
    }

    /// Codes `raw` by its own sample.
    fn encode_counted(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        Stage::Count.begin();
        let mut lanes = Lanes::ZERO;
        let mut histogram = Histogram::sample(raw, &mut lanes);
        let (mut estimate, sampled) = (self.code_cache.estimate(&histogram), histogram.total);
        if self.filter_cache.is_unfiltered() && estimate.is_some_and(CostEstimate::is_alike) {
            self.filter_cache.pass_on();
        } else if let Some(encoded) = self.try_filter(raw, &lanes, &mut histogram, body) {
            return encoded;
        } else if self.filter == FilterMode::Auto {
            self.filter_cache.note_unfiltered();
            // A close call has had the whole block counted.
            if histogram.total != sampled {
                estimate = self.code_cache.estimate(&histogram);
            }
        }
        self.code_cache.encode(&mut self.sections.huffman, raw, (&histogram, estimate), body)
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.serial.reset();
        self.code_cache.is_held = false;
    }

    fn forget(&mut self) {
        self.code_cache.forget();
        self.sections.code_cache.forget();
        self.filter_cache = FilterCache::default();
    }

    fn shrink(&mut self) {
        self.sections.shrink();
        self.planes = Planes::default();
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Encoded {
        let raw = source.block();
        Stage::Count.begin();
        if full {
            // A table that it sends takes the kept one's place, and is not kept itself.
            self.reset();
        }
        if raw.len() < MIN_PIVOT_LEN {
            return self.encode_serial(raw, full, body);
        }
        if raw.len() > MAX_LEARNING_LEN {
            self.forget();
        }
        if let Some(lengths) = self.serial.held().filter(|_| !self.code_cache.is_held) {
            self.code_cache.adopt(lengths);
        }
        let encoded =
            self.encode_as_before(raw, body).unwrap_or_else(|| self.encode_counted(raw, body));
        // The decoder keeps the table of every short block.
        if let Some(lengths) =
            self.code_cache.lengths().filter(|_| encoded.kind == Kind::Pivot && !full)
        {
            self.serial.hold(lengths);
            self.code_cache.is_held = true;
        }
        encoded
    }
}
