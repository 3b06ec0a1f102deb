//! Compresses the blocks under 1 KiB that a flush or the end of the input cuts.
//!
//! Such a block can seldom pay for a table of its own, so the decoder keeps the last table and
//! later blocks reuse it. New tables are built from the counts of many recent blocks, so that they
//! also cover the bytes still to come. Building one is slow next to compressing a message, so it is
//! tried only at growing intervals, or when the kept table lacks a byte.
//!
//! A block that brings a table may grow, in the expectation that later blocks repay it.

use crate::block::table_reuse::{TableCosts, future_saving};
use crate::block::{Encoded, Kind, repeat, serial, stored, table};
use crate::code::canonical::Canonical;
use crate::code::lengths::{self, Counts, Lengths};

/// What one occurrence adds to a value's weight. A value seen once survives eight halvings.
const WEIGHT_PER_BYTE: u32 = 256;

/// The weights are halved when they represent this many bytes.
const MAX_HISTORY_LEN: usize = 32 << 10;

/// A table must repay its cost within this many bytes.
const MAX_HORIZON_LEN: usize = MAX_HISTORY_LEN / 2;

/// The most bytes between two tries of a new table.
const MAX_RETRY_INTERVAL: usize = 4 << 10;

/// No value weighs under 1/8192 of the total, which keeps codewords to about 13 bits.
const MIN_WEIGHT_DIVISOR: u32 = 1 << 13;

/// A byte without a codeword forces its whole block to be stored, which loses about this much on
/// each byte of that block.
const STORED_PENALTY_BITS_PER_BYTE: u64 = 2;

/// The table that the decoder has kept.
struct KeptTable {
    lengths: Lengths,
    /// Built when a serial block first needs it.
    serial: Option<serial::Encoder>,
}

impl KeptTable {
    fn new(lengths: &Lengths) -> Self {
        Self { lengths: *lengths, serial: None }
    }

    fn write_payload(&mut self, raw: &[u8], out: &mut [u8]) -> usize {
        let build = || serial::Encoder::new(&Canonical::new(&self.lengths));
        self.serial.get_or_insert_with(build).encode(raw, out)
    }
}

/// The length of a serial payload, or `None` if a byte has no codeword.
fn payload_len(raw: &[u8], lengths: &Lengths) -> Option<usize> {
    let (mut bits, mut covered) = (0, true);
    for &byte in raw {
        bits += usize::from(lengths[usize::from(byte)]);
        covered &= lengths[usize::from(byte)] > 0;
    }
    covered.then_some(bits.div_ceil(8))
}

/// Decaying counts of the bytes in recent blocks.
struct RecentCounts {
    weights: Counts,
    /// How many bytes the weights represent.
    len: usize,
    /// The bytes since a new table was last tried.
    since_try: usize,
    /// The last table that was tried did not pay.
    rejected: bool,
}

impl RecentCounts {
    fn new() -> Self {
        Self { weights: [0; 256], len: 0, since_try: 0, rejected: false }
    }

    fn add(&mut self, raw: &[u8]) {
        if self.len >= MAX_HISTORY_LEN {
            self.weights.iter_mut().for_each(|weight| *weight /= 2);
            self.len /= 2;
        }
        raw.iter().for_each(|&byte| self.weights[usize::from(byte)] += WEIGHT_PER_BYTE);
        self.len += raw.len();
        self.since_try += raw.len();
    }

    /// The bytes that these blocks, of about `block_len` each, would have taken under `lengths`.
    fn cost(&self, lengths: Option<&Lengths>, block_len: usize) -> usize {
        let Some(lengths) = lengths else { return self.len };
        let missing_bits = 8 + STORED_PENALTY_BITS_PER_BYTE * block_len as u64;
        let bits = |len: u8| if len == 0 { missing_bits } else { len.into() };
        let total: u64 = self
            .weights
            .iter()
            .zip(lengths)
            .map(|(&weight, &len)| u64::from(weight) * bits(len))
            .sum();
        ((total / u64::from(8 * WEIGHT_PER_BYTE)) as usize).min(self.len)
    }
}

#[derive(Default)]
pub(super) struct ShortBlockEncoder {
    kept: Option<KeptTable>,
    recent: Option<RecentCounts>,
}

impl ShortBlockEncoder {
    pub fn reset(&mut self) {
        (self.kept, self.recent) = (None, None);
    }

    /// The table that the decoder has kept.
    pub fn kept_table(&self) -> Option<&Lengths> {
        self.kept.as_ref().map(|kept| &kept.lengths)
    }

    /// Records that a short pivot block has sent a table.
    pub fn set_kept_table(&mut self, lengths: &Lengths) {
        self.kept = Some(KeptTable::new(lengths));
    }

    /// Writes a short block that has too few bytes for a pivot payload.
    pub fn encode(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        if raw.iter().all(|&byte| byte == raw[0]) {
            return repeat::encode(raw[0], body);
        }
        let recent = self.recent.get_or_insert_with(RecentCounts::new);
        let horizon = recent.len.min(MAX_HORIZON_LEN);
        recent.add(raw);
        let current = self.kept.as_ref().map(|kept| &kept.lengths);
        let reused_len = current.and_then(|lengths| payload_len(raw, lengths));
        let current_payload = reused_len.unwrap_or(usize::MAX).min(raw.len());

        let is_due = recent.since_try >= (recent.len / 2).min(MAX_RETRY_INTERVAL);
        if is_due || (reused_len.is_none() && !recent.rejected) {
            recent.since_try = 0;
            let min_weight = recent.len as u32 * WEIGHT_PER_BYTE / MIN_WEIGHT_DIVISOR;
            let lengths = lengths::quick(&recent.weights, min_weight);
            let new_table = table::write(&lengths, body);
            let past_saving =
                recent.cost(current, raw.len()).saturating_sub(recent.cost(Some(&lengths), 0));
            let new_payload = payload_len(raw, &lengths).unwrap_or(raw.len());
            let costs = TableCosts {
                current_payload,
                new_payload,
                new_table,
                future_saving: future_saving(past_saving, recent.len, horizon),
                time_penalty: 0,
            };
            recent.rejected = new_payload >= raw.len() || !costs.favours_new_table();
            if !recent.rejected {
                let kept = self.kept.insert(KeptTable::new(&lengths));
                let len = new_table + kept.write_payload(raw, &mut body[new_table..]);
                return Encoded { kind: Kind::Serial, len };
            }
        }
        match &mut self.kept {
            Some(kept) if current_payload < raw.len() => {
                Encoded { kind: Kind::SerialReuse, len: kept.write_payload(raw, body) }
            }
            _ => stored::encode(raw, body),
        }
    }
}
