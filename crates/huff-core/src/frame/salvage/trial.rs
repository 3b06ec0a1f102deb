//! Decodes blocks that may be false, on a budget.
//!
//! Ten bytes can claim a block of 16 MiB, and claims can overlap, so trying them all would not be
//! linear. Work is paid for from a credit that grows only with input passed and data recovered.

use crate::block::Kind;
use crate::frame::block_coder::{Block, BlockDecoder};
use crate::frame::block_header::Content;
use crate::frame::check::Position;
use crate::frame::queue::Queue;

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
    plain: Queue,
    credit: u64,
    /// The latest accepted block whose table later ones may reuse, and its bytes.
    table: Option<(Block, Vec<u8>)>,
    /// Whether the decoder holds a table to reuse.
    has_table: bool,
    /// Whether the last decoding failed, which leaves the decoder fit only to start afresh.
    failed: bool,
    /// Whether the latest accepted block, if there is one, showed its data as it is.
    pub stored: bool,
}

impl Default for Trials {
    fn default() -> Self {
        Self {
            decoder: BlockDecoder::default(),
            plain: Queue::default(),
            credit: FIRST_CREDIT,
            table: None,
            has_table: false,
            failed: false,
            stored: true,
        }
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
        block.place.afresh |= self.failed;
        let reuses =
            matches!(block.header.content, Content::Data(Kind::PivotReuse | Kind::SerialReuse));
        if reuses && (block.place.afresh || !self.has_table) {
            // The table may have survived the damage. If it is another, the check fails.
            let (table, table_bytes) = self.table.take()?;
            let primed = self.run(&table, &table_bytes);
            self.table = Some((table, table_bytes));
            primed?;
            block.place.afresh = false;
        }
        self.run(&block, bytes)
    }

    fn run(&mut self, block: &Block, bytes: &[u8]) -> Option<Position> {
        if !self.afford(cost(block)) {
            return None;
        }
        self.plain.clear();
        let plain = self.plain.room(block.header.plain_len);
        let position = self.decoder.decode_unplaced(block, bytes, plain);
        self.plain.commit(block.header.plain_len);
        if block.header.content != Content::Empty {
            self.failed = position.is_err();
            self.has_table = sends_table(block) || (self.has_table && !block.place.afresh);
        }
        position.ok()?
    }

    /// Notes that the block just decoded is a true one.
    pub fn accept(&mut self, block: &Block, bytes: &[u8]) {
        self.credit = self.credit.saturating_add(cost(block) as u64 * REFUND);
        self.stored = block.header.content == Content::Data(Kind::Stored);
        if sends_table(block) {
            let mut block = *block;
            block.place.afresh = true;
            self.table = Some((block, bytes.to_vec()));
        }
    }

    /// The data of the block just decoded.
    pub fn plain(&self) -> &[u8] {
        self.plain.bytes()
    }
}

fn cost(block: &Block) -> usize {
    BASE_COST + block.header.plain_len + block.frame.window
}

fn sends_table(block: &Block) -> bool {
    matches!(block.header.content, Content::Data(Kind::Pivot | Kind::Serial))
        && block.header.plain_len < block.frame.block_size
}
