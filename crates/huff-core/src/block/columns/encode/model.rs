//! Picks the step and the reference that make a list of integers cheapest, from a sample of it.

use std::hint::select_unpredictable as select;

use crate::arch::vectorised;
use crate::block::columns::list::{Step, WIDE_CODES, wide_code};
use crate::code::entropy::{self, BIT};

/// A sample is this many stretches of a list.
const STRETCHES: usize = 4;

/// A shorter list shares its Huffman table with others, so what counts is that its codes are small.
const MIN_COUNTED_LEN: usize = 48;

/// A neighbour makes decoding slower, so it must save this share of a list, and its own number.
const NEIGHBOUR_GAIN_DIVISOR: u64 = 12;
const NEIGHBOUR_BITS: u64 = 16;

/// An earlier column with a palette, which may predict a later one with as many fields.
pub(super) struct Neighbour {
    pub column: usize,
    pub indices: Vec<u16>,
    pub links: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Reference<'a> {
    Previous,
    Linked(&'a Neighbour),
    Beside(&'a Neighbour),
}

#[derive(Clone, Copy)]
pub(super) struct Model<'a> {
    pub step: Step,
    pub base: u64,
    pub reference: Reference<'a>,
    /// About what the list takes.
    pub bits: u64,
}

/// The integers of a list.
pub(super) trait Integer: Copy + Ord + Into<u64> {}
impl Integer for u16 {}
impl Integer for u64 {}

/// The steps for a palette's indices in order of first use, and for all other integers.
pub(super) const FOR_INDICES: &[Step] = &[Step::Plain, Step::Fresh, Step::Repeat];
pub(super) const FOR_NUMBERS: &[Step] = &[Step::Plain, Step::Difference];

/// What a choice may draw on.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub sample_len: usize,
    pub neighbours: &'a [Neighbour],
}

impl<'a> Search<'a> {
    /// The best of `steps` for `values`, which are not empty. The last step takes a reference.
    pub fn best<T: Integer>(self, values: &[T], steps: &[Step]) -> Model<'a> {
        vectorised(
            #[inline(always)]
            || {
                let mut best = Model {
                    step: steps[0],
                    base: 0,
                    reference: Reference::Previous,
                    bits: u64::MAX,
                };
                for &step in steps {
                    let base = match step {
                        Step::Plain => {
                            values.iter().fold(values[0], |least, &it| least.min(it)).into()
                        }
                        Step::Difference => values[0].into(),
                        Step::Fresh | Step::Repeat => 0,
                    };
                    let model = self.measured(values, Model { step, base, ..best });
                    best = if model.bits < best.bits { model } else { best };
                }
                let mut to_beat = best.bits - best.bits / NEIGHBOUR_GAIN_DIVISOR;
                for neighbour in
                    self.neighbours.iter().filter(|it| it.indices.len() == values.len())
                {
                    let step = steps[steps.len() - 1];
                    let base = if step.has_base() { values[0].into() } else { 0 };
                    for reference in [Reference::Beside(neighbour), Reference::Linked(neighbour)] {
                        let model = self.measured(values, Model { step, base, reference, bits: 0 });
                        if model.bits + NEIGHBOUR_BITS < to_beat {
                            (best, to_beat) = (model, model.bits + NEIGHBOUR_BITS);
                        }
                    }
                }
                best
            },
        )
    }

    #[inline(always)]
    fn measured<T: Integer>(self, values: &[T], model: Model<'a>) -> Model<'a> {
        const PIECE: usize = 64;
        let (mut codes, mut count, mut extra) = ([0; entropy::MAX_SAMPLE], 0, 0);
        let mut residuals = [0; PIECE];
        let stretches = if values.len() <= self.sample_len { 1 } else { STRETCHES };
        let (len, stride) =
            (values.len().min(self.sample_len / stretches), values.len() / stretches);
        let (mut unused, mut seen) = (0, 0);
        for start in (0..stretches).map(|stretch| stretch * stride + (stride - len) / 2) {
            if !model.step.has_base() && seen < start {
                let most = values[seen..start].iter().fold(values[seen], |most, &it| most.max(it));
                unused = u64::max(unused, most.into() + 1);
            }
            seen = start + len;
            for from in (start..seen).step_by(PIECE) {
                let residuals = &mut residuals[..PIECE.min(seen - from)];
                model.residuals(values, from, &mut unused, residuals);
                for (&residual, code) in residuals.iter().zip(&mut codes[count..]) {
                    *code = wide_code(residual);
                    extra += u64::from(WIDE_CODES.1[usize::from(*code)]);
                }
                count += residuals.len();
            }
        }
        let code_bits = match count {
            ..MIN_COUNTED_LEN => codes[..count]
                .iter()
                .map(|&code| 2 + u64::from(code.min(127) + 1).ilog2() as u64)
                .sum(),
            _ => entropy::of_sample(&codes[..count]) / BIT,
        };
        let base_bits = u64::from(u64::BITS - model.base.leading_zeros());
        Model {
            bits: (code_bits + extra) * values.len() as u64 / count as u64 + base_bits,
            ..model
        }
    }
}

impl Model<'_> {
    /// Each integer as it is.
    pub const PLAIN: Self =
        Self { step: Step::Plain, base: 0, reference: Reference::Previous, bits: 0 };

    /// Fills `out` with the residuals of `values` from `start` on. `unused` is the next fresh integer.
    #[inline(always)]
    pub fn residuals<T: Integer>(
        self,
        values: &[T],
        start: usize,
        unused: &mut u64,
        out: &mut [u64],
    ) {
        let own = &values[start..][..out.len()];
        let at_row = |row: usize| row.checked_sub(1).map_or(self.base, |at| values[at].into());
        match (self.step, self.reference) {
            (Step::Plain | Step::Fresh, _) => {}
            (_, Reference::Previous) => {
                out[0] = at_row(start);
                out[1..].iter_mut().zip(own).for_each(|(out, &value)| *out = value.into());
            }
            (_, Reference::Linked(Neighbour { links, .. })) => {
                out.iter_mut()
                    .zip(&links[start..])
                    .for_each(|(out, &row)| *out = at_row(row as usize));
            }
            (_, Reference::Beside(Neighbour { indices, .. })) => {
                out.iter_mut().zip(&indices[start..]).for_each(|(out, &index)| *out = index.into());
            }
        }
        // Where the step has references, `out` now holds them.
        let pairs = out.iter_mut().zip(own.iter().map(|&value| value.into()));
        let mut next = *unused;
        match self.step {
            Step::Plain => pairs.for_each(|(out, value): (_, u64)| *out = value - self.base),
            Step::Difference => pairs.for_each(|(out, value)| {
                let difference = value.wrapping_sub(*out) as i64;
                *out = (difference << 1 ^ difference >> 63) as u64;
            }),
            Step::Fresh => pairs.for_each(|(out, value)| {
                *out = select(value == next, 0, value + 1);
                next += u64::from(value == next);
            }),
            Step::Repeat => pairs.for_each(|(out, value)| {
                *out = select(value == next, 1, select(value == *out, 0, value + 2));
                next += u64::from(value == next);
            }),
        }
        *unused = next;
    }
}
