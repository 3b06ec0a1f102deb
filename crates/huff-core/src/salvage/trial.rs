//! Decodes candidate blocks, which may not be real ones, within a work budget.
//!
//! Ten bytes can declare a block of 16 MiB, and candidates can overlap, so trying them all would
//! take more than linear time. Each attempt is therefore charged to a credit, measured in decoded
//! bytes, which grows only as input is skipped and data is recovered. On hostile input, the price
//! is that a real block may go untried.

use crate::block::Kind;
use crate::frame::block_decoder::BlockDecoder;
use crate::frame::block_header::Content;
use crate::frame::check::Position;
use crate::frame::grammar::Block;
use crate::frame::header::Version;

/// Enough to try each guess at a frame's header on the largest blocks.
const INITIAL_CREDIT: u64 = 512 << 20;
/// The credit earned for each byte of input that is skipped.
const CREDIT_PER_INPUT_BYTE: u64 = 256;
/// A recovered block earns this many times its cost.
const REFUND_FACTOR: u64 = 4;
/// The fixed cost of any block, which stands for building its table.
const BASE_COST: usize = 1024;

pub(super) struct TrialDecoder {
    pub decoder: BlockDecoder,
    credit: u64,
    /// The latest accepted block of version 1 whose table later ones may reuse, and its bytes.
    table: Option<(Block, Vec<u8>)>,
    /// Whether the latest accepted block was a stored one, or there has been none.
    pub stored: bool,
    /// Whether any block with data has been accepted. Zeros can pass for an empty one.
    pub has_data: bool,
}

impl Default for TrialDecoder {
    fn default() -> Self {
        Self {
            decoder: BlockDecoder::default(),
            credit: INITIAL_CREDIT,
            table: None,
            stored: true,
            has_data: false,
        }
    }
}

impl TrialDecoder {
    pub fn earn(&mut self, input_len: usize) {
        self.credit = self.credit.saturating_add(input_len as u64 * CREDIT_PER_INPUT_BYTE);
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
        if block.needs_table() && (block.context.independent || !self.decoder.has_table()) {
            // The table may have survived the damage. If it is the wrong one, the check fails.
            let (table, table_bytes) =
                self.table.take_if(|_| block.frame.version == Version::One)?;
            let primed = self.attempt(&table, &table_bytes).map(|_| self.assume());
            self.table = Some((table, table_bytes));
            primed?;
            block.context.independent = false;
        }
        self.attempt(&block, bytes)
    }

    /// Whether `block` passes its check at the position where it stands.
    pub fn passes(&mut self, block: &Block, bytes: &[u8]) -> bool {
        self.decode(block, bytes) == Some(block.context.position)
    }

    fn attempt(&mut self, block: &Block, bytes: &[u8]) -> Option<Position> {
        self.afford(cost(block)).then(|| self.decoder.decode_unverified(block, bytes).ok()?)?
    }

    /// Lets the next trial depend on the block just decoded, whether or not it is real.
    pub fn assume(&mut self) {
        self.decoder.commit();
    }

    /// Notes that the block just decoded is a real one.
    pub fn accept(&mut self, block: &Block, bytes: &[u8]) {
        self.assume();
        self.has_data |= block.header.uncompressed_len > 0;
        self.credit = self.credit.saturating_add(cost(block) as u64 * REFUND_FACTOR);
        self.stored = block.header.content == Content::Data(Kind::Stored);
        if block.leaves_table() && block.frame.version == Version::One {
            let mut block = *block;
            block.context.independent = true;
            self.table = Some((block, bytes.to_vec()));
        }
    }
}

fn cost(block: &Block) -> usize {
    let setup = match block.frame.version {
        Version::One => block.frame.window,
        // Zeros stand in for the history of a block that is found inside a span.
        _ if block.context.independent => block.history_len(),
        _ => 0,
    };
    BASE_COST + block.header.uncompressed_len + setup
}
