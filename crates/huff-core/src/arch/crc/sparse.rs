//! CRCs for a machine with neither a CRC instruction nor carry-less multiplication.
//!
//! A CRC is the remainder of the data by a polynomial, so the data may first be reduced by any multiple
//! of that. Some multiples have only five or six terms, and squaring one doubles each exponent. After
//! seven squarings the terms lie whole vectors apart, and reducing is a few XORs for each vector. That
//! leaves a few kB for a table. The idea is from Sam Russell's Chorba.

use std::sync::LazyLock;

use crc::{Crc, Table};

/// The bytes between the terms of neighbouring exponents.
const WORD: usize = 16;
/// The largest degree of a multiple, in bytes.
const MAX_DEGREE: usize = 300 * WORD;
/// The bytes that are reduced at a time. No term is closer than this to the highest.
const STEP: usize = 64 * WORD;
/// The bytes that are reduced between two moves of the window.
const BATCH: usize = 16 * STEP;

struct Sparse<const LOWER: usize> {
    /// It is built at first use, so that it adds nothing to a download.
    table: LazyLock<Crc<u32, Table<16>>>,
    /// The exponents of the multiple: the highest, and the others.
    degree: usize,
    lower: [usize; LOWER],
}

impl<const LOWER: usize> Sparse<LOWER> {
    #[inline(always)]
    fn append(&self, crc: u32, bytes: &[u8]) -> u32 {
        let degree = self.degree * WORD;
        let by_table = |state: u32, parts: [&[u8]; 2]| {
            let mut digest = self.table.digest_with_initial(state.reverse_bits());
            parts.into_iter().for_each(|part| digest.update(part));
            digest.finalize()
        };
        let Some(reducible @ STEP..) = bytes.len().checked_sub(degree) else {
            return by_table(!crc, [bytes, &[]]);
        };
        let (body, tail) = bytes.split_at(reducible / STEP * STEP);

        // The quotient: `degree` bytes of history, and then a batch. The CRC's state is XORed into
        // the first bytes.
        let mut window = [0; MAX_DEGREE + BATCH];
        let mut state = (!crc).to_le_bytes();
        for batch in body.chunks(BATCH) {
            for (at, step) in (0..).step_by(STEP).zip(batch.as_chunks::<STEP>().0) {
                let (history, rest) = window.split_at_mut(degree + at);
                let quotient = &mut rest[..STEP];
                let terms = self.lower.map(|exponent| &history[at + exponent * WORD..][..STEP]);
                for index in 0..STEP {
                    quotient[index] = terms.iter().fold(step[index], |sum, term| sum ^ term[index]);
                }
                xor_into(quotient, &std::mem::take(&mut state));
            }
            window.copy_within(batch.len()..batch.len() + degree, 0);
        }

        let (history, remainder) = window.split_at_mut(degree);
        let remainder = &mut remainder[..degree];
        remainder.copy_from_slice(&tail[..degree]);
        self.lower.iter().for_each(|exponent| xor_into(remainder, &history[exponent * WORD..]));
        by_table(0, [remainder, &tail[degree..]])
    }
}

#[inline(always)]
fn xor_into(sum: &mut [u8], term: &[u8]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum ^= term);
}

/// Keeps the compiler from building the table after all.
fn table(algorithm: &'static crc::Algorithm<u32>) -> Crc<u32, Table<16>> {
    Crc::<u32, Table<16>>::new(std::hint::black_box(algorithm))
}

/// The CRC-32C of the bytes that gave `crc`, and then of `bytes`.
pub(super) fn crc32c_append(crc: u32, bytes: &[u8]) -> u32 {
    static CRC: Sparse<5> = Sparse {
        table: LazyLock::new(|| table(&crc::CRC_32_ISCSI)),
        degree: 209,
        lower: [144, 54, 39, 14, 0],
    };
    CRC.append(crc, bytes)
}

/// The same for gzip's CRC-32.
pub(crate) fn crc32_append(crc: u32, bytes: &[u8]) -> u32 {
    static CRC: Sparse<4> = Sparse {
        table: LazyLock::new(|| table(&crc::CRC_32_ISO_HDLC)),
        degree: 300,
        lower: [155, 117, 89, 0],
    };
    CRC.append(crc, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_crcs_agree_with_a_table_at_any_length_and_split() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(50_000).collect();
        let edges = [209, 300].map(|degree| degree * WORD + STEP).map(|len| [len - 1, len]);
        let random: Vec<_> = (0..30).map(|_| rng.usize(..bytes.len())).collect();
        for len in edges.into_iter().flatten().chain(random) {
            let bytes = &bytes[..len];
            let (first, second) = bytes.split_at(rng.usize(..=len));
            let appends = [crc32c_append, crc32_append];
            for (append, algorithm) in
                appends.iter().zip([&crc::CRC_32_ISCSI, &crc::CRC_32_ISO_HDLC])
            {
                let expected = Crc::<u32>::new(algorithm).checksum(bytes);
                assert_eq!([append(0, bytes), append(append(0, first), second)], [expected; 2]);
            }
        }
    }
}
