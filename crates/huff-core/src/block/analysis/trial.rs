//! Compares candidate shapes by applying each to the same 1 KiB sample.
//!
//! A shape's cost is the sum of its planes' entropies. So small a sample is noisy, and flatters
//! shapes with many planes, so a candidate has to win by a margin.

use crate::arch::{PlaneLayout, Transform, kernels};
use crate::block::filter::Shape;
use crate::code::entropy::{self, BIT, MAX_SAMPLE};
use crate::code::sample::cluster_starts;

/// The sample is made of slices of this many bytes: eight of the widest elements.
const SLICE_LEN: usize = 64;
const SLICES: usize = MAX_SAMPLE / SLICE_LEN;

/// A candidate must beat the best so far by 1/64, which is the sampling noise. It needs that margin
/// for each extra plane, because smaller planes seem more predictable: random bytes measure 7.6
/// bits in a sample of 256, and 7.1 in one of 128.
const MARGIN_DIVISOR: u64 = 64;

/// A filter must save 1/32 of the size, since it slows both encoding and decoding.
const MIN_SAVING_DIVISOR: u64 = 32;

/// The size of a plane's kind and table, midway between a top plane with few values and a low one
/// with many.
const PLANE_OVERHEAD_BYTES: usize = 24;

pub(super) struct Trial<'a> {
    data: &'a [u8],
    best: Option<(Shape, u64)>,
}

impl<'a> Trial<'a> {
    /// `data` must have at least [`MAX_SAMPLE`] bytes before a shape is considered.
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, best: None }
    }

    pub fn consider(&mut self, shape: Shape) {
        let bits = self.bits(shape);
        let beats = |(best_shape, best): (Shape, u64)| {
            let margins = shape.width.saturating_sub(best_shape.width).max(1) as u64;
            bits + margins * best / MARGIN_DIVISOR < best
        };
        if self.best.is_none_or(beats) {
            self.best = Some((shape, bits));
        }
    }

    pub fn best(&self) -> Option<Shape> {
        self.best.map(|(shape, _)| shape)
    }

    /// The best shape, if it beats no filter at all.
    pub fn winner(&self) -> Option<Shape> {
        let (shape, bits) = self.best?;
        let unfiltered = self.bits(Shape { width: 1, transform: Transform::None, head: 0 });
        let table_bits = shape.width * PLANE_OVERHEAD_BYTES * 8;
        let tables = (table_bits * MAX_SAMPLE / self.data.len()) as u64 * BIT;
        (bits + tables + unfiltered / MIN_SAVING_DIVISOR < unfiltered).then_some(shape)
    }

    /// The sample's estimated size under a shape, in the unit of [`BIT`].
    fn bits(&self, Shape { width, transform, head }: Shape) -> u64 {
        let (mut sample, mut planes) = ([[0; SLICE_LEN]; SLICES], [0; MAX_SAMPLE]);
        let starts = cluster_starts(self.data.len() - SLICE_LEN - 8, SLICES);
        for (slice, start) in sample.iter_mut().zip(starts) {
            slice.copy_from_slice(&self.data[start + head..][..SLICE_LEN]);
        }
        let stride = MAX_SAMPLE / width;
        kernels().split(
            sample.as_flattened(),
            PlaneLayout { width, transform, stride },
            &mut planes,
        );
        if transform == Transform::Delta {
            // A slice's first difference spans the gap from the last slice, so copy its second.
            for first in (0..MAX_SAMPLE).step_by(SLICE_LEN / width) {
                planes[first] = planes[first + 1];
            }
        }
        planes.chunks(stride).map(entropy::of_sample).sum()
    }
}
