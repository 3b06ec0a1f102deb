//! A string of bits.

use std::fmt::{self, Write};

/// A codeword, a message or a pre-order tree. It is packed from the top bit of each byte down, and
/// displays as `0` and `1`.
///
/// ```
/// use huff_core::code::Bits;
///
/// let bits = Bits::from_iter([true, false, true]);
/// assert_eq!(bits.to_string(), "101");
/// assert_eq!(bits.as_bytes(), [0b1010_0000]);
/// assert_eq!(Bits::from_bytes(&[0b1011_1111], 3), Some(bits));
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    bytes: Vec<u8>,
    len: u64,
}

impl Bits {
    /// The first `len` bits of `bytes`, if there are that many.
    pub fn from_bytes(bytes: &[u8], len: u64) -> Option<Self> {
        let mut bytes = bytes.get(..usize::try_from(len.div_ceil(8)).ok()?)?.to_vec();
        if let Some(last) = bytes.last_mut() {
            *last &= 0xFF << (len.wrapping_neg() % 8);
        }
        Some(Self { bytes, len })
    }

    /// The bits, padded with zeros to a whole byte.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The number of bits.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits in order, with `true` for 1.
    pub fn iter(&self) -> impl Iterator<Item = bool> {
        (0..self.len).map(|index| self.bit(index))
    }

    #[inline]
    pub(super) fn bit(&self, index: u64) -> bool {
        self.bytes[(index / 8) as usize] << (index % 8) >= 0x80
    }
}

impl Extend<bool> for Bits {
    fn extend<I: IntoIterator<Item = bool>>(&mut self, bits: I) {
        for bit in bits {
            if self.len.is_multiple_of(8) {
                self.bytes.push(0);
            }
            self.bytes[(self.len / 8) as usize] |= u8::from(bit) << (7 - self.len % 8);
            self.len += 1;
        }
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut all = Self::default();
        all.extend(bits);
        all
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|bit| f.write_char(if bit { '1' } else { '0' }))
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bits({self})")
    }
}
