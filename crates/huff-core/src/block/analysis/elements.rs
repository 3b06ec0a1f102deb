//! Finds the width, the alignment and the transform of numeric elements.
//!
//! The lanes and the neighbours name a few shapes, cheaply, and a trial picks among them.

use super::collisions::Collisions;
use super::lanes::{self, Scores};
use super::neighbours::Neighbours;
use super::trial::Trial;
use crate::arch::{Lanes, Transform};
use crate::block::filter::Shape;
use crate::code::entropy::MAX_SAMPLE;
use crate::code::histogram::Histogram;

/// The shape to give `data`, if one looks like saving a few percent. `data` has at least
/// [`MAX_SAMPLE`] bytes, and `lanes` and `histogram` come from it.
pub(crate) fn best_shape(data: &[u8], lanes: &Lanes, histogram: &Histogram) -> Option<Shape> {
    let (scores, bytes) = (Scores::of(lanes), Collisions::of(histogram));
    let delta = |width, head| Shape { width, transform: Transform::Delta, head };
    let mut trial = Trial::new(data);
    if let Some(width) = lanes::width(lanes, &scores, &bytes) {
        let head = scores.head(width);
        let rotate = Shape { width, transform: Transform::Rotate, head };
        if lanes::is_noisy_float(data, lanes, rotate) {
            return Some(rotate);
        }
        // Where two do equally well the first stands: rotating gathers more than a sample shows.
        for transform in [Transform::Rotate, Transform::None, Transform::Delta] {
            trial.consider(Shape { width, transform, head });
        }
        // Channels fill their lanes alike, but each is closest to its own last value.
        let (wider, _) = Neighbours::of(data).smoothest(width);
        if wider > width {
            trial.consider(delta(wider, scores.head(wider)));
        }
    } else {
        // Smooth data can fill every lane evenly.
        let neighbours = Neighbours::of(data);
        let (width, roughness) = neighbours.smoothest(1);
        let smooth = roughness.promises_less_than(&bytes);
        if (smooth && width == 1) || neighbours.differences_recur(&bytes) {
            trial.consider(delta(1, 0));
        }
        if smooth && width > 1 {
            trial.consider(delta(width, roughness.head(width)));
        }
    }
    trial.winner()
}

/// The alignment of elements whose width and transform are given.
pub(crate) fn best_head(data: &[u8], lanes: &Lanes, width: usize, transform: Transform) -> usize {
    if transform != Transform::Delta || data.len() < MAX_SAMPLE {
        return Scores::of(lanes).head(width);
    }
    let mut trial = Trial::new(data);
    (0..width).for_each(|head| trial.consider(Shape { width, transform, head }));
    trial.best().map_or(0, |shape| shape.head)
}
