//! The adaptive method, started afresh in every block so that blocks decode alone.

use super::adaptive::Adaptive;
use super::fgk::Tree;
use super::one_pass::Model;

#[derive(Default)]
pub(super) struct BlockwiseAdaptive(Adaptive);

impl Model for BlockwiseAdaptive {
    const CHAINS_BLOCKS: bool = false;

    fn clear(&mut self) {
        self.0.clear();
    }

    fn tree(&self) -> &Tree {
        self.0.tree()
    }

    #[inline]
    fn update(&mut self, symbol: u8) {
        self.0.update(symbol);
    }
}
