//! The steps on integers: differences, division by a factor, and zigzag order.
//!
//! Each is a bijection on integers of a field's width, so any data round-trips. The loops are
//! simple enough for the compiler to vectorise on every tier.

use std::num::Wrapping;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Shl, Shr, Sub};

use super::model::Field;
use super::{planes_of, stride};
use crate::arch::{Transform, kernels, vectorised, with_const};

/// An integer that holds a field. The bits above the field's own are unspecified.
pub(super) trait Lane:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    fn truncate(value: u64) -> Self;
}

/// The bytes of one lane in a column.
trait LaneBytes: Copy {
    type Lane: Lane;

    fn get(self) -> Self::Lane;
    fn of(lane: Self::Lane) -> Self;
}

macro_rules! lanes {
    ($($integer:ty),*) => {$(
        impl Lane for Wrapping<$integer> {
            #[inline(always)]
            fn truncate(value: u64) -> Self {
                Self(value as $integer)
            }
        }

        impl LaneBytes for [u8; size_of::<$integer>()] {
            type Lane = Wrapping<$integer>;

            #[inline(always)]
            fn get(self) -> Self::Lane {
                Wrapping(<$integer>::from_le_bytes(self))
            }

            #[inline(always)]
            fn of(lane: Self::Lane) -> Self {
                lane.0.to_le_bytes()
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

/// The constants for one field's arithmetic. Its factor is `odd << shift`.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic<T> {
    /// The number of the field's top bit.
    top: usize,
    shift: usize,
    odd: T,
    /// The multiplicative inverse of `odd`.
    inverse: T,
}

impl<T: Lane> Arithmetic<T> {
    #[inline(always)]
    pub fn new(field: Field) -> Self {
        let shift = field.factor.trailing_zeros() as usize;
        let odd = Wrapping(field.factor >> shift);
        // Newton's iteration. An odd number is its own inverse to 3 bits, and a round doubles them.
        let inverse = (0..5).fold(odd, |inverse, _| inverse * (Wrapping(2) - odd * inverse));
        let (odd, inverse) = (T::truncate(odd.0), T::truncate(inverse.0));
        Self { top: 8 * field.width - 1, shift, odd, inverse }
    }

    /// The top bit, and all of the field's bits.
    #[inline(always)]
    fn masks(self) -> (T, T) {
        (T::truncate(1 << self.top), T::truncate(u64::MAX >> (63 - self.top)))
    }

    /// Takes 0, -1, 1, -2 to 0, 1, 2, 3.
    #[inline(always)]
    pub fn zigzag(self, value: T) -> T {
        (value + value) ^ -(value >> self.top & T::truncate(1))
    }

    /// The bits above the field's are zero in `code`.
    #[inline(always)]
    fn unzigzag(code: T) -> T {
        code >> 1 ^ -(code & T::truncate(1))
    }

    /// The exact quotient of a multiple of the factor. Any other value gets a code that no multiple
    /// has: its low bits are rotated to the top, not shifted out.
    #[inline(always)]
    pub fn divide(self, value: T) -> T {
        let (sign, all) = self.masks();
        let biased = ((value * self.inverse) ^ sign) & all;
        (biased >> self.shift | biased << 1 << (self.top - self.shift)) - (sign >> self.shift)
    }

    #[inline(always)]
    fn multiply(self, quotient: T) -> T {
        let (sign, all) = self.masks();
        let biased = (quotient + (sign >> self.shift)) & all;
        ((biased << self.shift | biased >> 1 >> (self.top - self.shift)) ^ sign) * self.odd
    }
}

/// The residual of `value` after taking differences `order` times. `earlier` ends with the value
/// just before it.
#[inline(always)]
pub(super) fn difference<T: Lane>(order: usize, earlier: [T; 2], value: T) -> T {
    match order {
        0 => value,
        1 => value - earlier[1],
        _ => value - earlier[1] - (earlier[1] - earlier[0]),
    }
}

/// Runs `$body`, built for the tier, with each of the `$column`s as a slice of lanes.
macro_rules! on_lanes {
    ($field:expr, $($column:ident.$chunks:ident()),* => $body:expr) => {
        with_const!($field.width.next_power_of_two(), LANE in [1, 2, 4, 8] => {
            $(let ($column, _) = $column.$chunks::<LANE>();)*
            vectorised(#[inline(always)] || $body)
        })
    };
}

/// Replaces `before`, the column of the field before, by `column` minus it.
pub(super) fn subtract_previous_field(field: Field, column: &[u8], before: &mut [u8]) {
    on_lanes!(field, column.as_chunks(), before.as_chunks_mut() => {
        for (value, before) in column.iter().zip(before) {
            *before = LaneBytes::of(value.get() - before.get());
        }
    });
}

/// Adds `before`, the column of the field before, to `column`.
pub(super) fn add_previous_field(field: Field, column: &mut [u8], before: &[u8]) {
    on_lanes!(field, column.as_chunks_mut(), before.as_chunks() => {
        for (value, before) in column.iter_mut().zip(before) {
            *value = LaneBytes::of(value.get() + before.get());
        }
    });
}

/// Fills `codes` from `column`, which is not empty. The values before its start count as its first.
pub(super) fn apply(field: Field, order: usize, column: &[u8], codes: &mut [u8]) {
    on_lanes!(field, column.as_chunks(), codes.as_chunks_mut() => {
        let arithmetic = Arithmetic::new(field);
        with_const!(order, ORDER in [0, 1, 2] => match field.factor {
            1 => code_each::<_, ORDER>(column, codes, |rest| arithmetic.zigzag(rest)),
            _ => code_each::<_, ORDER>(column, codes, |rest| arithmetic.zigzag(arithmetic.divide(rest))),
        })
    });
}

#[inline(always)]
fn code_each<S: LaneBytes, const ORDER: usize>(
    column: &[S],
    codes: &mut [S],
    code: impl Fn(S::Lane) -> S::Lane,
) {
    let (first, rest) = codes[..column.len()].split_at_mut(column.len().min(2));
    for (out, value) in first.iter_mut().zip(column) {
        *out = S::of(code(difference(ORDER, [column[0].get(); 2], value.get())));
    }
    let triples = column.iter().zip(&column[1..]).zip(&column[first.len()..]);
    for (out, ((second_last, last), value)) in rest.iter_mut().zip(triples) {
        *out = S::of(code(difference(ORDER, [second_last.get(), last.get()], value.get())));
    }
}

/// Undoes [`apply`], from the `planes` of its codes and the `first` value. There is a plane for
/// each byte of the lane, and those above the field's are zero.
pub(super) fn undo(field: Field, order: usize, first: u64, planes: &mut [u8], column: &mut [u8]) {
    let lane = field.width.next_power_of_two();
    let (count, mut starts) = (column.len() / lane, &[0, first][2 - order..]);
    let join = |planes: &[u8], transform, column: &mut [u8]| {
        kernels().join(planes, planes_of(lane, transform, count), column);
    };
    if field.factor == 1
        && let Some(&start) = starts.split_off_first()
    {
        // Joining can take the first sum as it goes. That starts at zero, so `start` joins the
        // first difference.
        let bytes = planes.iter().step_by(stride(count));
        let code = Wrapping(bytes.rfold(0, |code, &byte| code << 8 | u64::from(byte)));
        let code = Arithmetic::new(field).zigzag(Arithmetic::unzigzag(code) + Wrapping(start));
        let bytes = planes.iter_mut().step_by(stride(count));
        bytes.zip(code.0.to_le_bytes()).for_each(|(byte, new)| *byte = new);
        join(planes, Transform::Delta, column);
    } else {
        join(planes, Transform::None, column);
        let codes = &mut *column;
        on_lanes!(field, codes.as_chunks_mut() => {
            let arithmetic = Arithmetic::new(field);
            match field.factor {
                1 => replace_each(codes, Arithmetic::unzigzag),
                _ => replace_each(codes, |code| arithmetic.multiply(Arithmetic::unzigzag(code))),
            }
        });
    }
    starts.iter().for_each(|&start| kernels().accumulate(column, lane, start));
}

#[inline(always)]
fn replace_each<S: LaneBytes>(column: &mut [S], new: impl Fn(S::Lane) -> S::Lane) {
    for value in column {
        *value = S::of(new(value.get()));
    }
}
