//! Columns, written once over a byte shuffle. A step moves as many records as fit in a vector.
//!
//! For the records `r g b r g b`, the shuffle `1 4` extracts `g g`. From that column, `- 0 - - 1 -`
//! puts them back, with zeros between for the other fields to be added into.

use super::planes::Vector;
use crate::arch::CHUNK;
use crate::arch::columns::{FieldPosition, with_const};

/// The index that gives a zero.
const NOTHING: u8 = 0x80;

/// The most fields that are interleaved with shuffles.
const MAX_SHUFFLED: usize = 8;

/// With fewer records in a vector, moving each field on its own is as fast.
const MIN_RECORDS_PER_STEP: usize = 4;

/// A vector in which any byte can move to any lane.
///
/// # Safety
///
/// An implementation's `LEN` is at most [`CHUNK`], and its `read` and `write` touch exactly `LEN`
/// bytes, at any alignment. The caller of any method vouches that the CPU has the tier's features,
/// and of `read` and `write` that the pointer is valid for `LEN` bytes.
pub(in crate::arch) unsafe trait Shuffle: Copy {
    const LEN: usize;

    unsafe fn read(at: *const u8) -> Self;
    unsafe fn write(self, at: *mut u8);
    /// The byte at each of `indices`, which are under `LEN` or have their top bit set, for a zero.
    unsafe fn shuffle(self, indices: Self) -> Self;
    unsafe fn or(self, other: Self) -> Self;
}

/// How many steps of `step` bytes leave a whole vector within `len` bytes.
fn steps_within<V: Shuffle>(len: usize, step: usize) -> usize {
    len.checked_sub(V::LEN).map_or(0, |last| last / step + 1)
}

/// Implements `Columns::extract`. It is inlined into a function that enables the tier's features.
///
/// # Safety
///
/// The CPU has them.
#[inline(always)]
pub(in crate::arch) unsafe fn extract<V: Shuffle>(
    records: &[u8],
    position: FieldPosition,
    column: &mut [u8],
) -> usize {
    let (record_len, lane) = (position.record_len, position.lane());
    let count = V::LEN / record_len.max(lane);
    if count < MIN_RECORDS_PER_STEP {
        return 0;
    }
    let mut indices = [NOTHING; CHUNK];
    for record in 0..count {
        for byte in 0..position.width {
            indices[record * lane + byte] = (record * record_len + position.offset + byte) as u8;
        }
    }
    let (from, to) = (count * record_len, count * lane);
    let steps = steps_within::<V>(records.len(), from).min(steps_within::<V>(column.len(), to));
    // SAFETY: `indices` holds a vector, and `steps_within` covers both buffers.
    unsafe {
        let indices = V::read(indices.as_ptr());
        for step in 0..steps {
            let fields = V::read(records.as_ptr().add(step * from)).shuffle(indices);
            fields.write(column.as_mut_ptr().add(step * to));
        }
    }
    steps * count
}

/// Implements `Columns::weave`. It is inlined into a function that enables the tier's features.
///
/// # Safety
///
/// The CPU has them.
#[inline(always)]
pub(in crate::arch) unsafe fn weave<V: Shuffle>(
    columns: &[u8],
    stride: usize,
    widths: &[u8],
    records: &mut [u8],
) -> usize {
    if !(1..=MAX_SHUFFLED).contains(&widths.len()) {
        return 0;
    }
    // SAFETY: the caller vouches for the CPU.
    unsafe {
        with_const!(widths.len(), FIELDS in [1, 2, 3, 4, 5, 6, 7, 8] => {
            weave_fields::<V, FIELDS>(columns, stride, widths, records)
        })
    }
}

#[inline(always)]
unsafe fn weave_fields<V: Shuffle, const FIELDS: usize>(
    mut columns: &[u8],
    stride: usize,
    widths: &[u8],
    records: &mut [u8],
) -> usize {
    let mut positions = [FieldPosition::default(); FIELDS];
    positions
        .iter_mut()
        .zip(FieldPosition::all(widths))
        .for_each(|(slot, position)| *slot = position);
    let record_len = positions[0].record_len;
    let count =
        V::LEN / positions.iter().fold(record_len, |most, position| most.max(position.lane()));
    if count < MIN_RECORDS_PER_STEP {
        return 0;
    }
    let mut steps = steps_within::<V>(records.len(), count * record_len);
    let (mut indices, mut sources) = ([[NOTHING; CHUNK]; FIELDS], [(columns.as_ptr(), 0); FIELDS]);
    for (field, position) in positions.iter().enumerate() {
        let lane = position.lane();
        for record in 0..count {
            for byte in 0..position.width {
                indices[field][record * record_len + position.offset + byte] =
                    (record * lane + byte) as u8;
            }
        }
        sources[field] = (columns.as_ptr(), count * lane);
        steps = steps.min(steps_within::<V>(columns.len(), count * lane));
        columns = &columns[stride * lane..];
    }
    // SAFETY: each of `indices` holds a vector, and `steps_within` covers `records` and each column.
    unsafe {
        let mut shuffles = [V::read(indices[0].as_ptr()); FIELDS];
        for (shuffle, indices) in shuffles.iter_mut().zip(&indices) {
            *shuffle = V::read(indices.as_ptr());
        }
        for step in 0..steps {
            let mut all = V::read(sources[0].0.add(step * sources[0].1)).shuffle(shuffles[0]);
            for field in 1..FIELDS {
                let (column, step_len) = sources[field];
                all = all.or(V::read(column.add(step * step_len)).shuffle(shuffles[field]));
            }
            let at = records.as_mut_ptr().add(step * count * record_len);
            #[cfg(target_arch = "x86_64")]
            crate::arch::prefetch::before_writing(at);
            all.write(at);
        }
    }
    steps * count
}

/// Implements `Columns::accumulate`. It is inlined into a function that enables the tier's
/// features.
///
/// # Safety
///
/// The CPU has them.
#[inline(always)]
pub(in crate::arch) unsafe fn accumulate<V: Vector>(
    chunks: &mut [[u8; CHUNK]],
    lane: usize,
    start: u64,
) -> usize {
    let column = chunks.as_flattened_mut();
    with_const!(lane, W in [1, 2, 4, 8] => {
        let starts: [u8; CHUNK] = std::array::from_fn(|byte| start.to_le_bytes()[byte & (W - 1)]);
        // SAFETY: `starts` holds a vector, and each part of the column is one.
        unsafe {
            let mut carry = V::load(starts.as_ptr());
            for part in column.chunks_exact_mut(V::LEN) {
                let sums = V::load(part.as_ptr()).running_sum::<W>();
                sums.add::<W>(carry).store(part.as_mut_ptr());
                carry = carry.add::<W>(sums.splat_last::<W>());
            }
        }
    });
    column.len() / lane
}

/// Defines a tier's `COLUMNS`. `$tier` is its macro that enables its features.
macro_rules! columns_for {
    ($tier:ident, shuffles: $shuffle:ty, sums: $vector:ty) => {
        use $crate::arch::CHUNK;
        use $crate::arch::columns::{Columns, FieldPosition};
        use $crate::arch::shared::columns as shared;

        pub(super) const COLUMNS: Columns = Columns { extract, weave, accumulate };

        $tier! {
            fn extract(records: &[u8], position: FieldPosition, column: &mut [u8]) -> usize {
                // SAFETY: this function has the tier's features.
                unsafe { shared::extract::<$shuffle>(records, position, column) }
            }

            fn weave(columns: &[u8], stride: usize, widths: &[u8], out: &mut [u8]) -> usize {
                // SAFETY: this function has the tier's features.
                unsafe { shared::weave::<$shuffle>(columns, stride, widths, out) }
            }

            fn accumulate(chunks: &mut [[u8; CHUNK]], lane: usize, start: u64) -> usize {
                // SAFETY: this function has the tier's features.
                unsafe { shared::accumulate::<$vector>(chunks, lane, start) }
            }
        }
    };
}
pub(in crate::arch) use columns_for;
