//! Huffman codes as DEFLATE wants them: complete, limited in length, and canonical.

use crate::arch::deflate::FIRST_DISTANCE;
use crate::code::algorithms::two_queues::{self, SENTINELS};

/// The longest codeword of a literal, a length or a distance.
pub(super) const MAX_BITS: usize = 15;

/// The largest alphabet.
const MAX_SYMBOLS: usize = FIRST_DISTANCE;
/// A sort key has the symbol in this many bits, below its count.
const SYMBOL_BITS: u32 = 9;

/// Fills `lens` with a complete code of at most `limit` bits for `counts`, each under 2^23.
///
/// Some inflaters refuse a code of fewer than two symbols, so the first ones make up that number.
pub(super) fn assign_lens(counts: &[u32], limit: usize, lens: &mut [u8]) {
    let (mut keys, mut used) = ([0; MAX_SYMBOLS + 1], 0);
    for (symbol, &count) in (0..).zip(counts) {
        keys[used] = count << SYMBOL_BITS | symbol;
        used += usize::from(count > 0);
    }
    for unused in (0..).zip(counts).filter(|&(_, &count)| count == 0).take(2 - used.min(2)) {
        keys[used] = unused.0;
        used += 1;
    }
    let keys = &mut keys[..used];
    keys.sort_unstable();

    let mut weights = [u64::MAX; MAX_SYMBOLS + SENTINELS];
    weights.iter_mut().zip(&*keys).for_each(|(weight, key)| *weight = (key >> SYMBOL_BITS).into());
    let (mut internal, mut merged) = ([0; MAX_SYMBOLS + SENTINELS], [0; MAX_SYMBOLS + SENTINELS]);
    let (mut by_len, mut depth) = ([0; MAX_BITS + 1], 0);
    two_queues::leaves_by_depth(
        &weights[..used + SENTINELS],
        &mut internal,
        &mut merged,
        |leaves| {
            depth += 1;
            by_len[depth.min(limit)] += leaves;
        },
    );
    make_room(&mut by_len[..=limit]);

    lens.fill(0);
    let mut heaviest_first = keys.iter().rev().map(|key| (key % (1 << SYMBOL_BITS)) as usize);
    for (len, count) in (0..).zip(by_len) {
        heaviest_first.by_ref().take(count).for_each(|symbol| lens[symbol] = len);
    }
}

/// Mends a code whose deeper leaves were all raised to the last length of `by_len`. Each step
/// makes the deepest shorter leaf a node, over itself and one of those. They are the rarest symbols,
/// so package-merge would save next to nothing, in many times as long.
fn make_room(by_len: &mut [usize]) {
    let limit = by_len.len() - 1;
    let kraft_sum: usize = (1..=limit).map(|len| by_len[len] << (limit - len)).sum();
    for _ in 1 << limit..kraft_sum {
        let len = (1..limit).rfind(|&len| by_len[len] > 0).expect("the alphabet fits the limit");
        by_len[len] -= 1;
        by_len[len + 1] += 2;
        by_len[limit] -= 1;
    }
}

/// Fills `words` with the canonical codewords for `lens`, each with its first bit lowest.
pub(super) const fn assign_words(lens: &[u8], words: &mut [u16]) {
    let (mut next, mut symbol) = ([0u16; MAX_BITS + 1], 0);
    while symbol < lens.len() {
        if lens[symbol] > 0 {
            next[lens[symbol] as usize] += 1;
        }
        symbol += 1;
    }
    // The words count up from the top bit, so that reversing one needs no shift after it.
    let (mut first, mut len) = (0u16, 1);
    while len <= MAX_BITS {
        (next[len], first) = (first, first.wrapping_add(next[len] << (16 - len)));
        len += 1;
    }
    symbol = 0;
    while symbol < lens.len() {
        let len = lens[symbol] as usize;
        if len > 0 {
            words[symbol] = next[len].reverse_bits();
            next[len] = next[len].wrapping_add(1 << (16 - len));
        }
        symbol += 1;
    }
}

/// The bits that `counts` take under `lens`.
pub(super) fn cost(counts: &[u32], lens: &[u8]) -> usize {
    counts.iter().zip(lens).map(|(&count, &len)| count * u32::from(len)).sum::<u32>() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_of_the_rfc_gets_its_codewords() {
        let mut words = [0; 8];
        assign_words(&[3, 3, 3, 3, 3, 2, 4, 4], &mut words);
        assert_eq!(words, [0b010, 0b110, 0b001, 0b101, 0b011, 0b00, 0b0111, 0b1111]);
    }

    #[test]
    fn a_code_is_complete_and_within_its_limit_whatever_the_counts() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut at_the_limit = 0;
        for round in 0..600 {
            let (symbols, limit) = [(19, 7), (30, 15), (286, 15)][round % 3];
            let (mut counts, mut lens) = (vec![0; symbols], vec![0; symbols]);
            for _ in 0..if round < 30 { round / 10 } else { rng.usize(..2 * symbols) } {
                counts[rng.usize(..symbols)] = 1 << rng.u32(..20);
            }
            assign_lens(&counts, limit, &mut lens);
            let used = lens.iter().filter(|&&len| len > 0);
            assert_eq!(used.map(|&len| (1 << limit) >> len).sum::<u32>(), 1 << limit);
            assert!(counts.iter().zip(&lens).all(|(&count, &len)| count == 0 || len > 0));
            assert!(lens.iter().all(|&len| usize::from(len) <= limit));
            at_the_limit += usize::from(lens.contains(&(limit as u8)));
        }
        assert!(at_the_limit > 200);
    }
}
