//! Level 1, the default method: a Huffman table and a payload for each block.
//!
//! A block is sampled, analysed for a filter, and given a code. Those steps cost about a quarter
//! of its time, and neighbouring blocks mostly get the same answers, so the filter and the code are
//! cached. The caches are cleared at each segment of 256 KiB, which lets threads compress segments
//! independently and still write the same bytes.
//!
//! Three choices here trade size for speed, together about 1% against exact Huffman coding: counts
//! come from a sample, code lengths are rounded, and a cached code is kept while it is nearly as
//! good.

mod decoder;
mod exact;
mod filter_cache;
mod short_blocks;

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
use filter_cache::{ChosenFilter, FilterCache};
use short_blocks::ShortBlockEncoder;

/// A longer block does not use the caches, because its own analysis and code cost it little.
const MAX_CACHING_LEN: usize = 64 << 10;

pub(super) struct Encoder {
    filter: FilterMode,
    pub sections: section::Encoder,
    planes: Planes,
    short_blocks: ShortBlockEncoder,
    code_cache: CodeCache,
    filter_cache: FilterCache,
}

impl Encoder {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter: filter.mode(),
            sections: section::Encoder::default(),
            planes: Planes::default(),
            short_blocks: ShortBlockEncoder::default(),
            code_cache: CodeCache::default(),
            filter_cache: FilterCache::default(),
        }
    }

    /// The filter for `raw`, with any parameters that the user did not give found from the sample.
    fn choose_filter(
        &self,
        raw: &[u8],
        lanes: &Lanes,
        histogram: &Histogram,
    ) -> Option<ChosenFilter> {
        Stage::Analysis.begin();
        match self.filter {
            FilterMode::Off => None,
            FilterMode::Runs => Some(ChosenFilter::Runs(histogram.most_common().0)),
            FilterMode::Planes { width, transform } => {
                let head = analysis::best_head(raw, lanes, width, transform);
                Some(ChosenFilter::Planes(Shape { width, transform, head }))
            }
            FilterMode::Auto => analysis::best_shape(raw, lanes, histogram)
                .map(ChosenFilter::Planes)
                .or_else(|| analysis::runs_value(raw, histogram).map(ChosenFilter::Runs)),
        }
    }

    /// Writes `raw` through `filter`, unless the filter cannot apply to it.
    fn apply_filter(
        &mut self,
        raw: &[u8],
        filter: ChosenFilter,
        body: &mut [u8],
    ) -> Option<Encoded> {
        self.sections.code_caches.begin_block();
        let encoded = match filter {
            ChosenFilter::Runs(value) => self.sections.runs(raw, value, body),
            ChosenFilter::Planes(shape) => (raw.len() >= shape.head + shape.width)
                .then(|| self.planes.encode(&mut self.sections, raw, shape, body)),
        };
        self.sections.code_caches.end_block();
        encoded
    }

    /// Chooses a filter and writes `raw` through it. Returns `None` if `raw` should go unfiltered.
    fn try_filter(
        &mut self,
        raw: &[u8],
        lanes: &Lanes,
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Option<Encoded> {
        let filter = self.choose_filter(raw, lanes, histogram)?;
        let encoded = self.apply_filter(raw, filter, body)?;
        if self.filter != FilterMode::Auto {
            return Some(if encoded.len < raw.len() { encoded } else { stored::encode(raw, body) });
        }
        // The analysis saw only a sample, so check its choice against the real size.
        analysis::beats_unfiltered(encoded.len, raw, histogram).then(|| {
            self.filter_cache.record_filtered(filter, encoded.len, raw.len());
            encoded
        })
    }

    /// Writes a block that has too few bytes for a pivot payload.
    fn encode_serial(&mut self, raw: &[u8], full: bool, body: &mut [u8]) -> Encoded {
        let is_forced = !matches!(self.filter, FilterMode::Off | FilterMode::Auto);
        if full || is_forced {
            let mut lanes = Lanes::ZERO;
            let mut histogram = Histogram::sample(raw, &mut lanes);
            if is_forced && let Some(encoded) = self.try_filter(raw, &lanes, &mut histogram, body) {
                return encoded;
            }
            if full {
                return self.sections.huffman.encode(raw, &mut histogram, body);
            }
        }
        let encoded = self.short_blocks.encode(raw, body);
        self.code_cache.decoder_has_table &= encoded.kind != Kind::Serial;
        encoded
    }

    /// Writes `raw` the way the last block was, if a small sample or the resulting size confirms
    /// that.
    fn try_cached_decision(&mut self, raw: &[u8], body: &mut [u8]) -> Option<Encoded> {
        if let Some(filter) = self.filter_cache.filter() {
            let encoded = self.apply_filter(raw, filter, body).filter(|encoded| {
                // Different data can have the same ratio and still be better off unfiltered.
                // Without a filter it would take its entropy, and at least a bit a byte.
                self.filter_cache.check_reuse(encoded.len, raw.len())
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
        self.filter_cache.count_reuse();
        Some(encoded)
    }

    /// Samples `raw`, and chooses its filter and its code from that.
    fn encode_from_sample(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        Stage::Count.begin();
        let mut lanes = Lanes::ZERO;
        let mut histogram = Histogram::sample(raw, &mut lanes);
        let (mut estimate, sample_len) = (self.code_cache.estimate(&histogram), histogram.total);
        if self.filter_cache.is_unfiltered() && estimate.is_some_and(CostEstimate::is_similar) {
            self.filter_cache.count_reuse();
        } else if let Some(encoded) = self.try_filter(raw, &lanes, &mut histogram, body) {
            return encoded;
        } else if self.filter == FilterMode::Auto {
            self.filter_cache.record_unfiltered();
            // If it was a close call, `try_filter` has replaced the sample by exact counts.
            if histogram.total != sample_len {
                estimate = self.code_cache.estimate(&histogram);
            }
        }
        self.code_cache.encode(&mut self.sections.huffman, raw, &histogram, estimate, body)
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.short_blocks.reset();
        self.code_cache.decoder_has_table = false;
    }

    fn forget(&mut self) {
        self.code_cache.clear();
        self.sections.code_caches.clear();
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
            // A full block neither uses the decoder's kept table nor leaves one.
            self.reset();
        }
        if raw.len() < MIN_PIVOT_LEN {
            return self.encode_serial(raw, full, body);
        }
        if raw.len() > MAX_CACHING_LEN {
            self.forget();
        }
        if let Some(lengths) =
            self.short_blocks.kept_table().filter(|_| !self.code_cache.decoder_has_table)
        {
            self.code_cache.set_kept_table(lengths);
        }
        let encoded = self
            .try_cached_decision(raw, body)
            .unwrap_or_else(|| self.encode_from_sample(raw, body));
        // The decoder keeps the table of every short block.
        if let Some(lengths) =
            self.code_cache.lengths().filter(|_| encoded.kind == Kind::Pivot && !full)
        {
            self.short_blocks.set_kept_table(lengths);
            self.code_cache.decoder_has_table = true;
        }
        encoded
    }
}
