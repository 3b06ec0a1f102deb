//! Byte look-ups in tables of more than the 16 entries, or one *row*, that `pshufb` can index.

use super::{ROW, Rows};
use crate::arch::CHUNK;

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

/// A table of 256 bytes: one [`Lookup`] for those under 128, and one for the others, which text
/// seldom has.
pub(super) struct Map<V> {
    halves: [Lookup<V, 8>; 2],
    /// 16 in every lane. It is hidden from the compiler, which would otherwise load a constant (16,
    /// 32, 48 and so on) for each row.
    step: V,
}

impl<V: Rows> Map<V> {
    /// # Safety
    ///
    /// The CPU has the tier's features.
    #[inline(always)]
    pub unsafe fn new(table: &[u8; 256]) -> Self {
        // SAFETY: the caller's condition.
        unsafe {
            let halves = [Lookup::new(&table[..128]), Lookup::new(&table[128..])];
            Self { halves, step: V::splat8(std::hint::black_box(ROW as i8)) }
        }
    }

    /// Looks a chunk up, two vectors at a time, since the rows do not fit in registers.
    ///
    /// # Safety
    ///
    /// Both pointers are valid for a chunk.
    #[inline(always)]
    pub unsafe fn chunk(&self, src: *const u8, out: *mut u8) {
        for part in (0..CHUNK).step_by(2 * V::LEN) {
            // SAFETY: the caller's condition. The caller of `new` vouched for the CPU.
            unsafe {
                let x = [V::load(src.add(part)), V::load(src.add(part + V::LEN))];
                let found = if V::signs(V::or(x[0], x[1])) == 0 {
                    self.halves::<1>(x)[0]
                } else {
                    let index = [V::and(x[0], V::splat8(127)), V::and(x[1], V::splat8(127))];
                    let [low, high] = self.halves(index);
                    [V::blend(low[0], high[0], x[0]), V::blend(low[1], high[1], x[1])]
                };
                found[0].store(out.add(part));
                found[1].store(out.add(part + V::LEN));
            }
        }
    }

    /// What the first `N` halves have for two vectors of indices under 128.
    #[inline(always)]
    fn halves<const N: usize>(&self, mut x: [V; 2]) -> [[V; 2]; N] {
        // SAFETY: the caller of `new` vouched for the CPU.
        unsafe {
            let mut found = [[V::zero(); 2]; N];
            for row in 0..8 {
                for (found, half) in found.iter_mut().zip(&self.halves) {
                    found[0] = found[0].xor(V::shuffle(half.0[row], x[0]));
                    found[1] = found[1].xor(V::shuffle(half.0[row], x[1]));
                }
                x = [x[0].sub::<1>(self.step), x[1].sub::<1>(self.step)];
            }
            found
        }
    }
}
