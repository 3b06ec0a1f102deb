//! What the vector tiers have in common.

pub(super) mod columns;
pub(super) mod matches;
pub(super) mod planes;
pub(super) mod shuffles;

use super::{ByteSet, CHUNK};

/// An array of `$len` items, each the value of `$item` with its index as `$index`, at compile time.
macro_rules! const_array {
    ($len:expr, $zero:expr, |$index:ident| $item:expr) => {{
        let mut array = [$zero; $len];
        let mut $index = 0;
        while $index < $len {
            array[$index] = $item;
            $index += 1;
        }
        array
    }};
}
pub(super) use const_array;

/// Implements `FindSymbols`, given a test of a chunk against a set that has a bit for each byte outside.
#[inline(always)]
pub(super) fn find_symbols(
    chunks: &[[u8; CHUNK]],
    set: &mut ByteSet,
    outside: impl Fn(&[u8; CHUNK], &ByteSet) -> u64,
) {
    let mut rest = chunks;
    loop {
        // A copy can stay in registers for as long as nothing is new.
        let known = *set;
        let (chunk, mut lanes) = loop {
            let Some(chunk) = rest.split_off_first() else { return };
            if let lanes @ 1.. = outside(chunk, &known) {
                break (chunk, lanes);
            }
        };
        while lanes != 0 {
            set.insert(chunk[lanes.trailing_zeros() as usize]);
            lanes &= lanes - 1;
        }
    }
}
