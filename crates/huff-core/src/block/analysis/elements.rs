//! Finds the *shape* of an array of numbers: its elements' width and alignment, and the transform
//! that suits them.
//!
//! There are dozens of shapes, too many to try. Two cheap tests shortlist a few: [`lanes`] sees
//! elements whose bytes have different distributions, and [`Neighbours`] sees smooth data. A
//! [`Trial`] on a small sample then picks among them.

use super::collisions::Collisions;
use super::lanes::{self, LaneCollisions};
use super::neighbours::Neighbours;
use super::trial::Trial;
use crate::arch::{Lanes, Transform};
use crate::block::filter::Shape;
use crate::code::entropy::MAX_SAMPLE;
use crate::code::histogram::Histogram;

/// The best shape for `data`, if one is estimated to save a few percent. `data` has at least
/// [`MAX_SAMPLE`] bytes, and `lanes` and `histogram` are its counts.
pub(crate) fn best_shape(data: &[u8], lanes: &Lanes, histogram: &Histogram) -> Option<Shape> {
    let (lane_collisions, bytes) = (LaneCollisions::of(lanes), Collisions::of(histogram));
    let delta = |width, head| Shape { width, transform: Transform::Delta, head };
    let mut trial = Trial::new(data);
    if let Some(width) = lanes::width(lanes, &lane_collisions, &bytes) {
        let head = lane_collisions.head(width);
        let rotate = Shape { width, transform: Transform::Rotate, head };
        if lanes::is_noisy_float(data, lanes, rotate) {
            return Some(rotate);
        }
        // The first wins a tie, and rotating gains more than a small sample shows.
        for transform in [Transform::Rotate, Transform::None, Transform::Delta] {
            trial.consider(Shape { width, transform, head });
        }
        // Interleaved channels have the same distribution, so they look like one narrow element.
        // But each is closest to its own previous value, which is a wider step back.
        let (wider, _) = Neighbours::of(data).smoothest(width);
        if wider > width {
            trial.consider(delta(wider, lane_collisions.head(wider)));
        }
    } else {
        // Data can be smooth even though all its lanes have the same distribution.
        let neighbours = Neighbours::of(data);
        let (width, roughness) = neighbours.smoothest(1);
        let is_smooth = roughness.beats(&bytes);
        if (is_smooth && width == 1) || neighbours.differences_recur(&bytes) {
            trial.consider(delta(1, 0));
        }
        if is_smooth && width > 1 {
            trial.consider(delta(width, roughness.head(width)));
        }
    }
    trial.winner()
}

/// The number of bytes before the first whole element, given the width and the transform.
pub(crate) fn best_head(data: &[u8], lanes: &Lanes, width: usize, transform: Transform) -> usize {
    if transform != Transform::Delta || data.len() < MAX_SAMPLE {
        return LaneCollisions::of(lanes).head(width);
    }
    let mut trial = Trial::new(data);
    (0..width).for_each(|head| trial.consider(Shape { width, transform, head }));
    trial.best().map_or(0, |shape| shape.head)
}
