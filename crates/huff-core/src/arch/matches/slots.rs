//! A table that the top bits of a hash index, with no test of the bounds.

pub(crate) struct Slots<'a, T> {
    /// At least 2^(64 - `shift`) of them.
    slots: &'a mut [T],
    shift: u32,
}

impl<'a, T> Slots<'a, T> {
    /// There are two `slots` at least. Only a power of two of them is used.
    #[inline(always)]
    pub fn new(slots: &'a mut [T]) -> Self {
        assert!(slots.len() >= 2);
        Self { shift: u64::BITS - slots.len().ilog2(), slots }
    }

    #[inline(always)]
    pub fn of(&mut self, hash: u64) -> &mut T {
        // SAFETY: the shift is under 64, and leaves a number under the largest power of two that fits.
        unsafe { self.slots.get_unchecked_mut((hash >> self.shift) as usize) }
    }
}
