//! Finds the distinct texts among a column's cells.

use crate::arch::text::{prefetch, window};
use crate::arch::vectorised;
use crate::block::columns::Cell;

/// The most entries, which leaves the largest table half empty.
pub(super) const MAX_ENTRIES: usize = 1 << 15;
const MAX_SLOTS: usize = 1 << 16;

/// A text that is not found within this many slots gets a new entry, which bounds the time.
const MAX_PROBES: usize = 8;
const SLOTS_PER_ENTRY: usize = 8;

/// Keys are made for this many cells at a time.
const BATCH_LEN: usize = 128;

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
        self.entries.clear();
        self.keys.clear();
        self.keys.push(NO_KEY);
        self.slots.clear();
        let mut indices = std::mem::take(&mut self.indices);
        indices.resize(cells.len(), 0);
        let is_filled = vectorised(
            #[inline(always)]
            || {
                let (mut keys, mut done) = ([NO_KEY; BATCH_LEN], 0);
                for (batch, indices) in cells.chunks(BATCH_LEN).zip(indices.chunks_mut(BATCH_LEN)) {
                    // With no branch that depends on the text, its loads can all wait at once.
                    keys.iter_mut().zip(batch).for_each(|(its, &cell)| *its = key(text, cell));
                    self.make_room(batch.len());
                    done += batch.len();
                    let later = &cells[done.min(cells.len() - batch.len())..];
                    self.look_up(text, [batch, later], &keys, indices);
                    let is_futile =
                        done == TRIAL_CELLS && self.entries.len() + MAX_TRIAL_REPEATS >= done;
                    if is_futile || self.entries.len() > max_entries {
                        return false;
                    }
                }
                true
            },
        );
        self.indices = indices;
        is_filled
    }

    /// Keeps the table sparse, even with `more` entries, and yet no larger than the cache needs to hold.
    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        let wanted = SLOTS_PER_ENTRY * (self.entries.len() + more);
        if wanted <= self.slots.len() || self.slots.len() == MAX_SLOTS {
            return;
        }
        self.slots.clear();
        self.slots.resize((4 * wanted).next_power_of_two().min(MAX_SLOTS), 0);
        for (number, &key) in (0..).zip(&self.keys).skip(1) {
            let free = probes(key, self.slots.len()).find(|&slot| self.slots[slot] == 0);
            free.into_iter().for_each(|slot| self.slots[slot] = number);
        }
    }

    /// Fills `indices` for `cells`, and meanwhile fetches the text of as many `later` ones.
    #[inline(always)]
    fn look_up(
        &mut self,
        text: &[u8],
        [cells, later]: [&[Cell]; 2],
        keys: &[Key],
        indices: &mut [u16],
    ) {
        let last_slot = self.slots.len() - 1;
        for (((&cell, later), key), index) in cells.iter().zip(later).zip(keys).zip(indices) {
            prefetch(text, later.start());
            let mut found = self.slots[usize::from(hash(*key)) & last_slot];
            if !self.is_entry(found, text, cell, *key) {
                found = self.find_or_add(text, cell, key);
            }
            *index = found - 1;
        }
    }

    #[inline(always)]
    fn is_entry(&self, number: u16, text: &[u8], cell: Cell, key: Key) -> bool {
        is_same(self.keys[usize::from(number)], key)
            && (cell.len() <= MAX_EXACT_LEN
                || self.entries[usize::from(number) - 1].recurs_at(text, cell.start()))
    }

    /// The number of the entry for `cell`. Out of line, this leaves the registers to the usual case.
    #[inline(never)]
    fn find_or_add(&mut self, text: &[u8], cell: Cell, &key: &Key) -> u16 {
        let new = self.keys.len() as u16;
        for slot in probes(key, self.slots.len()) {
            match self.slots[slot] {
                0 => {
                    self.slots[slot] = new;
                    break;
                }
                found if self.is_entry(found, text, cell, key) => return found,
                _ => {}
            }
        }
        self.entries.push(cell);
        self.keys.push(key);
        new
    }
}

/// The slots in which `key` may lie. Their count is a power of two.
#[inline(always)]
fn probes(key: Key, slot_count: usize) -> impl Iterator<Item = usize> {
    let first = usize::from(hash(key));
    (0..MAX_PROBES).map(move |probe| (first + probe) & (slot_count - 1))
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
