//! Tables that are longer than a shuffle can reach.

use super::{ROW, Rows};

/// A table of `ROWS` rows, up to 8.
///
/// A shuffle gives zero for a negative index. So with each row stored as its XOR with the row
/// before, the shuffles by `x`, `x - 16`, `x - 32`... XOR to the entry for `x`.
pub(super) struct Lookup<V, const ROWS: usize>([V; ROWS]);

impl<V: Rows, const ROWS: usize> Lookup<V, ROWS> {
    /// # Safety
    ///
    /// The CPU has the tier's features.
    #[inline(always)]
    pub unsafe fn new(table: &[u8]) -> Self {
        let (rows, _) = table.as_chunks();
        // SAFETY: the caller's condition.
        unsafe {
            let mut differences = [V::repeat(rows[0]); ROWS];
            for row in 1..ROWS {
                differences[row] = V::repeat(rows[row - 1]).xor(V::repeat(rows[row]));
            }
            Self(differences)
        }
    }

    /// A negative index gives zero: the subtraction saturates.
    #[inline(always)]
    pub fn get(&self, mut x: V) -> V {
        // SAFETY: the caller of `new` vouched for the CPU.
        unsafe {
            let mut found = V::zero();
            for &row in &self.0 {
                found = found.xor(V::shuffle(row, x));
                x = V::saturating_sub(x, V::splat8(ROW as i8));
            }
            found
        }
    }
}
