//! Tries shapes on one small sample, and remembers the best.

use crate::arch::{PlaneLayout, Transform, kernels};
use crate::block::filter::Shape;
use crate::code::entropy::{self, BIT, MAX_SAMPLE};
use crate::code::histogram::sample_starts;

/// A trial reads stretches of this many bytes: eight of the widest elements.
const STRETCH: usize = 64;
const STRETCHES: usize = MAX_SAMPLE / STRETCH;

/// A later shape must save one part in this many to displace an earlier. Less is the sample's noise.
/// It owes a part for each further plane, since the fewer bytes a plane gets, the more orderly they
/// look: noise seems to have 7.6 bits in 256 bytes, and 7.1 in 128.
const DISPLACE_PARTS: u64 = 64;

/// A filter must save one part in this many, since it costs time at both ends.
const MIN_SAVING_PARTS: u64 = 32;

/// What a plane's kind and table take, midway between a top plane's few values and a low one's many.
const PLANE_OVERHEAD_BYTES: usize = 24;

pub(super) struct Trial<'a> {
    data: &'a [u8],
    best: Option<(Shape, u64)>,
}

impl<'a> Trial<'a> {
    /// To consider a shape, `data` has at least [`MAX_SAMPLE`] bytes.
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, best: None }
    }

    pub fn consider(&mut self, shape: Shape) {
        let bits = self.bits(shape);
        let displaces = |(earlier, best): (Shape, u64)| {
            let parts = shape.width.saturating_sub(earlier.width).max(1) as u64;
            bits + parts * best / DISPLACE_PARTS < best
        };
        if self.best.is_none_or(displaces) {
            self.best = Some((shape, bits));
        }
    }

    pub fn best(&self) -> Option<Shape> {
        self.best.map(|(shape, _)| shape)
    }

    /// The best shape, if it beats having none.
    pub fn winner(&self) -> Option<Shape> {
        let (shape, bits) = self.best?;
        let unfiltered = self.bits(Shape { width: 1, transform: Transform::None, head: 0 });
        let table_bits = shape.width * PLANE_OVERHEAD_BYTES * 8;
        let tables = (table_bits * MAX_SAMPLE / self.data.len()) as u64 * BIT;
        (bits + tables + unfiltered / MIN_SAVING_PARTS < unfiltered).then_some(shape)
    }

    fn bits(&self, Shape { width, transform, head }: Shape) -> u64 {
        let (mut sample, mut planes) = ([[0; STRETCH]; STRETCHES], [0; MAX_SAMPLE]);
        let starts = sample_starts(self.data.len() - STRETCH - 8, STRETCHES);
        for (stretch, start) in sample.iter_mut().zip(starts) {
            stretch.copy_from_slice(&self.data[start + head..][..STRETCH]);
        }
        let stride = MAX_SAMPLE / width;
        kernels().split(
            sample.as_flattened(),
            PlaneLayout { width, transform, stride },
            &mut planes,
        );
        if transform == Transform::Delta {
            // A stretch's first difference is from another stretch, so its second stands in.
            for first in (0..MAX_SAMPLE).step_by(STRETCH / width) {
                planes[first] = planes[first + 1];
            }
        }
        planes.chunks(stride).map(entropy::of_sample).sum()
    }
}
