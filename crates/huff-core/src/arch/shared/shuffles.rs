//! Byte-shuffle controls for CPUs that cannot compress or expand a vector by a mask.

use super::const_array;

/// Sixteen byte indices for each value of eight mask bits, and then sixteen zeros.
#[repr(align(64))]
pub(in crate::arch) struct Shuffles([[u8; 16]; 257]);

impl Shuffles {
    /// The entry for `mask` is `16 * mask` bytes from here.
    #[inline(always)]
    pub fn start(&'static self) -> *const u8 {
        self.0.as_ptr().cast()
    }
}

/// The table whose entry for `$mask` has `$index` in `$lane`.
macro_rules! shuffles {
    (|$mask:ident, $lane:ident| $index:expr) => {
        Shuffles(const_array!(257, [0; 16], |$mask| {
            const_array!(16, 0, |$lane| if $mask < 256 { $index } else { 0 })
        }))
    };
}

/// How many of the bits of `mask` below `lane` are set.
pub(in crate::arch) const fn rank(mask: usize, lane: usize) -> u8 {
    (mask & ((1 << lane) - 1)).count_ones() as u8
}

/// The lane of set bit number `nth` of `mask`, or 0 if there is none.
pub(in crate::arch) const fn select(mask: usize, nth: usize) -> u8 {
    let mut lane = 0;
    while lane < 8 {
        if mask >> lane & 1 == 1 && rank(mask, lane) as usize == nth {
            return lane as u8;
        }
        lane += 1;
    }
    0
}

/// With [`PARTITION_HIGH`], puts the right bytes of sixteen first, and the left ones last,
/// backwards.
///
/// This entry positions the low eight, and leaves a gap of eight lanes: mask `0b1000_0110` gives
/// `1 2 7 . . . . . . . . 6 5 4 3 0`. The high eight fill the gap, in the same order.
#[cfg(not(target_arch = "x86_64"))]
pub(in crate::arch) static PARTITION_LOW: Shuffles =
    shuffles!(|mask, lane| select(mask, lane) + select(!mask, 15 - lane));

/// Each entry has eight zeros and then what fills the gap. The sixteen bytes that start `8 - ones`
/// into it, where the low mask has `ones`, are to be added to the entry of [`PARTITION_LOW`].
#[cfg(not(target_arch = "x86_64"))]
pub(in crate::arch) static PARTITION_HIGH: Shuffles = shuffles!(|mask, lane| {
    if lane < 8 { 0 } else { 8 + select(mask, lane - 8) + select(!mask, 15 - lane) }
});

/// Turns the left bytes of a partition the right way round.
pub(in crate::arch) const REVERSE: [u8; 16] = const_array!(16, 0, |lane| 15 - lane as u8);

/// Where `lane` comes from: index `r` of the right side as `r`, index `l` of the left as `!l`.
const fn source(mask: usize, lane: usize, lefts_before: u8) -> u8 {
    if mask >> lane & 1 == 1 { rank(mask, lane) } else { !(lefts_before + rank(!mask, lane)) }
}

/// `MERGE_LOW[low] + MERGE_HIGH[high]` gives the [`source`] of each of sixteen lanes.
///
/// Each right byte in the low half moves the high half's right indices up by one and its left
/// indices down by one, which under `!` is up as well. So the low entry adds its population to
/// lanes 8 to 15. Low mask `0b110` gives `!0 0 1 !1 !2 !3 !4 !5 2 2 2 2 2 2 2 2`.
pub(in crate::arch) static MERGE_LOW: Shuffles =
    shuffles!(|mask, lane| if lane < 8 { source(mask, lane, 0) } else { rank(mask, 8) });

/// See [`MERGE_LOW`].
pub(in crate::arch) static MERGE_HIGH: Shuffles =
    shuffles!(|mask, lane| if lane < 8 { 0 } else { source(mask, lane - 8, 8) });

/// Closes up the first `bits` bytes of each 8-byte word. With 3 bits: `0 1 2 8 9 10 16 17 18 ...`.
pub(in crate::arch) const fn close_words<const N: usize>(bits: usize) -> [u8; N] {
    const_array!(N, 0, |lane| (lane / bits * 8 + lane % bits) as u8)
}

/// For eight fields of `bits`, from field `first`: the two bytes that hold each, as a 16-bit lane.
///
/// With 3 bits, field 2 starts at bit 6 and field 3 at bit 9: `0 1 0 1 0 1 1 2 ...`.
pub(in crate::arch) const fn field_bytes(bits: usize, first: usize) -> [u8; 16] {
    const_array!(16, 0, |lane| ((first + lane / 2) * bits / 8 + lane % 2) as u8)
}
