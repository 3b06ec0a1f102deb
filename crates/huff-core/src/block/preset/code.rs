//! Canonical codes in which every symbol has a codeword, for alphabets of any size.

use crate::code::algorithms::package_merge;

/// The cheapest code lengths of at most `limit` bits.
pub(crate) fn optimal_lengths(weights: &[u64], limit: usize) -> Vec<u8> {
    let mut symbols: Vec<usize> = (0..weights.len()).collect();
    symbols.sort_by_key(|&symbol| weights[symbol]);
    let ascending: Vec<u64> = symbols.iter().map(|&symbol| weights[symbol].max(1)).collect();
    let mut sums = vec![0; package_merge::sums_len(weights.len())];
    let mut is_leaf = vec![false; package_merge::flags_len(weights.len(), limit)];
    let (mut lengths, mut heaviest_first, mut len) =
        (vec![0; weights.len()], symbols.iter().rev(), 0);
    package_merge::leaves_by_depth(&ascending, limit, &mut sums, &mut is_leaf, |count| {
        len += 1;
        heaviest_first.by_ref().take(count).for_each(|&symbol| lengths[symbol] = len);
    });
    lengths
}

/// Whether `lengths` are from 1 to `limit`, and make a complete code.
pub(super) fn is_valid(lengths: &[u8], limit: usize) -> bool {
    lengths.iter().all(|&len| (1..=limit).contains(&len.into()))
        && lengths.iter().map(|&len| 1 << limit >> len).sum::<usize>() == 1 << limit
}

/// Each symbol's codeword, in the order of the stream: its first bit is the lowest.
pub(super) fn codewords(lengths: &[u8]) -> impl Iterator<Item = u16> {
    let mut next = [0u32; u16::BITS as usize + 1];
    lengths.iter().for_each(|&len| next[usize::from(len) + 1] += 2);
    for len in 1..next.len() {
        next[len] += 2 * next[len - 1];
    }
    lengths.iter().map(move |&len| {
        let codeword = next[usize::from(len)] as u16;
        next[usize::from(len)] += 1;
        codeword.reverse_bits() >> (u16::BITS - u32::from(len))
    })
}

/// For each pattern of the next bits, the `entry` for the symbol that starts it and its length.
pub(super) fn lookup<T: Copy + Default, const LEN: usize>(
    lengths: &[u8],
    entry: impl Fn(usize, u8) -> T,
) -> [T; LEN] {
    let mut entries = [T::default(); LEN];
    for (symbol, (codeword, &len)) in codewords(lengths).zip(lengths).enumerate() {
        let entry = entry(symbol, len);
        entries[codeword.into()..].iter_mut().step_by(1 << len).for_each(|slot| *slot = entry);
    }
    entries
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_deflate_example_gets_its_codewords() {
        // RFC 1951, section 3.2.2, with each codeword reversed.
        let found: Vec<u16> = super::codewords(&[3, 3, 3, 3, 3, 2, 4, 4]).collect();
        assert_eq!(found, [0b010, 0b110, 0b001, 0b101, 0b011, 0b00, 0b0111, 0b1111]);
    }
}
