//! The code of an earlier block, used again for as long as it fits.
//!
//! Counting and building a code take as long as coding several KiB with it. A block may still have
//! to repeat the table, but that is a copy.

mod code;
mod sections;

pub(crate) use code::Forecast;
pub(crate) use sections::Sections;

use super::huffman::{self, quick_lengths};
use super::stages::Stage;
use super::{Coded, Kind, repeat, stored, survey, table};
use crate::code::histogram::Histogram;
use crate::code::lengths::{self, Lengths};
use code::Code;

/// A new code must save this many bytes to be worth its time, or one part in so many of a short payload.
const MIN_SAVING_BYTES: usize = 64;
const MIN_SAVING_PARTS: usize = 32;

/// How the latest data was coded.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Latest {
    #[default]
    Otherwise,
    /// Under a code that was made for earlier data.
    Fitted,
    /// Not at all: its counts were too even.
    Flat,
}

/// The latest code at one place in a run of blocks. Its data has at least
/// [`MIN_PIVOT_LEN`](huffman::MIN_PIVOT_LEN) bytes.
#[derive(Default)]
pub(crate) struct Earlier {
    code: Option<Code>,
    /// The decoder has kept the code's table, so a body under it needs none.
    pub is_held: bool,
    latest: Latest,
}

impl Earlier {
    pub fn forget(&mut self) {
        (self.code, self.is_held, self.latest) = (None, false, Latest::Otherwise);
    }

    /// Takes up the table that the decoder has kept.
    pub fn adopt(&mut self, lengths: &Lengths) {
        (self.code, self.is_held, self.latest) =
            (Some(Code::new(lengths)), true, Latest::Otherwise);
    }

    /// The code of the latest pivot body.
    pub fn lengths(&self) -> Option<&Lengths> {
        self.code.as_ref().map(|code| &code.lengths)
    }

    pub fn forecast(&self, histogram: &Histogram) -> Option<Forecast> {
        self.code.as_ref().map(|code| code.forecast(histogram))
    }

    /// Codes `plain` as the latest data was, if a very small sample bears that out.
    pub fn encode_at_a_glance(
        &mut self,
        huffman: &mut huffman::Encoder,
        plain: &[u8],
        body: &mut [u8],
    ) -> Option<Coded> {
        let latest = std::mem::take(&mut self.latest);
        let coded = match latest {
            Latest::Otherwise => None,
            Latest::Flat => survey::is_still_random(plain).then(|| stored::encode(plain, body)),
            Latest::Fitted => {
                let code = self.code.as_ref()?;
                let forecast = code.forecast(&Histogram::glance(plain));
                (self.fits(code, forecast) && code.covers(plain))
                    .then(|| code.write(huffman, plain, (self.kind(), forecast.len), body))?
            }
        }?;
        self.latest = latest;
        Some(coded)
    }

    /// Stores `plain`, whose counts are too even to code.
    pub fn store(&mut self, plain: &[u8], body: &mut [u8]) -> Coded {
        Stage::Frame.begin();
        self.latest = Latest::Flat;
        stored::encode(plain, body)
    }

    /// As [`huffman::Encoder::encode`], given this code's `forecast` for the `histogram`. Only a body
    /// of [`Kind::Pivot`] changes the code.
    pub fn encode(
        &mut self,
        huffman: &mut huffman::Encoder,
        plain: &[u8],
        (histogram, forecast): (&Histogram, Option<Forecast>),
        body: &mut [u8],
    ) -> Coded {
        if histogram.is_flat() {
            return self.store(plain, body);
        }
        self.latest = Latest::Otherwise;
        Stage::Cover.begin();
        let mut covered = histogram.clone();
        covered.cover(plain);
        if covered.distinct() == 1 {
            return repeat::encode(plain[0], body);
        }
        if let Some((code, forecast)) = self.code.as_ref().zip(forecast)
            && self.fits(code, forecast)
        {
            if !covered.is_covered_by(&code.lengths) {
                // Rare values come and go. A code that has the old ones too will last.
                covered.include(&code.lengths);
            } else if let Some(coded) =
                code.write(huffman, plain, (self.kind(), forecast.len), body)
            {
                self.latest = Latest::Fitted;
                return coded;
            }
        }
        let lengths = quick_lengths(&covered);
        let expected = covered.scale(lengths::cost(&covered.counts, &lengths));
        if expected + table::least_len(covered.distinct()) >= plain.len() {
            return stored::encode(plain, body);
        }
        let mut code = Code::new(&lengths);
        code.calibrate(histogram, forecast.map_or_else(|| histogram.entropy(), |it| it.entropy));
        if let Some(coded) = code.write(huffman, plain, (Kind::Pivot, expected), body) {
            (self.code, self.is_held) = (Some(code), false);
            coded
        } else if !histogram.is_exact() && huffman::most_for(expected) < plain.len() {
            self.encode(huffman, plain, (&Histogram::exact(plain), None), body)
        } else {
            stored::encode(plain, body)
        }
    }

    /// The kind of a body under the code.
    fn kind(&self) -> Kind {
        if self.is_held { Kind::PivotReuse } else { Kind::Pivot }
    }

    fn fits(&self, code: &Code, Forecast { len, loss, .. }: Forecast) -> bool {
        let new_table = if self.is_held { code.table_len } else { 0 };
        loss <= new_table + MIN_SAVING_BYTES.min(len / MIN_SAVING_PARTS)
    }
}
