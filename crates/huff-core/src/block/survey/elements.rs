//! Finds the width, the alignment and the transform of numeric elements.

use crate::arch::{Lanes, Layout, Transform, kernels, vectorised};
use crate::block::filter::Shape;
use crate::code::entropy::{self, BIT, MAX_SAMPLE};
use crate::code::histogram::{CLUSTER, Histogram, sample_starts};

/// A trial reads stretches of this many bytes.
const STRETCH: usize = 64;

/// A score for each position modulo 8. It is high where the bytes are predictable.
type Scores = [u64; 8];

/// The shape to give `data`, if one looks like saving a few percent. `data` has at least
/// [`MAX_SAMPLE`] bytes, and `lanes` and `histogram` come from it.
pub(crate) fn best_shape(data: &[u8], lanes: &Lanes, histogram: &Histogram) -> Option<Shape> {
    let pooled = histogram.collisions();
    let scores = lane_scores(lanes);
    let by_lane = 8 * scores.iter().sum::<u64>();
    let mut trial = Trial { data, best: None };
    if by_lane > pooled + pooled / 4 {
        // The narrowest width that keeps most of what the lanes tell apart.
        let keeps_most = |&width: &usize| {
            8 * (folded_collisions(lanes, width) * width as u64).saturating_sub(pooled)
                > 7 * (by_lane - pooled)
        };
        let width = [2, 4].into_iter().find(keeps_most).unwrap_or(8);
        let head = head(&scores, width);
        let rotate = Shape { width, transform: Transform::Rotate, head };
        if is_noisy_float(data, lanes, rotate) {
            return Some(rotate);
        }
        // Where two do equally well the first stands: rotating gathers more than a sample shows.
        for transform in [Transform::Rotate, Transform::None, Transform::Delta] {
            trial.consider(Shape { width, transform, head });
        }
    } else {
        // Smooth data can fill every lane evenly. It shows in neighbours that lie close.
        let chance = PROBED * pooled / (histogram.total as u64).pow(2);
        let commonest = PROBED * histogram.mode().1 as u64 / histogram.total as u64;
        let needed =
            (PROBED / 16 + 10 * chance).min(PROBED / 4 + commonest).max(PROBED / 16 + 2 * chance);
        if closeness::<1>(data).iter().sum::<u64>() > needed {
            trial.consider(Shape { width: 1, transform: Transform::Delta, head: 0 });
        }
        let scores = closeness::<4>(data);
        if scores.iter().sum::<u64>() > needed {
            for width in [2, 4] {
                trial.consider(Shape {
                    width,
                    transform: Transform::Delta,
                    head: head(&scores, width),
                });
            }
        }
    }
    let (shape, bits) = trial.best?;
    let unfiltered = trial.bits(Shape { width: 1, transform: Transform::None, head: 0 });
    let tables = (shape.width * 24 * 8 * MAX_SAMPLE / data.len()) as u64 * BIT;
    (bits + tables + unfiltered / 32 < unfiltered).then_some(shape)
}

/// The alignment of elements whose width and transform are given.
pub(crate) fn best_head(data: &[u8], lanes: &Lanes, width: usize, transform: Transform) -> usize {
    if transform != Transform::Delta || data.len() < MAX_SAMPLE {
        return head(&lane_scores(lanes), width);
    }
    let mut trial = Trial { data, best: None };
    (0..width).for_each(|head| trial.consider(Shape { width, transform, head }));
    trial.best.map_or(0, |(shape, _)| shape.head)
}

/// Whether the top bytes are signs and exponents that owe nothing to their neighbours: a few values,
/// as common with the top bit as without. Model weights are, and need no trial.
fn is_noisy_float(data: &[u8], lanes: &Lanes, Shape { width, head, .. }: Shape) -> bool {
    let top = (head + width - 1) % width;
    let (positive, negative) = lanes[top].split_at(128);
    let (mut total, mut same, mut mirrored) = (0, 0, 0);
    for (&a, &b) in positive.iter().zip(negative) {
        let (a, b) = (u32::from(a), u32::from(b));
        (total, same, mirrored) = (total + a + b, same + a * a + b * b, mirrored + 2 * a * b);
    }
    let (mut pairs, mut repeats) = (0, 0);
    for start in sample_starts(data.len() - 16, 64) {
        pairs += 1;
        repeats += u32::from(data[start + top] == data[start + top + width]);
    }
    same > total * total / 64 && 4 * mirrored > 3 * same && 3 * repeats < 2 * pairs
}

/// The ordered pairs of equal bytes among `counts`.
#[inline(always)]
fn collisions(counts: &[u16; 256]) -> u64 {
    // A sample has at most 2^15 bytes, so the sum fits.
    counts
        .iter()
        .map(|&count| i32::from(count as i16) * i32::from(count.wrapping_sub(1) as i16))
        .sum::<i32>() as u64
}

fn lane_scores(lanes: &Lanes) -> Scores {
    let mut scores = [0; 8];
    vectorised(
        #[inline(always)]
        || {
            for (score, lane) in scores.iter_mut().zip(lanes) {
                *score = collisions(lane);
            }
        },
    );
    scores
}

/// The collisions within positions modulo `width`.
fn folded_collisions(lanes: &Lanes, width: usize) -> u64 {
    let fold = |first: usize| {
        let mut counts = lanes[first];
        for lane in lanes[first + width..].iter().step_by(width) {
            counts.iter_mut().zip(lane).for_each(|(sum, count)| *sum += count);
        }
        collisions(&counts)
    };
    (0..width).map(fold).sum()
}

/// An element starts where predictability falls most: from one's top byte to the next one's lowest.
fn head(scores: &Scores, width: usize) -> usize {
    let level = |lane: usize| {
        entropy::log2(1 + scores[lane % width..].iter().step_by(width).sum::<u64>()) as i64
    };
    (0..width).min_by_key(|&lane| level(lane) - level(lane + width - 1)).unwrap_or(0)
}

/// How many bytes [`closeness`] looks at.
const PROBED: u64 = 16 * CLUSTER as u64;

/// How many bytes lie within 2 of the one `LAG` places on.
fn closeness<const LAG: usize>(data: &[u8]) -> Scores {
    let mut close = [0u8; CLUSTER];
    for start in sample_starts(data.len() - LAG, 16).take(16) {
        let (here, there) =
            (&data[start..start + CLUSTER], &data[start + LAG..start + LAG + CLUSTER]);
        for lane in 0..CLUSTER {
            close[lane] += u8::from(here[lane].wrapping_sub(there[lane]).wrapping_add(2) <= 4);
        }
    }
    std::array::from_fn(|lane| u64::from(close[lane] + close[lane + 8]))
}

/// Tries shapes on one small sample, and remembers the best.
struct Trial<'a> {
    data: &'a [u8],
    best: Option<(Shape, u64)>,
}

impl Trial<'_> {
    fn consider(&mut self, shape: Shape) {
        let bits = self.bits(shape);
        if self.best.is_none_or(|(_, best)| bits + best / 64 < best) {
            self.best = Some((shape, bits));
        }
    }

    fn bits(&self, Shape { width, transform, head }: Shape) -> u64 {
        const STRETCHES: usize = MAX_SAMPLE / STRETCH;
        let (mut sample, mut planes) = ([[0; STRETCH]; STRETCHES], [0; MAX_SAMPLE]);
        let starts = sample_starts(self.data.len() - STRETCH - 8, STRETCHES);
        for (stretch, start) in sample.iter_mut().zip(starts) {
            stretch.copy_from_slice(&self.data[start + head..][..STRETCH]);
        }
        let stride = MAX_SAMPLE / width;
        kernels().split(sample.as_flattened(), Layout { width, transform, stride }, &mut planes);
        if transform == Transform::Delta {
            // A stretch's first difference is from another stretch, so its second stands in.
            for first in (0..MAX_SAMPLE).step_by(STRETCH / width) {
                planes[first] = planes[first + 1];
            }
        }
        planes.chunks(stride).map(entropy::of_sample).sum()
    }
}
