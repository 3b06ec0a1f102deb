//! The checks: CRC-8 on block headers, CRC-16 on frame headers, CRC-32C on blocks, and CRC-64
//! on what a delta copies.
//!
//! A block's CRC-32C is XORed with a *position salt*, a reversible function of the block's position
//! in its frame. So a block that was dropped, repeated or moved fails its check, and salvage can
//! compute from an intact block where it belongs.

use crc::{Algorithm, Crc, Table};

use crate::arch::crc::Digest;
pub(crate) use crate::arch::crc::crc32c;
use crate::block::far::{Copies, ListForm};
pub(crate) use crate::bypass::holds;

/// The bytes of the check that ends each block.
pub(crate) const LEN: usize = 4;

/// The largest prime under 2^32. Because it is prime, skipping a power of two of bytes never leads
/// back to the same position.
pub(crate) const MODULUS: u64 = (1 << 32) - 5;

/// What an empty block adds to the next block's position. It is a prime above the largest block
/// size, so salvage cannot mistake it for one lost block, or for several full ones.
pub(crate) const EMPTY_STEP: u64 = 16_777_259;

/// The multiplier from position to salt. It is odd, so it has an inverse, and large, so a damaged
/// check does not look like a nearby position.
const SCRAMBLE: u32 = 0x9E37_79B1;
const UNSCRAMBLE: u32 = 0x0E8B_2F51;
const _: () = assert!(SCRAMBLE.wrapping_mul(UNSCRAMBLE) == 1);

/// Each byte has a table for its place, so no look-up waits for another.
#[inline]
pub(crate) fn crc8(bytes: &[u8]) -> u8 {
    /// In WebAssembly, the tables would add 4 kB to each download.
    const PLACES: usize = if cfg!(target_family = "wasm") { 1 } else { 16 };
    const ALGORITHM: &Algorithm<u8> = &crc::CRC_8_AUTOSAR;
    static CRC: Crc<u8, Table<PLACES>> = Crc::<u8, Table<PLACES>>::new(ALGORITHM);
    let mut crc = ALGORITHM.init;
    for part in bytes.chunks(PLACES) {
        let tables = &CRC.table()[..part.len()];
        let of_zeros = tables[part.len() - 1][usize::from(crc)];
        let places = part.iter().zip(tables.iter().rev());
        crc = places.fold(of_zeros, |crc, (&byte, table)| crc ^ table[usize::from(byte)]);
    }
    crc ^ ALGORITHM.xorout
}

pub(crate) fn crc16(bytes: &[u8]) -> u16 {
    static CRC: Crc<u16> = Crc::<u16>::new(&crc::CRC_16_IBM_3740);
    CRC.checksum(bytes)
}

/// The CRC-32C of `parts`, one after another.
pub(crate) fn crc32c_of_parts<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u32 {
    let mut crc = Digest::new();
    parts.into_iter().for_each(|part| crc.update(part));
    crc.finish() as u32
}

/// The check of the bytes that `copies` cover in `block`.
pub(crate) fn of_copies(form: ListForm, copies: &Copies, block: &[u8]) -> u64 {
    let crc = match form.check_len {
        LEN => Digest::new(),
        _ => Digest::crc64(),
    };
    of_short_parts(crc, copies.copied(block))
}

/// The `crc` of many short parts. It gathers them first, since the CRC of a few hundred bytes takes
/// several times as long as their copy.
fn of_short_parts<'a>(mut crc: Digest, parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    const GATHERED_LEN: usize = 16 << 10;
    let mut gathered = Vec::new();
    for part in parts {
        if gathered.len() + part.len() > GATHERED_LEN {
            crc.update(&gathered);
            crc.update(part);
            gathered.clear();
        } else {
            gathered.reserve(GATHERED_LEN - gathered.len());
            gathered.extend_from_slice(part);
        }
    }
    crc.update(&gathered);
    crc.finish()
}

/// Where a block belongs in its frame, modulo [`MODULUS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position(u32);

impl Position {
    /// Empty blocks do not change the uncompressed offset, so those directly before a block are
    /// counted too.
    pub fn new(uncompressed_offset: u64, empty_blocks: u64) -> Self {
        Self(
            ((uncompressed_offset % MODULUS + empty_blocks % MODULUS * EMPTY_STEP) % MODULUS)
                as u32,
        )
    }

    /// The position salt, which is XORed into the block's CRC.
    pub fn salt(self) -> u32 {
        self.0.wrapping_mul(SCRAMBLE)
    }

    /// The position that has this salt, if one does.
    pub fn from_salt(salt: u32) -> Option<Self> {
        Some(Self(salt.wrapping_mul(UNSCRAMBLE))).filter(|found| u64::from(found.0) < MODULUS)
    }

    /// How many uncompressed bytes this lies after `earlier`, modulo [`MODULUS`].
    pub fn since(self, earlier: Self) -> u64 {
        (u64::from(self.0) + MODULUS - u64::from(earlier.0)) % MODULUS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checks_give_the_catalogue_values() {
        assert_eq!(crc8(b"123456789"), 0xDF);
        assert_eq!(crc16(b"123456789"), 0x29B1);
        assert_eq!(crc32c(b"123456789"), 0xE306_9283);
    }

    #[test]
    fn this_cpus_crc32c_agrees_with_a_table_at_any_length_and_split() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(70_000).collect();
        for shift in (0..160).map(|round| round % 16) {
            let bytes = &bytes[rng.usize(..64)..][..rng.usize(..=1 << 16 >> shift)];
            let expected = Crc::<u32>::new(&crc::CRC_32_ISCSI).checksum(bytes);
            let (first, second) = bytes.split_at(rng.usize(..=bytes.len()));
            assert_eq!([crc32c(bytes), crc32c_of_parts([first, second])], [expected; 2]);
            let parts = bytes.chunks(1 + first.len() / 50);
            assert_eq!(of_short_parts(Digest::new(), parts), u64::from(expected));
        }
    }

    #[test]
    fn a_salt_gives_back_the_distance_even_past_four_gibibytes() {
        let earlier = Position::new((1 << 32) - 100, 0);
        let later = Position::from_salt(Position::new((1 << 32) + 900, 0).salt());
        assert_eq!(later.unwrap().since(earlier), 1000);
        assert_ne!(Position::new(1 << 32, 0), Position::new(0, 0));
    }
}
