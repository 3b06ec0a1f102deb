//! One pass and no table: the tree counts every symbol of the frame.

use super::fgk::Tree;
use super::one_pass::Model;

/// At this total the weights are halved, so an endless stream overflows nothing and old data fades.
const RESCALE_AT_WEIGHT: u32 = 1 << 16;

#[derive(Default)]
pub(super) struct Adaptive(Tree);

impl Adaptive {
    #[cold]
    fn rescale(&mut self) {
        self.0 = Tree::from_counts(&self.0.counts().map(|count| count.div_ceil(2)));
    }
}

impl Model for Adaptive {
    fn clear(&mut self) {
        self.0 = Tree::default();
    }

    fn tree(&self) -> &Tree {
        &self.0
    }

    #[inline]
    fn update(&mut self, symbol: u8) {
        self.0.count_up(symbol);
        if self.0.total() == RESCALE_AT_WEIGHT {
            self.rescale();
        }
    }
}
