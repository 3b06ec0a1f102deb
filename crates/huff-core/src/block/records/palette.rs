//! A *palette* lists a field's distinct values in order of first occurrence, so that the field can
//! be written as indices.
//!
//! That suits ids, codes and prices: few values, whose bytes have no pattern. The palette grows
//! from block to block, and each block sends only its new entries. It costs a hash look-up per
//! record, and a field with too many values overflows it and has to use another step.

use crate::arch::with_const;
use crate::error::Damage;

/// The most entries that a model's palettes may have together.
pub(super) const MAX_ENTRIES: usize = 16 << 10;

/// The most entries that the encoder puts in one palette. Past this, an index saves little and the
/// hash table is slow.
pub(super) const MAX_USEFUL: usize = 4 << 10;

/// The hash table is sparse, because a value that is not in its first slot costs a mispredicted
/// branch.
const SLOTS_PER_ENTRY: usize = 8;
const MIN_SLOTS: usize = 2 << 10;
const MAX_SLOTS: usize = 4 * MAX_USEFUL;
const EMPTY: u16 = u16::MAX;

/// Only values crafted to collide need more probes. They get no palette, so the time stays linear.
const MAX_PROBES: usize = 32;

/// How many planes the indices into a palette of `len` entries take.
pub(super) fn index_width(len: usize) -> usize {
    if len > 256 { 2 } else { 1 }
}

/// A slot for `value` among `slots`, which is a power of two.
#[inline(always)]
pub(super) fn slot(value: u64, slots: usize) -> usize {
    // Floats differ in their top bits only, which a product alone would not spread.
    let hash = (value ^ value >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (hash >> (u64::BITS - slots.trailing_zeros())) as usize
}

#[inline(always)]
fn widen<const LANE: usize>(lane: &[u8; LANE]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..LANE].copy_from_slice(lane);
    u64::from_le_bytes(bytes)
}

/// The encoder's side: the entries, and a hash table of their indices.
#[derive(Default)]
pub(super) struct Palette {
    pub entries: Vec<u64>,
    slots: Vec<u16>,
}

impl Palette {
    /// Writes the index of each value in `column` to `indices`, in two bytes, and adds the new
    /// values. Returns `None` if that would take more than `limit` entries.
    pub fn index(
        &mut self,
        column: &[u8],
        lane: usize,
        limit: usize,
        indices: &mut [u8],
    ) -> Option<()> {
        let (indices, _) = indices.as_chunks_mut();
        with_const!(lane, LANE in [2, 4, 8] => {
            let (values, mut done) = (column.as_chunks::<LANE>().0, 0);
            loop {
                done += self.index_known(&values[done..], &mut indices[done..]);
                let Some(value) = values.get(done) else { return Some(()) };
                self.add(widen(value), limit)?;
            }
        })
    }

    /// Stops at the first value that is not an entry, and returns how many came before it.
    fn index_known<const LANE: usize>(&self, values: &[[u8; LANE]], out: &mut [[u8; 2]]) -> usize {
        let (slots, entries) = (&self.slots[..], &self.entries[..]);
        for (done, (value, out)) in values.iter().zip(out).enumerate() {
            let value = widen(value);
            let mut at = slot(value, slots.len());
            *out = loop {
                let Some(&index) = slots.get(at) else { return done };
                match entries.get(usize::from(index)) {
                    Some(&entry) if entry == value => break index.to_le_bytes(),
                    Some(_) => at = (at + 1) & (slots.len() - 1),
                    None => return done,
                }
            };
        }
        values.len()
    }

    fn add(&mut self, value: u64, limit: usize) -> Option<()> {
        if self.entries.len() >= limit.min(MAX_USEFUL) {
            return None;
        }
        let mut first_to_insert = self.entries.len();
        self.entries.push(value);
        let slots =
            (SLOTS_PER_ENTRY * self.entries.len()).next_power_of_two().clamp(MIN_SLOTS, MAX_SLOTS);
        if slots != self.slots.len() {
            (self.slots, first_to_insert) = (vec![EMPTY; slots], 0);
        }
        for (index, &entry) in self.entries.iter().enumerate().skip(first_to_insert) {
            let mut probes = (slot(entry, slots)..).take(MAX_PROBES).map(|at| at & (slots - 1));
            let at = probes.find(|&at| self.slots[at] == EMPTY)?;
            self.slots[at] = index as u16;
        }
        Some(())
    }
}

/// Fills `column` with the entries whose indices have these `low` and `high` bytes. Without high
/// bytes, there are at most 256 entries.
pub(super) fn look_up(
    entries: &[u64],
    low: &[u8],
    high: Option<&[u8]>,
    lane: usize,
    column: &mut [u8],
) -> Result<(), Damage> {
    const MISSING: Damage = Damage("an index is past the end of its palette");
    with_const!(lane, LANE in [2, 4, 8] => {
        let (column, _) = column.as_chunks_mut::<LANE>();
        if let Some(high) = high {
            for ((value, &low), &high) in column.iter_mut().zip(low).zip(high) {
                let entry = entries.get(usize::from(u16::from_le_bytes([low, high]))).ok_or(MISSING)?;
                value.copy_from_slice(&entry.to_le_bytes()[..LANE]);
            }
        } else {
            if usize::from(low.iter().fold(0, |most, &index| most.max(index))) >= entries.len() {
                return Err(MISSING);
            }
            let mut table = [[0; LANE]; 256];
            for (value, entry) in table.iter_mut().zip(entries) {
                value.copy_from_slice(&entry.to_le_bytes()[..LANE]);
            }
            for (value, &index) in column.iter_mut().zip(low) {
                *value = table[usize::from(index)];
            }
        }
    });
    Ok(())
}
