//! Corruption of the kinds that disks and links do.

use crate::Dice;

/// Changes, zeroes, deletes or cuts off a few parts of `compressed`.
pub fn damage(compressed: &mut Vec<u8>, mut dice: Dice) {
    while !dice.0.is_empty() && !compressed.is_empty() {
        let start = dice.below(compressed.len());
        let end = compressed.len().min(start + 1 + dice.magnitude(12));
        match dice.byte() {
            0 => compressed.truncate(start),
            1..32 => compressed[start..end].fill(0),
            32..64 => drop(compressed.drain(start..end)),
            _ => compressed[start] ^= dice.byte().max(1),
        }
    }
}
