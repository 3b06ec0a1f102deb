//! Finds the distinct texts among a column's cells.

use crate::arch::text::window;
use crate::arch::vectorised;
use crate::block::columns::Cell;

/// The most entries, which leaves the largest table half empty.
pub(super) const MAX_ENTRIES: usize = 1 << 15;
const MAX_SLOTS: usize = 1 << 16;

/// A text that is not found within this many slots gets a new entry, which bounds the time.
const MAX_PROBES: u16 = 8;

/// If this many cells hold at most so many repeats, the rest are taken to differ too.
const TRIAL_CELLS: usize = 1024;
const MAX_TRIAL_REPEATS: usize = 16;

/// A key holds a text of up to this length, and above it that length. For a longer one it is a hash.
const MAX_EXACT_LEN: usize = 15;
type Key = [u64; 2];
const NO_KEY: Key = [0, 0x80 << 56];

const MULTIPLIERS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xC2B2_AE3D_27D4_EB4F];

/// For each length, the bits of a key that hold the text.
static MASKS: [Key; MAX_EXACT_LEN + 1] = {
    let (mut masks, mut len) = ([[0; 2]; MAX_EXACT_LEN + 1], 0);
    while len <= MAX_EXACT_LEN {
        let mask = (1u128 << (8 * len)) - 1;
        masks[len] = [mask as u64, (mask >> 64) as u64];
        len += 1;
    }
    masks
};

#[derive(Default)]
pub(super) struct Palette {
    /// The distinct cells, in order of first use.
    pub entries: Vec<Cell>,
    /// The entry of each cell.
    pub indices: Vec<u16>,
    /// An entry's number plus one, or 0. `keys` count in the same way.
    slots: Vec<u16>,
    keys: Vec<Key>,
}

impl Palette {
    /// Returns false, and gives up, if more than `max_entries` of `cells` differ or hardly any repeat.
    pub fn fill(&mut self, text: &[u8], cells: &[Cell], max_entries: usize) -> bool {
        let slot_count = (8 * cells.len().min(max_entries)).next_power_of_two().min(MAX_SLOTS);
        self.slots.resize(MAX_SLOTS, 0);
        self.slots[..slot_count].fill(0);
        self.entries.clear();
        self.keys.clear();
        self.keys.push(NO_KEY);
        self.indices.resize(cells.len(), 0);
        let last_slot = (slot_count - 1) as u16;
        let Self { entries, indices, slots, keys } = self;
        let slots: &mut [u16; MAX_SLOTS] = slots.first_chunk_mut().expect("just resized");
        vectorised(
            #[inline(always)]
            || {
                for (cells, indices) in
                    cells.chunks(TRIAL_CELLS).zip(indices.chunks_mut(TRIAL_CELLS))
                {
                    let is_trial = entries.is_empty();
                    for (&cell, index) in cells.iter().zip(indices) {
                        let key = key(text, cell);
                        let (mut slot, mut probes) = (hash(key) & last_slot, 0);
                        *index = loop {
                            let found = slots[usize::from(slot)];
                            if is_same(keys[usize::from(found)], key)
                                && (cell.len() <= MAX_EXACT_LEN
                                    || entries[usize::from(found) - 1]
                                        .recurs_at(text, cell.start()))
                            {
                                break found - 1;
                            }
                            if found == 0 || probes == MAX_PROBES {
                                if entries.len() == max_entries {
                                    return false;
                                }
                                entries.push(cell);
                                keys.push(key);
                                slots[usize::from(slot)] = entries.len() as u16;
                                break entries.len() as u16 - 1;
                            }
                            probes += 1;
                            slot = slot.wrapping_add(probes) & last_slot;
                        };
                    }
                    if is_trial && entries.len() + MAX_TRIAL_REPEATS >= TRIAL_CELLS {
                        return false;
                    }
                }
                true
            },
        )
    }
}

#[inline(always)]
fn is_same(a: Key, b: Key) -> bool {
    (a[0] ^ b[0]) | (a[1] ^ b[1]) == 0
}

/// Texts with the same key have the same length.
#[inline(always)]
fn key(text: &[u8], cell: Cell) -> Key {
    let words = |at: usize| {
        let both = u128::from_le_bytes(window(text, at));
        [both as u64, (both >> 64) as u64]
    };
    if let Some(mask) = MASKS.get(cell.len()) {
        let [low, high] = words(cell.start());
        return [low & mask[0], high & mask[1] | u64::from(cell.len) << 56];
    }
    let (mut at, last) = (cell.start(), cell.end() - size_of::<Key>());
    let mut hash = mix(words(last));
    while at < last {
        hash = hash.rotate_left(23) ^ mix(words(at));
        at += size_of::<Key>();
    }
    [hash, 0xFF << 56 | u64::from(cell.len)]
}

#[inline(always)]
fn mix([low, high]: Key) -> u64 {
    low.wrapping_mul(MULTIPLIERS[0]).wrapping_add(high.wrapping_mul(MULTIPLIERS[1]).rotate_left(31))
}

#[inline(always)]
fn hash([low, high]: Key) -> u16 {
    let product = u128::from(low ^ MULTIPLIERS[0]) * u128::from(high ^ MULTIPLIERS[1]);
    (((product >> 64) as u64 ^ product as u64) >> 32) as u16
}
