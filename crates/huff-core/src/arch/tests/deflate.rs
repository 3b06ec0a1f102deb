//! The DEFLATE kernels of every tier, against code that takes one item and one bit at a time.

use fastrand::Rng;

use super::guarded::{Guarded, Side};
use crate::arch::bits::Writer;
use crate::arch::deflate::*;
use crate::arch::{Kernels, supported};

/// Every literal, length and distance in turn, and then random lists of many lengths.
fn lists(rng: &mut Rng) -> Vec<Vec<Item>> {
    let mut lists = vec![(0..DISTANCE + 32768).collect()];
    for len in (0..140).chain([255, 256, 257, 1000, 2048, 2600, 3100, 5000, 12_289]) {
        let mut item = |_| match rng.u8(..3) {
            0 => rng.u16(..LENGTH),
            1 => rng.u16(LENGTH..DISTANCE),
            _ => DISTANCE + (rng.u16(..32768) >> rng.u8(..15)),
        };
        lists.push((0..len).map(&mut item).collect());
    }
    lists
}

/// Gives `test` each tier, with `items` against a guard page on each side in turn.
fn guarded(items: &[Item], test: impl Fn(&Kernels, &[Item], Side)) {
    let bytes: Vec<u8> = items.iter().flat_map(|item| item.to_ne_bytes()).collect();
    for side in [Side::Start, Side::End] {
        let bytes = Guarded::new(&bytes, side);
        // SAFETY: any two bytes are an item.
        let (_, placed, _) = unsafe { bytes.align_to::<Item>() };
        assert_eq!(placed, items);
        supported().for_each(|tier| test(tier, placed, side));
    }
}

#[test]
fn a_tally_counts_each_symbol_and_the_bytes() {
    for items in lists(&mut Rng::with_seed(1)) {
        let mut expected = Tally::EMPTY;
        for &item in &items {
            expected.counts[symbol(item)] += 1;
            expected.raw_len += match item {
                ..LENGTH => 1,
                LENGTH..DISTANCE => usize::from(item - LENGTH) + MIN_LEN,
                DISTANCE.. => 0,
            };
        }
        guarded(&items, |tier, items, _| assert_eq!(tier.tally(items), expected, "{}", tier.name));
    }
}

#[test]
fn items_become_their_codewords_and_extra_bits() {
    let mut rng = Rng::with_seed(2);
    for (index, items) in lists(&mut rng).into_iter().enumerate() {
        let lens: [u8; SYMBOLS] =
            std::array::from_fn(|_| rng.u8([1..=15, 1..=4, 15..=15][index % 3].clone()));
        let codes = Codes { words: lens.map(|len| rng.u16(..1 << len)), lens };
        let mut bits = vec![0; index % 8];
        for &item in &items {
            let symbol = symbol(item);
            let number = if item < DISTANCE { item % LENGTH } else { item - DISTANCE };
            bits.extend((0..lens[symbol]).map(|bit| (codes.words[symbol] >> bit) as u8 & 1));
            bits.extend((0..EXTRA_BITS[symbol]).map(|bit| (number >> bit) as u8 & 1));
        }
        let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
        let expected: Vec<u8> = bits.chunks(8).map(byte).collect();
        guarded(&items, |tier, items, side| {
            let mut bytes = Guarded::new(&vec![0xFF; expected.len() + 8], side);
            let mut out = Writer::new(&mut bytes);
            out.put(0, index as u32 % 8);
            out.flush();
            tier.write_items(items, &codes, &mut out);
            let len = out.len();
            assert!(bytes[..len] == expected, "{}, list {index}", tier.name);
        });
    }
}
