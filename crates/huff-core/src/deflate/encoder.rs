//! Parses a block's data, and writes it.

use std::fmt;

use super::{block, split};
use crate::arch::bits::Writer;
use crate::arch::deflate::Item;
use crate::method::Source;

/// The data of one call.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub source: Source<'a>,
    /// Whether its bytes must depend on its source alone, so that another thread could write them.
    pub starts_span: bool,
}

pub(crate) struct Encoder {
    items: Vec<Item>,
}

impl Encoder {
    pub fn new(_level: u32, _window: usize) -> Self {
        Self { items: Vec::new() }
    }

    pub fn set_level(&mut self, _level: u32) {}

    pub fn search_ahead(&mut self, block: Block<'_>, _max_steps: usize) -> bool {
        let _ = block.starts_span;
        true
    }

    pub fn abandon(&mut self) {}

    /// Writes `block` to `out`, which has [`room_for`](super::room_for) it, and returns the length.
    /// Unless it is the stream's `last`, it ends as a sync flush does.
    pub fn encode(&mut self, block: Block<'_>, last: bool, out: &mut [u8]) -> usize {
        let (mut raw, mut out) = (block.source.block(), Writer::new(out));
        self.items.clear();
        self.items.extend(raw.iter().map(|&byte| Item::from(byte)));
        if last || !raw.is_empty() {
            split::for_each_block(&self.items, 8192, |items, tally, is_last| {
                let raw = raw.split_off(..tally.raw_len).expect("the items add up to the data");
                block::write(items, raw, tally, last && is_last, &mut out);
            });
        }
        if !last {
            block::write_sync(&mut out);
        }
        out.len()
    }

    pub fn shrink(&mut self) {
        self.items = Vec::new();
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
