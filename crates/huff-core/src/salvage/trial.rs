//! Decodes blocks that may be false, on a budget.
//!
//! Ten bytes can claim a block of 16 MiB, and claims can overlap, so trying them all would not be
//! linear. Work is paid for from a credit that grows only with input passed and data recovered.

use crate::block::Kind;
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::block_header::Content;
use crate::frame::check::Position;
use crate::frame::header::Version;
use crate::frame::sequence::Block;

/// Enough to try each guess at a frame's header on the largest blocks.
const FIRST_CREDIT: u64 = 512 << 20;
/// The credit for a byte of input passed.
const WAGE: u64 = 256;
/// Recovered data returns this many times what it cost.
const REFUND: u64 = 4;
/// What a block costs however short it is: its table.
const BASE_COST: usize = 1024;

pub(super) struct Trials {
    decoder: BlockDecoder,
    credit: u64,
    /// The latest accepted block of version 1 whose table later ones may reuse, and its bytes.
    table: Option<(Block, Vec<u8>)>,
    /// Whether the latest accepted block, if there is one, showed its data as it is.
    pub stored: bool,
}

impl Default for Trials {
    fn default() -> Self {
        Self { decoder: BlockDecoder::default(), credit: FIRST_CREDIT, table: None, stored: true }
    }
}

impl Trials {
    pub fn earn(&mut self, input_len: usize) {
        self.credit = self.credit.saturating_add(input_len as u64 * WAGE);
    }

    /// Pays `cost`, if the credit covers it.
    pub fn afford(&mut self, cost: usize) -> bool {
        self.credit.checked_sub(cost as u64).map(|left| self.credit = left).is_some()
    }

    /// Decodes `block` from `bytes`, which may be too few, and gives the position that its check
    /// implies.
    pub fn decode(&mut self, block: &Block, bytes: &[u8]) -> Option<Position> {
        if bytes.len() < block.header.block_len() {
            return None;
        }
        let mut block = *block;
        if block.needs_table() && (block.place.independent || !self.decoder.has_table()) {
            // The table may have survived the damage. If it is another, the check fails.
            let (table, table_bytes) =
                self.table.take_if(|_| block.frame.version == Version::One)?;
            let primed = self.attempt(&table, &table_bytes).map(|_| self.assume(&table));
            self.table = Some((table, table_bytes));
            primed?;
            block.place.independent = false;
        }
        self.attempt(&block, bytes)
    }

    fn attempt(&mut self, block: &Block, bytes: &[u8]) -> Option<Position> {
        self.afford(cost(block)).then(|| self.decoder.decode_unverified(block, bytes).ok()?)?
    }

    /// Lets the next trial depend on the block just decoded, true or not.
    pub fn assume(&mut self, block: &Block) {
        self.decoder.commit(block);
    }

    /// Notes that the block just decoded is a true one.
    pub fn accept(&mut self, block: &Block, bytes: &[u8]) {
        self.assume(block);
        self.credit = self.credit.saturating_add(cost(block) as u64 * REFUND);
        self.stored = block.header.content == Content::Data(Kind::Stored);
        if block.leaves_table() && block.frame.version == Version::One {
            let mut block = *block;
            block.place.independent = true;
            self.table = Some((block, bytes.to_vec()));
        }
    }

    /// The data of the block just accepted.
    pub fn plain(&self) -> &[u8] {
        self.decoder.latest()
    }
}

fn cost(block: &Block) -> usize {
    let setup = match block.frame.version {
        Version::One => block.frame.window,
        // Zeros stand in for the history of a block that is found inside a span.
        Version::Two if block.place.independent => block.history_len(),
        Version::Two => 0,
    };
    BASE_COST + block.header.plain_len + setup
}
