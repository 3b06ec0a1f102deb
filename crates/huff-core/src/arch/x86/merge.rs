//! Merges, by a shuffle of each side for each row.
//!
//! With AVX2 on Zen 3, a merge takes under five cycles for 32 bytes.

use super::{ROW, Rows, quads};
use crate::arch::CHUNK;
use crate::arch::const_array;
use crate::arch::pivot::MergeArgs;
use crate::arch::prefetch::Ahead;
use crate::arch::shared::shuffles::{MERGE_HIGH, MERGE_LOW, rank};

/// For each lane of a quad: the right lanes before it, and `0x80` if it is a left one. `0b0110` gives
/// `0x80 0 1 0x82`.
const RIGHTS_BEFORE: quads::Table = const_array!(4, [0; ROW], |lane| {
    const_array!(ROW, 0, |nibble| rank(nibble, lane) | ((!nibble >> lane) as u8) << 7)
});

#[inline(always)]
pub(in crate::arch) unsafe fn merge<V: Rows, const CONSTANT: bool>(args: &MergeArgs) -> usize {
    // SAFETY: the caller's conditions are passed on.
    let end = unsafe {
        if V::LEN == ROW { by_tables::<V, CONSTANT>(args) } else { by_quads::<V, CONSTANT>(args) }
    };
    end.right.addr() - args.right.addr()
}

/// For vectors of one row, whose control is two table entries. See [`MERGE_LOW`] for the lanes.
///
/// # Safety
///
/// As for `Merge`.
#[inline(always)]
unsafe fn by_tables<V: Rows, const CONSTANT: bool>(args: &MergeArgs) -> Sides<CONSTANT> {
    let &MergeArgs { bitmap, chunks, out, .. } = args;
    let (mut sides, mut ahead) = (Sides::new(args), Ahead::take(chunks));
    for chunk in 0..chunks {
        ahead.fetch();
        for part in (0..CHUNK).step_by(ROW) {
            // SAFETY: the caller's conditions. Each table has a row for every byte.
            unsafe {
                let masks = bitmap.add(8 * chunk + part / 8);
                let mask = usize::from(masks.cast::<u16>().read_unaligned());
                let control = V::load(MERGE_LOW.start().add(mask % 256 * ROW))
                    .add::<1>(V::load(MERGE_HIGH.start().add(mask / 256 * ROW)));
                sides.next(masks, control, V::splat8(-1)).store(out.add(CHUNK * chunk + part));
            }
        }
    }
    sides
}

/// For vectors of two rows, where four table entries would make loads the bottleneck.
///
/// # Safety
///
/// As for `Merge`.
#[inline(always)]
unsafe fn by_quads<V: Rows, const CONSTANT: bool>(args: &MergeArgs) -> Sides<CONSTANT> {
    let &MergeArgs { bitmap, chunks, out, .. } = args;
    let (mut sides, mut ahead) = (Sides::new(args), Ahead::take(chunks));
    // Through the same pointer, the masks would be taken out of a vector, which is slower than a load.
    let masks = std::hint::black_box(bitmap);
    // SAFETY: the caller's conditions.
    unsafe {
        // A lane's source on the left is its own number, less the right lanes before it.
        let lanes = V::repeat(const { const_array!(ROW, 0, |lane| lane as u8 | 0x80) });
        quads::for_each_step(
            bitmap,
            chunks,
            &RIGHTS_BEFORE,
            // The product adds each quad's ones to all the later quads of its row.
            #[inline(always)]
            |nibbles| V::mul32(V::ones_in_nibbles(nibbles), V::splat32(0x0101_0100)),
            #[inline(always)]
            |chunk, controls| {
                (0..controls.len() * V::LEN / CHUNK).for_each(|_| ahead.fetch());
                let mut merged = [V::zero(); 4];
                for (index, &control) in controls.iter().enumerate() {
                    let masks = masks.add(8 * chunk + index * V::LEN / 8);
                    merged[index] = sides.next(masks, control, lanes);
                }
                for (index, merged) in merged[..controls.len()].iter().enumerate() {
                    merged.store(out.add(CHUNK * chunk + index * V::LEN));
                }
            },
        );
    }
    sides
}

/// The next byte of each side.
struct Sides<const CONSTANT: bool> {
    constant: u8,
    left: *const u8,
    right: *const u8,
}

impl<const CONSTANT: bool> Sides<CONSTANT> {
    #[inline(always)]
    fn new(&MergeArgs { constant, left, right, .. }: &MergeArgs) -> Self {
        Self { constant, left, right }
    }

    /// The next vector. `control` picks from the right, and `mirror - control` from the left. Each is
    /// negative, and so gives zero, in the other side's lanes.
    ///
    /// # Safety
    ///
    /// The CPU has the tier's features. `masks` is the vector's part of the bitmap, and the output
    /// has room for it: neither side has advanced by more than that, so each holds as much.
    #[inline(always)]
    unsafe fn next<V: Rows>(&mut self, masks: *const u8, control: V, mirror: V) -> V {
        let Self { constant, left, right } = *self;
        // SAFETY: the caller's conditions.
        unsafe {
            let first = u32::from(masks.cast::<u16>().read_unaligned()).count_ones() as usize;
            let all = match V::LEN {
                ROW => first,
                _ => masks.cast::<u32>().read_unaligned().count_ones() as usize,
            };
            self.left = left.wrapping_sub(all).wrapping_add(V::LEN);
            self.right = right.add(all);
            let from_right = V::shuffle(V::load_rows([right, right.add(first)]), control);
            if CONSTANT {
                return V::blend(from_right, V::splat8(constant as i8), control);
            }
            let x = V::load_rows([left, left.wrapping_sub(first).wrapping_add(ROW)]);
            V::or(from_right, V::shuffle(x, mirror.sub::<1>(control)))
        }
    }
}
