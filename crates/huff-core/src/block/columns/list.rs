//! What the two directions share about lists of integers.
//!
//! A *step* turns each integer into a *residual*, which is written as a one-byte code and, in a wide
//! list, that code's extra bits.

/// How an integer follows from its residual and its *reference*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// The residual is added to the list's base.
    Plain = 0,
    /// The residual is a signed difference from the reference.
    Difference = 1,
    /// 0 is the next integer that has not been used, which suits a palette in order of first use.
    Fresh = 2,
    /// 0 is the reference, and 1 the next unused integer.
    Repeat = 3,
}

impl Step {
    pub const ALL: [Self; 4] = [Self::Plain, Self::Difference, Self::Fresh, Self::Repeat];

    pub fn has_base(self) -> bool {
        matches!(self, Self::Plain | Self::Difference)
    }
}

/// The flags of a list, above the two bits of its step.
pub(super) mod flag {
    /// Its codes have extra bits.
    pub const WIDE: u64 = 4;
    /// Its codes are a string of their own.
    pub const OWN: u64 = 8;
    /// The reference is from the latest row in which another column had the same entry.
    pub const LINKED: u64 = 16;
    /// The reference is another column's index in the same row.
    pub const BESIDE: u64 = 32;
}

/// In a wide list, the codes under this stand for themselves. Each further power of two has two codes.
pub(super) const DIRECT_CODES: u64 = 128;
pub(super) const MAX_WIDE_CODE: u8 = 241;

/// The code of a residual in a wide list.
#[inline(always)]
pub(super) fn wide_code(residual: u64) -> u8 {
    let width = (residual | DIRECT_CODES).ilog2() - 1;
    let code = DIRECT_CODES - 14 + 2 * u64::from(width) + (residual >> width);
    std::hint::select_unpredictable(residual < DIRECT_CODES, residual, code) as u8
}

/// For each code of a wide list, its least residual and the count of its extra bits.
pub(super) static WIDE_CODES: ([u64; 256], [u8; 256]) = {
    let (mut least, mut widths, mut code) = ([0; 256], [0; 256], 0);
    while code <= MAX_WIDE_CODE as usize {
        least[code] = code as u64;
        if code >= DIRECT_CODES as usize {
            widths[code] = (code as u8 - DIRECT_CODES as u8) / 2 + 6;
            least[code] = (2 + code as u64 % 2) << widths[code];
        }
        code += 1;
    }
    (least, widths)
};

/// The most bits that are read or written in one piece.
pub(super) const MAX_PIECE_BITS: u8 = 56;

/// Gives each row the latest earlier row with the same index, or else the row before it. Rows count
/// from 1, so 0 is the list's base. `indices` are under `entries`.
pub(super) fn link_rows(indices: impl Iterator<Item = usize>, entries: usize) -> Vec<u32> {
    let mut latest = vec![0; entries];
    let link =
        |(before, index): (u32, usize)| match std::mem::replace(&mut latest[index], before + 1) {
            0 => before,
            row => row,
        };
    (0..).zip(indices).map(link).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wide_code_starts_where_the_one_before_it_ends() {
        let mut next = 0u64;
        for code in 0..=MAX_WIDE_CODE {
            let (least, width) = (WIDE_CODES.0[usize::from(code)], WIDE_CODES.1[usize::from(code)]);
            assert_eq!(least, next);
            next = least.wrapping_add(1 << width);
            assert_eq!([wide_code(least), wide_code(next.wrapping_sub(1))], [code; 2]);
        }
        assert_eq!(next, 0);
    }
}
