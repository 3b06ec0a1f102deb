//! A record's fields with the step that each takes, and their serialised form.
//!
//! ```text
//! 1 byte     the number of fields, minus one
//! 1 byte     for each: bits 0-2 its width minus one, bits 3-5 its step, bit 6 the field before
//!            is subtracted, bit 7 its factor follows, in as many bytes as the field has
//! ```

use std::fmt;

use super::MAX_RECORD_LEN;
use crate::arch::words::read_le;
use crate::arch::{FieldPosition, Transform};
use crate::block::take;
use crate::error::Damage;

const RELATIVE: u8 = 0x40;
const HAS_FACTOR: u8 = 0x80;

/// What is done to a field before it is split into planes. The numbers are the format's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Bytes = 0,
    /// Rotated left by a bit, which gathers the exponent in the top byte.
    Float = 1,
    /// The value's index in a palette of those seen so far.
    Palette = 2,
    /// An integer near zero, in zigzag order. So are the two kinds of difference.
    Integer = 3,
    Delta = 4,
    /// The difference between one difference and the one before.
    DeltaOfDelta = 5,
}

/// The names that `huff -lv` prints.
const STEPS: [(Step, &str); 6] = [
    (Step::Bytes, "bytes"),
    (Step::Float, "float"),
    (Step::Palette, "palette"),
    (Step::Integer, "integer"),
    (Step::Delta, "delta"),
    (Step::DeltaOfDelta, "delta2"),
];

impl Step {
    /// For a step on integers: how many times it takes differences.
    pub fn order(self) -> Option<usize> {
        (self as usize).checked_sub(Self::Integer as usize)
    }

    /// The part of the step that the plane kernels do.
    pub fn transform(self) -> Transform {
        if self == Self::Float { Transform::Rotate } else { Transform::None }
    }

    pub fn suits(self, width: usize) -> bool {
        match self {
            Self::Float => matches!(width, 2 | 4 | 8),
            Self::Palette => width > 1,
            _ => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field {
    /// From 1 to 8 bytes.
    pub width: usize,
    pub step: Step,
    /// The step takes the difference from the field before, which is as wide. Integers only.
    pub relative: bool,
    /// What the step's results are divided by. Integers only.
    pub factor: u64,
}

impl Field {
    pub fn new(width: usize, step: Step) -> Self {
        Self { width, step, relative: false, factor: 1 }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Model {
    pub fields: Vec<Field>,
}

/// Takes a little-endian integer of `width` bytes from the front of `body`.
pub(super) fn take_integer(body: &mut &[u8], width: usize) -> Result<u64, Damage> {
    Ok(read_le(take(body, width)?))
}

impl Model {
    pub fn record_len(&self) -> usize {
        self.fields.iter().map(|field| field.width).sum()
    }

    /// Each field, and its position in the record.
    pub fn positions(&self) -> impl Iterator<Item = (Field, FieldPosition)> {
        let (record_len, mut end) = (self.record_len(), 0);
        self.fields.iter().map(move |&field| {
            end += field.width;
            (field, FieldPosition { record_len, offset: end - field.width, width: field.width })
        })
    }

    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        let fields = self.fields.iter().flat_map(|field| {
            let first = (field.width - 1) as u8
                | (field.step as u8) << 3
                | if field.relative { RELATIVE } else { 0 }
                | if field.factor > 1 { HAS_FACTOR } else { 0 };
            let factor_len = if field.factor > 1 { field.width } else { 0 };
            [first].into_iter().chain(field.factor.to_le_bytes().into_iter().take(factor_len))
        });
        [(self.fields.len() - 1) as u8].into_iter().chain(fields)
    }

    /// Replaces this model by the one at the front of `body`.
    pub fn read(&mut self, body: &mut &[u8]) -> Result<(), Damage> {
        self.fields.clear();
        for _ in 0..=take(body, 1)?[0] {
            let first = take(body, 1)?[0];
            let width = usize::from(first & 7) + 1;
            let &(step, _) = STEPS
                .get(usize::from(first >> 3 & 7))
                .ok_or(Damage("a field has an unknown step"))?;
            let relative = first & RELATIVE != 0;
            if !step.suits(width) || first & (RELATIVE | HAS_FACTOR) != 0 && step.order().is_none()
            {
                return Err(Damage("a field's step does not suit its width or its flags"));
            }
            if relative && self.fields.last().is_none_or(|before| before.width != width) {
                return Err(Damage("a relative field does not follow one of its width"));
            }
            let factor = if first & HAS_FACTOR == 0 { 1 } else { take_integer(body, width)? };
            if first & HAS_FACTOR != 0 && factor < 2 {
                return Err(Damage("a field's factor is under 2"));
            }
            self.fields.push(Field { width, step, relative, factor });
        }
        if self.record_len() > MAX_RECORD_LEN {
            return Err(Damage("a record is longer than 256 bytes"));
        }
        Ok(())
    }
}

/// As in `3-byte records: 1 delta, 2 x 1 relative delta`.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-byte records", self.record_len())?;
        for (index, alike) in self.fields.chunk_by(|a, b| a == b).enumerate() {
            let Field { width, step, relative, factor } = alike[0];
            f.write_str(if index == 0 { ": " } else { ", " })?;
            if alike.len() > 1 {
                write!(f, "{} x ", alike.len())?;
            }
            let relative = if relative { "relative " } else { "" };
            write!(f, "{width} {relative}{}", STEPS[step as usize].1)?;
            if factor > 1 {
                write!(f, " / {factor}")?;
            }
        }
        Ok(())
    }
}
