//! A number as a code, which is Huffman-coded, and extra bits, which are not.

/// How numbers map to codes. The first `direct` numbers have a code each. From there on a code is
/// a small float: four codes to each power of two, with the lower bits left over as extra bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub(in crate::arch) least: u32,
    pub(in crate::arch) direct: u8,
}

impl Scale {
    /// What a token's length field could not hold. Structured data repeats exact lengths, so many
    /// have a code of their own.
    pub const LENGTH: Self = Self { least: 0, direct: 128 };
    pub const OFFSET: Self = Self { least: 1, direct: 0 };
    /// The scale of each field of a token.
    pub const OF_FIELDS: [Self; 3] = [Self::LENGTH, Self::LENGTH, Self::OFFSET];

    /// Enough for an offset across the largest span and the largest dictionary.
    pub const MAX_WIDTH: u32 = 21;

    /// A scale from 0 on which the first `direct` numbers have a code each.
    pub const fn with_direct(direct: u8) -> Self {
        Self { least: 0, direct }
    }

    /// The code of `number`, which is at most 2^24 - 4, then its extra bits and their count.
    #[inline(always)]
    pub fn split(self, number: u32) -> (u8, u32, u32) {
        let number = number - self.least;
        let direct = number.min(self.direct.into());
        let float = number - direct + 4;
        // The code is the exponent and the next two bits, and every tier can convert in vectors.
        let code = ((float as i32 as f32).to_bits() - 4f32.to_bits()) >> (f32::MANTISSA_DIGITS - 3);
        let width = code / 4 % 32;
        ((direct + code) as u8, float & ((1 << width) - 1), width)
    }

    /// How many extra bits `code` has. A code with more than [`Self::MAX_WIDTH`] is invalid.
    #[inline(always)]
    pub fn width(self, code: u8) -> u8 {
        code.saturating_sub(self.direct) / 4
    }

    /// The number that a valid `code` stands for. Its extra bits are the lowest of `bits`.
    #[inline(always)]
    pub fn join(self, code: u8, bits: u32) -> u32 {
        let width = u32::from(self.width(code)) % 32;
        let float = (4 + u32::from(code.saturating_sub(self.direct) % 4)) << width;
        let extra = bits & ((1 << width) - 1);
        (float | extra).wrapping_add(self.least + u32::from(code.min(self.direct))).wrapping_sub(4)
    }
}
