//! Writes one DEFLATE block: stored, with the fixed code or with its own, whichever is smallest.

use super::code::{self, MAX_BITS};
use super::table::Table;
use crate::arch::bits::Writer;
use crate::arch::deflate::{Codes, END_OF_BLOCK, EXTRA_BITS, FIRST_DISTANCE, Item, SYMBOLS, Tally};
use crate::arch::kernels;

/// A block opens with a bit that marks the last one, and two for its type.
const HEADER_BITS: u32 = 3;

#[derive(Clone, Copy)]
enum Type {
    Stored,
    Fixed,
    Dynamic,
}

const MAX_STORED_LEN: usize = u16::MAX as usize;
/// The bytes of a stored block beside its data, at most.
pub(super) const STORED_FRAMING: usize = 5;

/// The code of RFC 1951, section 3.2.6.
static FIXED: Codes = {
    let (mut lens, mut symbol) = ([0; SYMBOLS], 0);
    while symbol < SYMBOLS {
        lens[symbol] = match symbol {
            ..144 | 280..FIRST_DISTANCE => 8,
            144..256 => 9,
            256..280 => 7,
            FIRST_DISTANCE.. => 5,
        };
        symbol += 1;
    }
    codes(lens)
};

const fn codes(lens: [u8; SYMBOLS]) -> Codes {
    let mut words = [0; SYMBOLS];
    let (literals, distances) = words.split_at_mut(FIRST_DISTANCE);
    code::assign_words(lens.split_at(FIRST_DISTANCE).0, literals);
    code::assign_words(lens.split_at(FIRST_DISTANCE).1, distances);
    Codes { words, lens }
}

/// Writes the block of `items`, which stand for `raw` and have that `tally`.
pub(super) fn write(items: &[Item], raw: &[u8], tally: &Tally, last: bool, out: &mut Writer<'_>) {
    let (mut counts, mut lens) = (tally.counts, [0; SYMBOLS]);
    counts[END_OF_BLOCK] = 1;
    for alphabet in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
        code::assign_lens(&counts[alphabet.clone()], MAX_BITS, &mut lens[alphabet]);
    }
    let table = Table::new(&lens);
    let (fixed, dynamic) = (code::cost(&counts, &FIXED.lens), code::cost(&counts, &lens));
    let dynamic = dynamic + table.cost();
    let coded = HEADER_BITS as usize + fixed.min(dynamic) + code::cost(&counts, &EXTRA_BITS);
    if 8 * (raw.len() + raw.len().div_ceil(MAX_STORED_LEN).max(1) * STORED_FRAMING) <= coded {
        write_stored(raw, last, out);
    } else if fixed <= dynamic {
        write_header(Type::Fixed, last, out);
        write_coded(items, &FIXED, out);
    } else {
        write_header(Type::Dynamic, last, out);
        table.write(out);
        write_coded(items, &codes(lens), out);
    }
}

/// Writes an empty stored block, after which a reader has all the data so far in whole bytes.
pub(super) fn write_sync(out: &mut Writer<'_>) {
    write_stored(&[], false, out);
}

fn write_header(kind: Type, last: bool, out: &mut Writer<'_>) {
    out.put(u64::from(last) | (kind as u64) << 1, HEADER_BITS);
    out.flush();
}

fn write_coded(items: &[Item], codes: &Codes, out: &mut Writer<'_>) {
    kernels().write_items(items, codes, out);
    out.put(codes.words[END_OF_BLOCK].into(), codes.lens[END_OF_BLOCK].into());
    out.flush();
}

fn write_stored(mut raw: &[u8], last: bool, out: &mut Writer<'_>) {
    loop {
        let part;
        (part, raw) = raw.split_at(raw.len().min(MAX_STORED_LEN));
        write_header(Type::Stored, last && raw.is_empty(), out);
        let len = part.len() as u16;
        out.put_bytes([len.to_le_bytes(), (!len).to_le_bytes()].as_flattened());
        out.put_bytes(part);
        if raw.is_empty() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use flate2::{Decompress, FlushDecompress, Status};

    use super::*;
    use crate::arch::deflate::{DISTANCE, LENGTH, symbol};

    /// Writes `items` as the only block, checks that zlib's inflater reads it, and gives its type.
    fn type_of(items: &[Item]) -> u8 {
        let (mut raw, mut len) = (Vec::new(), 0);
        for &item in items {
            match item {
                ..LENGTH => raw.push(item as u8),
                LENGTH..DISTANCE => len = item - LENGTH + 3,
                DISTANCE.. => {
                    (0..len)
                        .for_each(|_| raw.push(raw[raw.len() - 1 - usize::from(item - DISTANCE)]));
                }
            }
        }
        let mut bytes = vec![0; crate::deflate::room_for(raw.len())];
        let mut out = Writer::new(&mut bytes);
        write(items, &raw, &kernels().tally(items), true, &mut out);
        let (len, mut found) = (out.len(), Vec::with_capacity(raw.len() + 1));
        let mut inflater = Decompress::new(false);
        let status = inflater.decompress_vec(&bytes[..len], &mut found, FlushDecompress::Finish);
        assert!(status.unwrap() == Status::StreamEnd && found == raw);
        bytes[0] >> 1 & 3
    }

    #[test]
    fn each_type_is_chosen_where_it_is_smallest() {
        assert_eq!(type_of(&Vec::from_iter(0..256)), Type::Stored as u8);
        assert_eq!(type_of(&Vec::from_iter(0..20)), Type::Fixed as u8);
        assert_eq!(type_of(&[1, 2, 3].repeat(100)), Type::Dynamic as u8);
    }

    #[test]
    fn a_strict_inflater_takes_a_single_literal_and_no_distance_or_only_one() {
        let longest = LENGTH + 255;
        assert_eq!(type_of(&[0; 500]), Type::Dynamic as u8);
        for distance in [1, 2, 5, 32_768] {
            let matches = [longest, DISTANCE + distance - 1].repeat(100);
            assert_eq!(type_of(&[vec![255; 32_768], matches].concat()), Type::Dynamic as u8);
        }
    }

    #[test]
    fn codes_of_15_bits_meet_the_most_extra_bits() {
        let (mut items, mut count, mut next) = (vec![0; 32_768], 1, 2);
        // Fibonacci's numbers make the deepest tree. The highest symbols are the rarest.
        for step in 0..18 {
            let highest = |wanted: usize| {
                (0..DISTANCE + 32_768).rfind(|&item| symbol(item) == wanted).unwrap()
            };
            items.extend([highest(284 - step), highest(317 - step)].repeat(count));
            (count, next) = (next, count + next);
        }
        let (counts, mut lens) = (kernels().tally(&items).counts, [0; 32]);
        code::assign_lens(&counts[FIRST_DISTANCE..], MAX_BITS, &mut lens);
        assert_eq!(lens[29], 15);
        assert_eq!(type_of(&items), Type::Dynamic as u8);
    }
}
