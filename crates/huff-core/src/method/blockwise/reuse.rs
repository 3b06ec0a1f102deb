//! Serial blocks: when to reuse the last table, and what to put in a new one so that it lasts.

use crate::block::{Encoded, Kind, repeat, serial, stored, table};
use crate::code::canonical::Canonical;
use crate::code::lengths::{self, Counts, Lengths};

/// What one byte adds to its value's weight. Halving takes a value seen once eight rounds to fade.
const WEIGHT: u32 = 256;
/// The weights are halved when they stand for this many bytes.
const MEMORY: usize = 32 << 10;
/// The most bytes between two looks at whether a new table would pay.
const REVIEW_INTERVAL: usize = 4 << 10;

/// The table that the decoder holds.
struct KeptTable {
    lengths: Lengths,
    /// Built when a serial block first needs it.
    serial: Option<serial::Encoder>,
}

impl KeptTable {
    fn new(lengths: &Lengths) -> Self {
        Self { lengths: *lengths, serial: None }
    }

    fn write_serial(&mut self, raw: &[u8], out: &mut [u8]) -> usize {
        let build = || serial::Encoder::new(&Canonical::new(&self.lengths));
        self.serial.get_or_insert_with(build).encode(raw, out)
    }
}

/// The length of a serial payload, or `None` if a byte has no code.
fn serial_len(raw: &[u8], lengths: &Lengths) -> Option<usize> {
    let (mut bits, mut covered) = (0, true);
    for &byte in raw {
        bits += usize::from(lengths[usize::from(byte)]);
        covered &= lengths[usize::from(byte)] > 0;
    }
    covered.then_some(bits.div_ceil(8))
}

/// The recent serial blocks.
struct RecentCounts {
    weights: Counts,
    /// How many bytes the weights stand for.
    len: usize,
    /// The bytes since the last review.
    unreviewed: usize,
    /// The last review sent no table.
    declined: bool,
}

impl RecentCounts {
    fn new() -> Self {
        Self { weights: [0; 256], len: 0, unreviewed: 0, declined: false }
    }

    fn add(&mut self, raw: &[u8]) {
        if self.len >= MEMORY {
            self.weights.iter_mut().for_each(|weight| *weight /= 2);
            self.len /= 2;
        }
        raw.iter().for_each(|&byte| self.weights[usize::from(byte)] += WEIGHT);
        self.len += raw.len();
        self.unreviewed += raw.len();
    }

    /// The bytes that these blocks would have taken under `lengths`. A byte with no code spoils the
    /// block it is in, of about `block_len` bytes.
    fn cost(&self, lengths: Option<&Lengths>, block_len: usize) -> usize {
        let Some(lengths) = lengths else { return self.len };
        let bits = |len: u8| if len == 0 { 8 + 2 * block_len as u64 } else { len.into() };
        let total: u64 = self
            .weights
            .iter()
            .zip(lengths)
            .map(|(&weight, &len)| u64::from(weight) * bits(len))
            .sum();
        ((total / u64::from(8 * WEIGHT)) as usize).min(self.len)
    }
}

#[derive(Default)]
pub(super) struct SerialEncoder {
    sent: Option<KeptTable>,
    recent: Option<RecentCounts>,
}

impl SerialEncoder {
    pub fn reset(&mut self) {
        (self.sent, self.recent) = (None, None);
    }

    /// The table that the decoder holds.
    pub fn held(&self) -> Option<&Lengths> {
        self.sent.as_ref().map(|sent| &sent.lengths)
    }

    /// Notes that a short pivot block has sent a table.
    pub fn hold(&mut self, lengths: &Lengths) {
        self.sent = Some(KeptTable::new(lengths));
    }

    /// Codes a short block of too few bytes for a pivot payload.
    pub fn encode_serial(&mut self, raw: &[u8], body: &mut [u8]) -> Encoded {
        if raw.iter().all(|&byte| byte == raw[0]) {
            return repeat::encode(raw[0], body);
        }
        let recent = self.recent.get_or_insert_with(RecentCounts::new);
        let earlier = recent.len;
        recent.add(raw);
        let current = self.sent.as_ref().map(|sent| &sent.lengths);
        let reused = current.and_then(|lengths| serial_len(raw, lengths));
        let best = reused.unwrap_or(usize::MAX).min(raw.len());

        let due = recent.unreviewed >= (recent.len / 2).min(REVIEW_INTERVAL);
        if due || (reused.is_none() && !recent.declined) {
            recent.unreviewed = 0;
            let lengths = lengths::quick(&recent.weights, (recent.len as u32 * WEIGHT) >> 13);
            let table_len = table::write(&lengths, body);
            // The stream is expected to go on for as long as it has, and to save at the same rate.
            let saved =
                recent.cost(current, raw.len()).saturating_sub(recent.cost(Some(&lengths), 0));
            let repaid = saved * earlier.min(MEMORY / 2) / recent.len;
            let pays = |&len: &usize| len < raw.len() && table_len + len < best + repaid;
            recent.declined = serial_len(raw, &lengths).filter(pays).is_none();
            if !recent.declined {
                let len = self
                    .sent
                    .insert(KeptTable::new(&lengths))
                    .write_serial(raw, &mut body[table_len..]);
                return Encoded { kind: Kind::Serial, len: table_len + len };
            }
        }
        match &mut self.sent {
            Some(sent) if best < raw.len() => {
                Encoded { kind: Kind::SerialReuse, len: sent.write_serial(raw, body) }
            }
            _ => stored::encode(raw, body),
        }
    }
}
