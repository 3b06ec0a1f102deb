//! Harm of the kinds that disks and links do.

use crate::Dice;

/// Changes, zeroes, deletes or cuts off a few parts of `coded`.
pub fn damage(coded: &mut Vec<u8>, mut dice: Dice) {
    while !dice.0.is_empty() && !coded.is_empty() {
        let start = dice.below(coded.len());
        let end = coded.len().min(start + 1 + dice.magnitude(12));
        match dice.byte() {
            0 => coded.truncate(start),
            1..32 => coded[start..end].fill(0),
            32..64 => drop(coded.drain(start..end)),
            _ => coded[start] ^= dice.byte().max(1),
        }
    }
}
