//! Pivot kernels on the eight bytes of a word at once.

use crate::arch::pivot::{MergeArgs, PartitionArgs, mode};
use crate::arch::{CHUNK, const_array, with_const_bits};

/// The words in a chunk. A kernel loads all of them before it stores any, so that no load has to wait.
const WORDS: usize = CHUNK / 8;

const ONES: u64 = u64::from_ne_bytes([1; 8]);
const TOPS: u64 = ONES << 7;

/// How to sort a word's bytes by a mask: those that it selects go to the low end in order, and the
/// others to the high end in reverse. That takes one butterfly network, which swaps bytes that are
/// 1, then 2, then 4 lanes apart (Warren's "Hacker's Delight" calls it compress-flip).
///
/// With four lanes and mask `0b0110`, `a b c d` becomes `b a d c` and then `b c d a`.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Route {
    /// The low end, where the selected bytes go.
    selected: u64,
    /// For each step, the lower byte of each pair that it swaps. The last step has both bytes.
    swaps: [u64; 3],
}

static ROUTES: [Route; 256] = const_array!(256, Route { selected: 0, swaps: [0; 3] }, |mask| {
    let (mut route, mut lane) = (Route { selected: 0, swaps: [0; 3] }, 0);
    while lane < 8 {
        let ones_below = (mask & ((1 << lane) - 1)).count_ones() as usize;
        let is_selected = mask >> lane & 1 == 1;
        let goal = if is_selected { ones_below } else { 7 - (lane - ones_below) };
        route.selected |= (0xFF * is_selected as u64) << (8 * goal);
        let mut step = 0;
        while step < 3 {
            // Each step settles one more bit of the byte's lane, from the lowest.
            let pair = (lane >> (step + 1) << (step + 1)) | (goal % (1 << step));
            route.swaps[step] |= (0xFF * ((lane ^ goal) >> step & 1) as u64) << (8 * pair);
            step += 1;
        }
        lane += 1;
    }
    route.swaps[2] |= route.swaps[2] << 32;
    route
});

impl Route {
    #[inline(always)]
    fn swap(&self, word: u64, step: usize) -> u64 {
        if step == 2 {
            return blend(word, word.rotate_left(32), self.swaps[2]);
        }
        let difference = (word ^ word >> (8 << step)) & self.swaps[step];
        word ^ difference ^ difference << (8 << step)
    }

    #[inline(always)]
    fn sort(&self, word: u64) -> u64 {
        self.swap(self.swap(self.swap(word, 0), 1), 2)
    }

    #[inline(always)]
    fn unsort(&self, word: u64) -> u64 {
        self.swap(self.swap(self.swap(word, 2), 1), 0)
    }
}

/// `word`, with the bits of `other` wherever `mask` is set.
#[inline(always)]
fn blend(word: u64, other: u64, mask: u64) -> u64 {
    word ^ ((word ^ other) & mask)
}

/// How to spread a word's low bytes over the lanes that a mask selects, or to gather them from there.
/// With no other bytes to keep, each step is a shift and a blend, which is cheaper than a swap. A
/// byte's distance is covered in steps of 1, 2 and 4 lanes.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Shifts {
    /// The lanes that the mask selects.
    selected: u64,
    /// For each step, the lanes that receive a byte.
    arrivals: [u64; 3],
}

impl Shifts {
    const fn of(mask: usize, spreads: bool) -> Self {
        let (mut shifts, mut lane) = (Self { selected: 0, arrivals: [0; 3] }, 0);
        while lane < 8 {
            let distance = lane - (mask & ((1 << lane) - 1)).count_ones() as usize;
            let byte = 0xFF * (mask >> lane & 1) as u64;
            shifts.selected |= byte << (8 * lane);
            let mut step = 0;
            while step < 3 {
                // Gathering takes the short steps first, and spreading retraces them.
                let arrival = lane - distance % if spreads { 1 << step } else { 2 << step };
                shifts.arrivals[step] |= (byte * (distance >> step & 1) as u64) << (8 * arrival);
                step += 1;
            }
            lane += 1;
        }
        shifts
    }
}

static GATHERS: [Shifts; 256] =
    const_array!(256, Shifts::of(0, false), |mask| Shifts::of(mask, false));
static SPREADS: [Shifts; 256] =
    const_array!(256, Shifts::of(0, true), |mask| Shifts::of(mask, true));

#[inline(always)]
fn gather(word: u64, mask: u8) -> u64 {
    let arrivals = &GATHERS[usize::from(mask)].arrivals;
    (0..3).fold(word, |word, step| blend(word, word >> (8 << step), arrivals[step]))
}

/// The lanes that `mask` does not select are those of `rest`.
#[inline(always)]
fn spread(word: u64, mask: u8, rest: u64) -> u64 {
    let Shifts { selected, arrivals } = &SPREADS[usize::from(mask)];
    let word = (0..3).rfold(word, |word, step| blend(word, word << (8 << step), arrivals[step]));
    blend(rest, word, *selected)
}

/// The set bits of each byte value. Not every CPU has an instruction for it.
static POPULATION: [u8; 256] = const_array!(256, 0, |mask| mask.count_ones() as u8);

/// # Safety
///
/// `at` is valid for eight bytes.
unsafe fn load(at: *const u8) -> u64 {
    // SAFETY: the caller's condition.
    u64::from_le_bytes(unsafe { at.cast::<[u8; 8]>().read() })
}

/// # Safety
///
/// `at` is valid for eight bytes.
unsafe fn store(at: *mut u8, word: u64) {
    // SAFETY: the caller's condition.
    unsafe { at.cast::<[u8; 8]>().write(word.to_le_bytes()) }
}

pub(super) unsafe fn partition<const MODE: u8>(args: &PartitionArgs) -> usize {
    let &PartitionArgs { mut src, chunks, key, ranks, right, .. } = args;
    let keys = ONES * u64::from(key);
    // Adding this to the low seven bits of a byte carries if they reach those of the key.
    let complement = TOPS - (keys & !TOPS);
    // SAFETY: the caller's conditions are passed on. The ranks go to `right`, which may be `src`.
    unsafe {
        if MODE == mode::MAP {
            for chunk in 0..chunks {
                for at in (0..CHUNK).map(|byte| CHUNK * chunk + byte) {
                    right.add(at).write(ranks.of[usize::from(src.add(at).read())]);
                }
            }
            src = right;
        }
        if MODE == mode::COMPACT {
            partition_by::<false>(args, src, |word| {
                (((word ^ keys) & !TOPS) + !TOPS) | (word ^ keys)
            })
        } else if key < 128 {
            partition_by::<true>(args, src, |word| ((word & !TOPS) + complement) | word)
        } else {
            partition_by::<true>(args, src, |word| ((word & !TOPS) + complement) & word)
        }
    }
}

/// `test` sets the top bit of each byte that goes right.
unsafe fn partition_by<const KEEP_LEFT: bool>(
    args: &PartitionArgs,
    src: *const u8,
    test: impl Fn(u64) -> u64,
) -> usize {
    let &PartitionArgs { chunks, bitmap, left, right, .. } = args;
    let mut ones = 0;
    for first in (0..chunks).map(|chunk| WORDS * chunk) {
        // SAFETY: each side has advanced by at most `index` words, and holds `chunks * 8`.
        unsafe {
            let words: [u64; WORDS] = std::array::from_fn(|word| load(src.add(8 * (first + word))));
            // The product gathers the eight top bits in its highest byte.
            let masks = words
                .map(|word| ((test(word) & TOPS).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8);
            bitmap.add(first).cast::<[u8; WORDS]>().write(masks);
            for (index, (word, mask)) in (first..).zip(words.into_iter().zip(masks)) {
                if KEEP_LEFT {
                    let sorted = ROUTES[usize::from(mask)].sort(word);
                    store(right.add(ones), sorted);
                    store(left.add(8 * index).sub(ones), sorted.swap_bytes());
                } else {
                    store(right.add(ones), gather(word, mask));
                }
                ones += usize::from(POPULATION[usize::from(mask)]);
            }
        }
    }
    ones
}

pub(super) unsafe fn merge<const CONSTANT: bool>(args: &MergeArgs) -> usize {
    let &MergeArgs { bitmap, chunks, constant, left, right, out } = args;
    let constants = ONES * u64::from(constant);
    let mut ones = 0;
    for first in (0..chunks).map(|chunk| WORDS * chunk) {
        // SAFETY: each side has advanced by at most `index` words, and holds `chunks * 8`.
        unsafe {
            let (masks, mut merged) = (bitmap.add(first).cast::<[u8; WORDS]>().read(), [0; WORDS]);
            for (index, (merged, mask)) in (first..).zip(merged.iter_mut().zip(masks)) {
                let rights = load(right.add(ones));
                *merged = if CONSTANT {
                    spread(rights, mask, constants)
                } else {
                    let route = &ROUTES[usize::from(mask)];
                    let lefts = load(left.add(8 * index).sub(ones)).swap_bytes();
                    route.unsort(blend(lefts, rights, route.selected))
                };
                ones += usize::from(POPULATION[usize::from(mask)]);
            }
            (first..).zip(merged).for_each(|(index, word)| store(out.add(8 * index), word));
        }
    }
    ones
}

/// Joins neighbouring fields three times over: with 3 bits, `00000aaa 00000bbb` gives `bbbaaa`.
pub(super) unsafe fn pack(src: *const u8, chunks: usize, bits: usize, out: *mut u8) {
    with_const_bits!(bits, BITS => for index in 0..chunks * 8 {
        // SAFETY: `src` holds `chunks * 8` words, and `packed_room` a word after the last field.
        unsafe {
            let mut word = load(src.add(8 * index)) & (ONES * ((1 << BITS) - 1));
            for (step, lows) in [0x00FF_00FF_00FF_00FF, 0x0000_FFFF_0000_FFFF, 0xFFFF_FFFF].into_iter().enumerate() {
                word = (word & lows) | (word & !lows) >> ((8 - BITS) << step);
            }
            store(out.add(BITS * index), word);
        }
    });
}

pub(super) unsafe fn unpack(
    src: *const u8,
    chunks: usize,
    bits: usize,
    symbols: &[u8; 128],
    out: *mut u8,
) {
    // SAFETY: the caller's conditions are passed on.
    unsafe {
        match bits {
            1 if chunks >= 2 => unpack_by::<1, 4, 16>(src, chunks, symbols, out),
            2 if chunks >= 32 => unpack_by::<2, 4, 256>(src, chunks, symbols, out),
            3 if chunks >= 8 => unpack_by::<3, 2, 64>(src, chunks, symbols, out),
            4 if chunks >= 32 => unpack_by::<4, 2, 256>(src, chunks, symbols, out),
            _ => with_const_bits!(bits, BITS => {
                unpack_by::<BITS, 1, { 1 << BITS }>(src, chunks, symbols, out)
            }),
        }
    }
}

/// Looks up `FIELDS` at a time, in a table with an entry for each of their `PATTERNS`. A table of
/// several fields repays its making from about a word of output for each entry.
///
/// # Safety
///
/// As for [`Unpack`](crate::arch::pivot::Unpack).
unsafe fn unpack_by<const BITS: usize, const FIELDS: usize, const PATTERNS: usize>(
    src: *const u8,
    chunks: usize,
    symbols: &[u8; 128],
    out: *mut u8,
) {
    let mut table = [[0; FIELDS]; PATTERNS];
    for (pattern, entry) in table.iter_mut().enumerate() {
        *entry = std::array::from_fn(|field| symbols[(pattern >> (BITS * field)) % (1 << BITS)]);
    }
    for index in 0..chunks * 8 {
        // SAFETY: `packed_room` holds a word after the last field, and `out` `chunks * 8` words.
        unsafe {
            let word = load(src.add(BITS * index));
            for field in (0..8 / FIELDS).map(|lookup| lookup * FIELDS) {
                let entry = table[(word >> (BITS * field)) as usize % PATTERNS];
                out.add(8 * index + field).cast::<[u8; FIELDS]>().write(entry);
            }
        }
    }
}

/// Inlined, so that a tier with an instruction for it can use this too.
#[inline(always)]
pub(in crate::arch) fn count_ones(bytes: &[u8]) -> usize {
    let (words, tail) = bytes.as_chunks();
    let last = match bytes.last_chunk() {
        // Two shifts, since all 64 bits may have to go.
        Some(&word) => u64::from_le_bytes(word) >> 8 >> (56 - 8 * tail.len()),
        None => tail.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    let whole: usize =
        words.iter().map(|&word| u64::from_ne_bytes(word).count_ones() as usize).sum();
    whole + last.count_ones() as usize
}

/// A counting sort. The four quarters take turns, so that no counter waits on its last update.
pub(super) fn sort_by_length(lengths: &[u8; 256], sorted: &mut [u8; 384]) -> [u16; 17] {
    let mut next = [[0u16; 4]; 16];
    for index in 0..64 {
        for quarter in 0..4 {
            next[usize::from(lengths[64 * quarter + index] % 16)][quarter] += 1;
        }
    }
    // Length 0 goes last, where it does no harm.
    let (mut starts, mut total) = ([0; 17], 0);
    for (length, start) in starts.iter_mut().enumerate().skip(1) {
        *start = total;
        for slot in &mut next[length % 16] {
            total += std::mem::replace(slot, total);
        }
    }
    for index in 0..64 {
        for symbol in [0, 64, 128, 192].map(|start| start + index) {
            let slot = &mut next[usize::from(lengths[symbol] % 16)][symbol / 64];
            sorted[usize::from(*slot as u8)] = symbol as u8;
            *slot += 1;
        }
    }
    starts
}
