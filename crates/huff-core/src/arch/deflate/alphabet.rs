//! DEFLATE's symbols (RFC 1951, section 3.2.5), and the *items* that stand for them.
//!
//! An item is a literal, a length or a distance in 16 bits. A block is one flat list of them, so no
//! pass over it branches on where a run of literals ends. A number's extra bits are its lowest ones.
//!
//! ```text
//! 0 to 255    a literal
//! 256 to 511  LENGTH + length - 3
//! from 512    DISTANCE + distance - 1
//! ```

use std::ops::Range;

use crate::arch::const_array;

pub(crate) type Item = u16;

/// The first item of each kind.
pub(crate) const LENGTH: Item = 256;
pub(crate) const DISTANCE: Item = 512;

/// The shortest and the longest match.
pub(crate) const MIN_LEN: usize = 3;
pub(crate) const MAX_LEN: usize = 258;

/// Both alphabets are numbered as one: the literals, the end of a block, the lengths, and from
/// [`FIRST_DISTANCE`] the distances. The last two symbols of each alphabet never occur.
pub(crate) const SYMBOLS: usize = 320;
pub(crate) const END_OF_BLOCK: usize = 256;
pub(crate) const FIRST_DISTANCE: usize = 288;
pub(in crate::arch) const FIRST_LENGTH: usize = 257;
/// The symbol of the longest match alone.
pub(in crate::arch) const LONGEST: usize = 285;

/// The extra bits after each symbol.
pub(crate) const EXTRA_BITS: [u8; SYMBOLS] = const_array!(SYMBOLS, 0, |symbol| match symbol {
    FIRST_LENGTH..LONGEST => ((symbol - FIRST_LENGTH) / 4).saturating_sub(1) as u8,
    FIRST_DISTANCE..318 => ((symbol - FIRST_DISTANCE) / 2).saturating_sub(1) as u8,
    _ => 0,
});

pub(in crate::arch) const SLOTS: usize = 1024;

/// An index that is cheaper to compute than the symbol, and still decides it. Distances up to 256
/// have a slot each, and the others one for every 128.
#[inline(always)]
pub(in crate::arch) const fn slot(item: Item) -> u16 {
    let far = FAR_SLOT + (item >> FAR_SHIFT);
    if item < far { item } else { far }
}

pub(in crate::arch) const FAR_SHIFT: u32 = 7;
pub(in crate::arch) const FAR_SLOT: u16 = DISTANCE + 256 - (DISTANCE >> FAR_SHIFT);

/// The rank of `number` on a scale with 2^`precision` steps to each power of two.
pub(in crate::arch) const fn rank(number: usize, precision: u32) -> usize {
    let extra_bits = (number | 1).ilog2().saturating_sub(precision);
    (number >> extra_bits) + ((extra_bits as usize) << precision)
}

static SYMBOL_OF_SLOT: [u16; SLOTS] = const_array!(SLOTS, 0, |slot| match slot {
    ..256 => slot,
    256..511 => FIRST_LENGTH + rank(slot - 256, 2),
    511 => LONGEST,
    // The first two slots of the far distances still hold near ones.
    512..770 => FIRST_DISTANCE + rank(slot - 512, 1),
    _ => FIRST_DISTANCE + rank((slot - 768) << FAR_SHIFT, 1),
} as u16);

#[inline(always)]
pub(crate) fn symbol(item: Item) -> usize {
    SYMBOL_OF_SLOT[usize::from(slot(item)) % SLOTS].into()
}

/// Calls `visit` with each symbol of a length or a distance, and its slots.
#[inline(always)]
pub(in crate::arch) fn for_each_match_symbol(mut visit: impl FnMut(usize, Range<usize>)) {
    const STARTS: [u16; SYMBOLS + 1] = const_array!(SYMBOLS + 1, 0, |symbol| {
        let mut slot = 0;
        while slot < SLOTS && (SYMBOL_OF_SLOT[slot] as usize) < symbol {
            slot += 1;
        }
        slot as u16
    });
    for symbol in FIRST_LENGTH..SYMBOLS {
        visit(symbol, STARTS[symbol].into()..STARTS[symbol + 1].into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_and_distance_has_the_symbol_of_the_rfc() {
        let lengths = [
            3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99,
            115, 131, 163, 195, 227, 258,
        ];
        for len in 3..=258 {
            let index = lengths.partition_point(|&first| first <= len) - 1;
            assert_eq!(symbol(LENGTH + len - 3), 257 + index);
            assert_eq!((len - 3) % (1 << EXTRA_BITS[257 + index]), len - lengths[index]);
        }
        let distances = [
            1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769, 1025,
            1537, 2049, 3073, 4097, 6145, 8193, 12289, 16385, 24577,
        ];
        for distance in 1..=32768 {
            let index = distances.partition_point(|&first| first <= distance) - 1;
            assert_eq!(symbol(DISTANCE + distance - 1), 288 + index);
            let extra = (distance - 1) % (1 << EXTRA_BITS[288 + index]);
            assert_eq!(extra, distance - distances[index]);
        }
    }
}
