//! The default method: a table and a payload per block.

mod decoder;
mod reuse;

pub(super) use decoder::Decoder;

use super::{Encode, Source};
use crate::Filter;
use crate::arch::Lanes;
use crate::block::filter::{Choice, Shape};
use crate::block::huffman::{self, MIN_PIVOT_LEN};
use crate::block::planes::Planes;
use crate::block::stages::Stage;
use crate::block::{Coded, repeat, section, stored, survey};
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Counts, Lengths};
use reuse::Reuse;

pub(super) struct Encoder {
    filter: Choice,
    pub sections: section::Encoder,
    planes: Planes,
    reuse: Reuse,
}

impl Encoder {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter: filter.choice(),
            sections: section::Encoder::default(),
            planes: Planes::default(),
            reuse: Reuse::default(),
        }
    }

    /// An encoder that gives each block the code that `rule` makes of its exact counts.
    ///
    /// The rule gets at least two values with a count, and returns a complete code for them.
    pub fn exact(rule: fn(&Counts) -> Lengths) -> Exact {
        Exact { rule, huffman: huffman::Encoder::default() }
    }

    /// The body that a filter gives `plain`, or `None` if it is to be coded without one.
    fn try_filter(
        &mut self,
        plain: &[u8],
        lanes: &Lanes,
        histogram: &mut Histogram,
        body: &mut [u8],
    ) -> Option<Coded> {
        Stage::Survey.begin();
        let coded = self.filtered(plain, lanes, histogram, body)?;
        if self.filter == Choice::Auto {
            // The survey saw a sample, so its choice must prove itself.
            return survey::beats_plain_coding(coded.len, plain, histogram).then_some(coded);
        }
        Some(if coded.len < plain.len() { coded } else { stored::encode(plain, body) })
    }

    /// Codes `plain` through a filter, if it is to have one.
    fn filtered(
        &mut self,
        plain: &[u8],
        lanes: &Lanes,
        histogram: &Histogram,
        body: &mut [u8],
    ) -> Option<Coded> {
        let shape = match self.filter {
            Choice::Off => return None,
            Choice::Runs => return self.sections.runs(plain, histogram.mode().0, body),
            Choice::Planes { width, transform } => {
                Shape { width, transform, head: survey::best_head(plain, lanes, width, transform) }
            }
            Choice::Auto => match survey::best_shape(plain, lanes, histogram) {
                Some(shape) => shape,
                None => {
                    return self.sections.runs(plain, survey::runs_value(plain, histogram)?, body);
                }
            },
        };
        (plain.len() >= shape.head + shape.width)
            .then(|| self.planes.encode(&mut self.sections, plain, shape, body))
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {
        self.reuse.reset();
    }

    fn shrink(&mut self) {
        (self.sections, self.planes) = Default::default();
    }

    fn encode(&mut self, source: Source<'_>, full: bool, body: &mut [u8]) -> Coded {
        let plain = source.block();
        Stage::Count.begin();
        let serial = plain.len() < MIN_PIVOT_LEN;
        let may_filter = self.filter != Choice::Off && !(self.filter == Choice::Auto && serial);
        if full || may_filter {
            let mut lanes = Lanes::ZERO;
            let mut histogram = Histogram::sample(plain, &mut lanes);
            if may_filter && let Some(coded) = self.try_filter(plain, &lanes, &mut histogram, body)
            {
                return coded;
            }
            if full {
                // Its table takes the kept one's place, and is not kept itself.
                self.reuse.reset();
                return self.sections.huffman.encode(plain, &mut histogram, body);
            }
            if !serial && histogram.is_exact() {
                return self.reuse.encode_pivot(
                    &mut self.sections.huffman,
                    plain,
                    &histogram,
                    body,
                );
            }
        }
        // The decoder keeps the table of every short block, so none may be sent past `reuse`.
        if serial {
            self.reuse.encode_serial(plain, body)
        } else {
            self.reuse.encode_pivot(
                &mut self.sections.huffman,
                plain,
                &Histogram::exact(plain),
                body,
            )
        }
    }
}

/// See [`Encoder::exact`].
pub(super) struct Exact {
    rule: fn(&Counts) -> Lengths,
    huffman: huffman::Encoder,
}

impl Encode for Exact {
    fn reset(&mut self) {}

    fn shrink(&mut self) {
        self.huffman = huffman::Encoder::default();
    }

    fn encode(&mut self, source: Source<'_>, _full: bool, body: &mut [u8]) -> Coded {
        let plain = source.block();
        let histogram = Histogram::exact(plain);
        if histogram.distinct() == 1 {
            return repeat::encode(plain[0], body);
        }
        let lengths = (self.rule)(&histogram.counts);
        let payload_len = histogram.scale(lengths::cost(&histogram.counts, &lengths));
        self.huffman.encode_with(plain, &lengths, payload_len, body)
    }
}
