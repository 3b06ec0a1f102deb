//! Writes strings of bits that fill each byte from its lowest bit.

/// The bits that fit in a word beside those of a partial byte.
pub(crate) const MAX_PUT: u32 = 56;

/// Writes into a buffer that has eight bytes to spare.
pub(crate) struct Writer<'a> {
    out: &'a mut [u8],
    len: usize,
    bits: u64,
    held: u32,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut [u8]) -> Self {
        Self { out, len: 0, bits: 0, held: 0 }
    }

    /// Appends `width` bits, above which `bits` is zero. At most [`MAX_PUT`] go in between two
    /// flushes.
    #[inline(always)]
    pub fn put(&mut self, bits: u64, width: u32) {
        self.bits |= bits << self.held;
        self.held += width;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        self.out[self.len..][..8].copy_from_slice(&self.bits.to_le_bytes());
        self.len += self.held as usize / 8;
        self.bits >>= self.held & !7;
        self.held %= 8;
    }

    /// Puts and flushes one field after another, under one test of the bounds. It stops at a field
    /// that is wider than [`MAX_PUT`], or at once near the buffer's end, and returns how many it took.
    #[inline(always)]
    pub(super) fn put_fields<const N: usize>(
        &mut self,
        fields: &[u64; N],
        widths: &[u64; N],
    ) -> usize {
        assert!(self.held < 8);
        let Some(room) = self.out.get_mut(self.len..self.len + 8 * N) else { return 0 };
        let (mut at, mut taken) = (0, 0);
        while taken < N && widths[taken] <= MAX_PUT.into() {
            self.bits |= fields[taken] << self.held;
            self.held += widths[taken] as u32;
            // SAFETY: each field moves on by under eight bytes, and the room has eight for each.
            unsafe { room.as_mut_ptr().add(at).cast::<[u8; 8]>().write(self.bits.to_le_bytes()) };
            at += self.held as usize / 8;
            self.bits >>= self.held & !7;
            self.held %= 8;
            taken += 1;
        }
        self.len += at;
        taken
    }

    /// Pads what has been flushed to a whole byte, and appends `bytes`.
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        let start = self.len();
        self.out[start..][..bytes.len()].copy_from_slice(bytes);
        (self.len, self.bits, self.held) = (start + bytes.len(), 0, 0);
    }

    /// The bytes that have been flushed, with the last one padded.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len + usize::from(self.held > 0)
    }
}
