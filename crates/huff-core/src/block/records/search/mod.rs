//! Finds a model for a block: its record length, then the cheapest way to cut a record into fields.
//!
//! Every field that might start at each byte is tried on a sample, and a shortest path round the
//! record picks among them. Where that path starts is the records' phase.

mod period;
mod sample;
mod schedule;

pub(super) use period::{Period, is_text, period};
pub(super) use sample::{Sample, bytes_at};
pub(super) use schedule::{LONG_BLOCK, Schedule};

use super::layout::Layout;
use super::model::{Field, Model, Step};
use crate::code::entropy::BIT;
use sample::Values;

/// How far two samples of the same records may differ in rate, for each byte of a record.
pub(super) const NOISE_PER_BYTE: u64 = BIT / 4;

/// What a field must save to be worth the time of a column of its own.
const FIELD_RATE: u64 = BIT / 8;

/// What each step must save over a simpler one. It stands for its time, and for the sample's noise.
const STEP_RATE: u64 = BIT / 8;

/// Records whose bytes, one by one, take more than another form by its size over this do not catch up
/// with it by wider fields.
const WIDE_FIELDS_GAIN_DIVISOR: u64 = 4;

/// A palette's time goes by the record, and so weighs less in a wider field.
fn palette_penalty(width: usize) -> u64 {
    STEP_RATE.max(BIT / width as u64)
}

/// A byte that takes this much is noise, and so not the top of a number.
const NOISY_BYTE: u64 = 15 * BIT / 2;

/// The bytes of a number grow more predictable towards its top. A rise this steep starts another.
const BOUNDARY_RISE: u64 = 3 * BIT;

/// A field, and its rate with what its step must save.
#[derive(Clone, Copy)]
struct Candidate {
    field: Field,
    rate: u64,
}

impl Candidate {
    fn or(self, other: Self) -> Self {
        if other.rate < self.rate { other } else { self }
    }
}

/// The best that a field can do alone, and after one of its own width.
#[derive(Clone, Copy)]
struct Candidates {
    alone: Candidate,
    following: Candidate,
}

/// The best step on integers of `width` bytes. Its rate is exact only if it is within `limit`.
fn best_integer(values: &Values, width: usize, relative: bool, limit: u64) -> Candidate {
    let order = values.best_order(width);
    let factor = if width > 1 { values.factor(order, width) } else { 1 };
    let step = [Step::Integer, Step::Delta, Step::DeltaOfDelta][order];
    let field = Field { width, step, relative, factor };
    // A steady byte below a number looks like a factor, but is more likely the top of another.
    let doubt = match factor.trailing_zeros() {
        ..8 => 0,
        _ if values.ends_round() => STEP_RATE / 2,
        _ => 3 * STEP_RATE,
    };
    let penalty = STEP_RATE * (1 + u64::from(relative)) + doubt;
    Candidate { field, rate: values.rate_up_to(field, limit.saturating_sub(penalty)) + penalty }
}

/// What is known of the fields that could start at each byte of a record.
struct Trials<'a> {
    sample: &'a Sample<'a>,
    /// The rate of each byte as it is.
    bytes: Vec<u64>,
    /// For each byte, the fields of each width.
    fields: Vec<[Option<Candidates>; 8]>,
}

impl<'a> Trials<'a> {
    /// Tries each byte as a field of its own, and gives up once they take more than `limit` together.
    fn of_bytes(sample: &'a Sample, mut limit: u64) -> Option<Self> {
        let len = sample.record_len;
        let mut trials = Self { sample, bytes: vec![0; len], fields: vec![[None; 8]; len] };
        for offset in 0..len {
            let values = sample.values(offset, 0);
            trials.bytes[offset] = values.rate(Field::new(1, Step::Bytes));
            let choices = trials.choices(offset, 1, Some(&values), None);
            limit = limit.checked_sub(choices.alone.rate)?;
            trials.fields[offset][0] = Some(choices);
        }
        Some(trials)
    }

    /// The rate of `width` bytes from `offset`, each a field of its own.
    fn apart(&self, offset: usize, width: usize) -> u64 {
        let bytes = (offset..offset + width).filter_map(|byte| self.at(byte, 1));
        bytes.map(|choices| choices.alone.rate).sum()
    }

    /// Tries the wider fields, of the widths that are `wanted`.
    fn widen(&mut self, wanted: impl Fn(usize) -> bool) {
        let len = self.sample.record_len;
        let palettes: Vec<_> = (0..len).map(|offset| self.palettes(offset)).collect();
        for offset in 0..len {
            let mut values = None;
            for width in (2..=len.min(8)).filter(|&width| wanted(width)) {
                // Constant bytes add nothing to a palette.
                let constant =
                    (0..width).take_while(|&byte| self.is_constant(offset + byte)).count();
                let rest = (width - constant).saturating_sub(1);
                let palette = palettes[(offset + constant) % len][rest];
                let number = self
                    .could_be_number(offset, width)
                    .then(|| &*values.get_or_insert_with(|| self.sample.values(offset, 0)));
                self.fields[offset][width - 1] = Some(self.choices(offset, width, number, palette));
            }
        }
    }

    fn is_constant(&self, offset: usize) -> bool {
        self.bytes[offset % self.bytes.len()] == 0
    }

    /// The rates of palettes from `offset` on, by width, as far as they look like paying.
    fn palettes(&self, offset: usize) -> [Option<u64>; 8] {
        let mut rates = [None; 8];
        let (mut least, mut lost) = (self.bytes[offset], false);
        for width in (2..=self.bytes.len().min(8)).take_while(|_| !self.is_constant(offset)) {
            let last = (offset + width - 1) % self.bytes.len();
            // A wider field has at least as many values as any part of it.
            least = least.max(self.bytes[last]);
            if self.is_constant(last) {
                rates[width - 1] = rates[width - 2];
            } else if least + palette_penalty(width) < self.apart(offset, width) {
                let Some(rate) = self.sample.palette_rate(offset, width) else { break };
                let loses = rate + palette_penalty(width) >= self.apart(offset, width);
                if loses && lost {
                    break;
                }
                (rates[width - 1], least, lost) = (Some(rate), rate, loses);
            }
        }
        rates
    }

    fn could_be_number(&self, offset: usize, width: usize) -> bool {
        let rate = |byte: usize| self.at(offset + byte, 1).map_or(0, |choices| choices.alone.rate);
        // Under a factor, the lowest bytes can be the more predictable.
        let lowest = (0..width).position(|byte| rate(byte) > 0).unwrap_or(width);
        matches!(width, 2..=4 | 8)
            && lowest < width
            && rate(width - 1) < NOISY_BYTE
            && (lowest + 2..width).all(|byte| rate(byte) < rate(byte - 1) + BOUNDARY_RISE)
    }

    fn choices(
        &self,
        offset: usize,
        width: usize,
        number: Option<&Values>,
        palette: Option<u64>,
    ) -> Candidates {
        let len = self.sample.record_len;
        let rate = (offset..offset + width).map(|byte| self.bytes[byte % len]).sum();
        let mut alone = Candidate { field: Field::new(width, Step::Bytes), rate };
        if let Some(rate) = palette {
            let field = Field::new(width, Step::Palette);
            alone = alone.or(Candidate { field, rate: rate + palette_penalty(width) });
        }
        let Some(values) = number.filter(|_| rate > 0) else {
            return Candidates { alone, following: alone };
        };
        alone = alone.or(best_integer(values, width, false, alone.rate));
        let has_exponent = Step::Float.suits(width) && !self.is_constant(offset + width - 1);
        if has_exponent && alone.field.step.order().is_none() {
            // Rotating gathers more than a sample shows, and takes no time.
            let field = Field::new(width, Step::Float);
            let rate = values.rate_up_to(field, alone.rate + STEP_RATE).saturating_sub(STEP_RATE);
            alone = alone.or(Candidate { field, rate });
        }
        // Channels are a row of like fields that each follow their own past.
        let in_row = len > width && len.is_multiple_of(width) && alone.field.step.order().is_some();
        let relative = in_row
            .then(|| best_integer(&self.sample.values(offset, width), width, true, alone.rate));
        Candidates { alone, following: relative.map_or(alone, |relative| alone.or(relative)) }
    }

    fn at(&self, offset: usize, width: usize) -> Option<Candidates> {
        self.fields[offset % self.fields.len()][width - 1]
    }

    /// The choice for the field at `offset`, after one that is `before` bytes wide.
    fn after(&self, before: usize, offset: usize, width: usize) -> Option<Candidate> {
        self.at(offset, width).map(|both| if before == width { both.following } else { both.alone })
    }

    /// The fields of these `widths` in a record that starts at `head`.
    fn follow(
        &self,
        head: usize,
        widths: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Candidate> {
        widths.scan((head, 0), |(offset, before), width| {
            let choice = self.after(*before, *offset, width);
            (*offset, *before) = (*offset + width, width);
            choice
        })
    }

    /// The cheapest widths for a record that starts at `head`.
    fn cut(&self, head: usize) -> Vec<usize> {
        let len = self.sample.record_len;
        // For the bytes from each offset on, after a field of each width: the rate and first width.
        let mut best = vec![[(0, 0); 9]; len + 1];
        for offset in (0..len).rev() {
            let mut following = [(u64::MAX, 1); 9];
            let mut alone = following[0];
            for width in 1..=(len - offset).min(8) {
                let Some(choices) = self.at(head + offset, width) else { continue };
                let odd = if width.is_power_of_two() { 0 } else { FIELD_RATE / 2 };
                let rest = FIELD_RATE + odd + best[offset + width][width].0;
                following[width] = (choices.following.rate + rest, width);
                if choices.alone.rate + rest <= alone.0 {
                    alone = (choices.alone.rate + rest, width);
                }
            }
            best[offset] = following.map(|it| if it.0 < alone.0 { it } else { alone });
        }
        let next = |&(offset, before): &(usize, usize)| {
            (offset < len).then(|| (offset + best[offset][before].1, best[offset][before].1))
        };
        std::iter::successors(Some((0, 0)), next).skip(1).map(|(_, width)| width).collect()
    }
}

/// The best model for the records of `sample`, and where the first starts. `None` if there is no
/// `layout`, and no model looks better than Huffman coding alone, or than `to_beat` bytes for the block.
pub(super) fn model(
    sample: &Sample,
    layout: Option<Layout>,
    to_beat: usize,
) -> Option<(Model, usize)> {
    let len = sample.record_len;
    let given: Vec<usize> = layout.iter().flat_map(Layout::widths).collect();
    // Records show in their bytes one by one, whatever more their fields will save.
    let subsample = sample.subsample();
    let limit = || {
        let rival = sample.rate_at(to_beat);
        (subsample.pooled_rate() * 32 / 33).min(rival + rival / WIDE_FIELDS_GAIN_DIVISOR)
    };
    let mut trials = Trials::of_bytes(&subsample, layout.map_or_else(limit, |_| u64::MAX))?;
    if !sample.is_subsample() {
        trials = Trials::of_bytes(sample, u64::MAX)?;
    }
    trials.widen(|width| given.is_empty() || given.contains(&width));
    // Some field starts within any eight bytes, and any field may as well be the first.
    let heads = 0..if given.is_empty() { len.min(8) } else { len };
    let widths_from = |head| if given.is_empty() { trials.cut(head) } else { given.clone() };
    let (head, widths) =
        heads.map(|head| (head, widths_from(head))).min_by_key(|(head, widths)| {
            let rates = trials.follow(*head, widths.iter().copied()).map(|it| it.rate + FIELD_RATE);
            rates.sum::<u64>() + if *head == 0 { 0 } else { FIELD_RATE }
        })?;
    let fields: Vec<_> = trials.follow(head, widths.into_iter()).map(|it| it.field).collect();
    let is_trivial = fields == [Field::new(1, Step::Bytes)];
    (layout.is_some() || !is_trivial).then_some((Model { fields }, head))
}

/// Gives other steps to the palette at `offset` in `model`, which has overflowed, and to those
/// after it, so that a block is written only a few times over.
pub(super) fn drop_palettes(sample: &Sample, model: &mut Model, head: usize, offset: usize) {
    let positions: Vec<_> = model.positions().map(|(_, position)| position).collect();
    for (field, position) in model.fields.iter_mut().zip(positions) {
        if field.step == Step::Palette && position.offset >= offset {
            let values = sample.values(head + position.offset, 0);
            let bytes = Field::new(field.width, Step::Bytes);
            let as_bytes = Candidate { field: bytes, rate: values.rate(bytes) };
            *field = as_bytes.or(best_integer(&values, field.width, false, as_bytes.rate)).field;
        }
    }
}
