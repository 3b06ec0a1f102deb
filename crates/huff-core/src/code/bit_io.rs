//! Writing and reading bit fields, most significant bit first.

use crate::error::Damage;

/// The longest field that one call writes or reads.
pub(crate) const MAX_FIELD: u32 = 56;

/// Writes into a slice. Past the slice's last eight bytes it only counts, so an encoder can carry
/// on and ask at the end whether the output was short enough.
pub(crate) struct Writer<'a> {
    out: &'a mut [u8],
    whole_bytes: usize,
    /// Its low `pending_bits` bits belong to the byte after the whole ones.
    accumulator: u64,
    pending_bits: u32,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, whole_bytes: 0, accumulator: 0, pending_bits: 0 }
    }

    /// Appends `value`, which fits in `len` bits.
    #[inline]
    pub fn put(&mut self, value: u64, len: u32) {
        debug_assert!(len <= MAX_FIELD && value >> len == 0);
        self.accumulator = self.accumulator << len | value;
        let bits = self.pending_bits + len;
        if let Some(out) = self.out.get_mut(self.whole_bytes..self.whole_bytes + 8) {
            out.copy_from_slice(&self.accumulator.wrapping_shl(64 - bits).to_be_bytes());
        }
        self.whole_bytes += bits as usize / 8;
        self.pending_bits = bits % 8;
    }

    /// Appends Elias's gamma code of `value`, from 1 to 2^28 - 1: its binary digits, after one zero
    /// fewer than there are digits.
    pub fn put_gamma(&mut self, value: u32) {
        self.put(value.into(), 2 * value.ilog2() + 1);
    }

    /// The bytes so far, the last padded with zeros.
    pub fn len(&self) -> usize {
        self.whole_bytes + usize::from(self.pending_bits > 0)
    }
}

/// Reads a slice, and zeros after its end. [`check`](Self::check) tells whether any were taken.
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// How many bits have been taken.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// At least [`MAX_FIELD`] coming bits, the first at the top.
    #[inline]
    pub fn peek(&self) -> u64 {
        let rest = self.bytes.get((self.position / 8) as usize..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        u64::from_be_bytes(word) << (self.position % 8)
    }

    #[inline]
    pub fn skip(&mut self, len: u32) {
        self.position += u64::from(len);
    }

    /// Takes from 1 to [`MAX_FIELD`] bits.
    #[inline]
    pub fn take(&mut self, len: u32) -> u64 {
        let value = self.peek() >> (64 - len);
        self.skip(len);
        value
    }

    /// Takes what [`Writer::put_gamma`] wrote, if it is no more than `max`.
    pub fn take_gamma(&mut self, max: usize) -> Option<usize> {
        let len = 2 * self.peek().leading_zeros() + 1;
        (len <= MAX_FIELD).then(|| self.take(len) as usize).filter(|&value| value <= max)
    }

    /// Fails if bits were taken from past the end.
    #[inline]
    pub fn check(&self) -> Result<(), Damage> {
        if self.position > 8 * self.bytes.len() as u64 { Err(Damage::CUT_SHORT) } else { Ok(()) }
    }

    /// Fails unless all that is left is the zero padding of the last byte.
    pub fn finish(self) -> Result<(), Damage> {
        self.check()?;
        if self.position.div_ceil(8) < self.bytes.len() as u64 {
            return Err(Damage::LEFT_OVER);
        }
        if self.peek() == 0 { Ok(()) } else { Err(Damage::PADDING) }
    }
}
