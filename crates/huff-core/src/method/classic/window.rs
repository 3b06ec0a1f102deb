//! Adaptive over a sliding window: the tree counts the most recent symbols only.

use std::collections::VecDeque;

use super::fgk::Tree;
use super::one_pass::Model;

pub(super) struct Sliding {
    tree: Tree,
    /// The symbols that the tree counts. It grows with the data, not with the size a frame claims.
    recent: VecDeque<u8>,
    size: usize,
}

impl Sliding {
    pub fn new(size: usize) -> Self {
        Self { tree: Tree::default(), recent: VecDeque::new(), size }
    }
}

impl Model for Sliding {
    fn clear(&mut self) {
        self.tree = Tree::default();
        self.recent.clear();
    }

    fn tree(&self) -> &Tree {
        &self.tree
    }

    #[inline]
    fn update(&mut self, symbol: u8) {
        self.tree.count_up(symbol);
        if self.recent.len() == self.size
            && let Some(oldest) = self.recent.pop_front()
        {
            self.tree.count_down(oldest);
        }
        self.recent.push_back(symbol);
    }
}
