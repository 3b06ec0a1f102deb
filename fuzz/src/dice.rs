//! Choices, read from the front of the fuzzer's input.

/// Gives zeros once the input has run out, so that any input is a whole set of choices.
pub struct Dice<'a>(pub &'a [u8]);

impl<'a> Dice<'a> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    /// A number under `bound`, from as few bytes as can reach them all.
    pub fn below(&mut self, bound: usize) -> usize {
        let bytes = (usize::BITS - (bound - 1).leading_zeros()).div_ceil(8);
        (0..bytes).fold(0, |value, _| value << 8 | usize::from(self.byte())) % bound
    }

    /// A number under `2^bits`, as likely to be small as large.
    pub fn magnitude(&mut self, bits: usize) -> usize {
        let bits = self.below(bits + 1);
        self.below(1 << bits)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// The next `len` bytes, or all that are left.
    pub fn bytes(&mut self, len: usize) -> &'a [u8] {
        self.0.split_off(..len.min(self.0.len())).unwrap_or_default()
    }
}
