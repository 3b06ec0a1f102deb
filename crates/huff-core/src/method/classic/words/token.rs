//! Cutting bytes into tokens, which are the longest runs of word bytes or of other bytes.

use std::ops::Range;

/// Letters and digits, and every byte of a UTF-8 character outside ASCII.
#[inline]
pub(super) fn is_word(byte: u8) -> bool {
    (byte >= 0x80) | ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'0') < 10)
}

/// Calls `visit` with each token of `raw` but the single spaces between words.
#[inline]
pub(super) fn for_each(raw: &[u8], mut visit: impl FnMut(Range<usize>)) {
    let (mut start, mut in_word) = (0, u64::from(is_word(raw[0])));
    for (base, chunk) in (0..).step_by(64).zip(raw.chunks(64)) {
        // Finding the edges in a bitmap spares a mispredicted branch at the end of each token.
        let words = word_bitmap(chunk);
        let mut edges = (words ^ (words << 1 | in_word)) & u64::MAX >> (64 - chunk.len());
        in_word = words >> 63;
        while edges != 0 {
            let end = base + edges.trailing_zeros() as usize;
            if raw[start] != b' ' || end - start > 1 || start == 0 {
                visit(start..end);
            }
            start = end;
            edges &= edges - 1;
        }
    }
    visit(start..raw.len());
}

/// Bit `i` says whether byte `i` of up to 64 is a word byte.
fn word_bitmap(chunk: &[u8]) -> u64 {
    let mut flags = [0; 64];
    flags.iter_mut().zip(chunk).for_each(|(flag, &byte)| *flag = u8::from(is_word(byte)));
    // The product's top byte gathers the low bits of the eight bytes.
    let gather = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bitmap, &eight| bitmap << 8 | gather(eight))
}

/// The token at the start of `bytes`, which are not empty.
pub(super) fn first(bytes: &[u8]) -> &[u8] {
    let word = is_word(bytes[0]);
    &bytes[..bytes.iter().take_while(|&&byte| is_word(byte) == word).count()]
}

/// What ends a spelled token: a byte of the other class, so that no length need be sent.
fn terminator(token: &[u8]) -> u8 {
    if is_word(token[0]) { b' ' } else { b'e' }
}

pub(super) fn spell(token: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(token);
    out.push(terminator(token));
}

/// Takes what [`spell`] wrote from the front of `spelled`.
pub(super) fn take_spelled<'a>(spelled: &mut &'a [u8]) -> Option<&'a [u8]> {
    let token = (!spelled.is_empty()).then(|| first(spelled))?;
    *spelled = spelled[token.len()..].strip_prefix(&[terminator(token)])?;
    Some(token)
}
