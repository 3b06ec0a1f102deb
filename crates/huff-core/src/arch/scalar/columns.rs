//! Columns, a field at a time. Every tier leaves to these what its vectors cannot do.

use crate::arch::columns::{Columns, FieldPosition, with_const};

/// The bytes of records that take all their fields in turn, while they are in the first-level cache.
const TILE: usize = 8 << 10;

pub(super) const COLUMNS: Columns =
    Columns { extract: |_, _, _| 0, weave: |_, _, _, _| 0, accumulate: |_, _, _| 0 };

/// A field as wide as its lane moves in one piece. So does a narrower one, with the bytes after it.
pub(in crate::arch) fn extract(records: &[u8], place: FieldPosition, column: &mut [u8]) {
    with_const!(place.lane(), LANE in [1, 2, 4, 8] => {
        let (lanes, _) = column[..records.len() / place.record_len * LANE].as_chunks_mut::<LANE>();
        let (mask, mut done) = (u64::MAX >> (64 - 8 * place.width), 0);
        if place.record_len >= LANE {
            let fields = records.get(place.offset..).unwrap_or_default().chunks_exact(place.record_len);
            done = fields.len();
            for (lane, field) in lanes.iter_mut().zip(fields) {
                let mut bytes = [0; 8];
                bytes[..LANE].copy_from_slice(&field[..LANE]);
                lane.copy_from_slice(&(u64::from_le_bytes(bytes) & mask).to_le_bytes()[..LANE]);
            }
        }
        for (lane, record) in lanes.iter_mut().zip(records.chunks_exact(place.record_len)).skip(done) {
            *lane = [0; LANE];
            lane[..place.width].copy_from_slice(&record[place.offset..][..place.width]);
        }
    });
}

/// Weaves the records from number `first` on.
pub(in crate::arch) fn weave(
    columns: &[u8],
    stride: usize,
    widths: &[u8],
    first: usize,
    records: &mut [u8],
) {
    let places = FieldPosition::all(widths);
    let Some(FieldPosition { record_len, .. }) = places.clone().next() else { return };
    let per_tile = TILE.div_ceil(record_len);
    let tiles = records[first * record_len..].chunks_mut(per_tile * record_len);
    for (first, tile) in (first..).step_by(per_tile).zip(tiles) {
        let mut start = 0;
        for place in places.clone() {
            insert(&columns[start + first * place.lane()..], place, tile);
            start += stride * place.lane();
        }
    }
}

/// Undoes [`extract`].
fn insert(column: &[u8], place: FieldPosition, records: &mut [u8]) {
    // Later fields will overwrite what a whole lane spills into them.
    let fits = place.offset + place.lane() <= place.record_len;
    with_const!(if fits { place.lane() } else { place.width }, W in [1, 2, 3, 4, 5, 6, 7, 8] => {
        const LANE: usize = W.next_power_of_two();
        let (lanes, _) = column[..records.len() / place.record_len * LANE].as_chunks::<LANE>();
        for (lane, record) in lanes.iter().zip(records.chunks_exact_mut(place.record_len)) {
            record[place.offset..][..W].copy_from_slice(&lane[..W]);
        }
    });
}

pub(in crate::arch) fn accumulate(column: &mut [u8], lane: usize, mut sum: u64) {
    with_const!(lane, W in [1, 2, 4, 8] => {
        for value in column.as_chunks_mut::<W>().0 {
            let mut bytes = [0; 8];
            bytes[..W].copy_from_slice(value);
            sum = sum.wrapping_add(u64::from_le_bytes(bytes));
            value.copy_from_slice(&sum.to_le_bytes()[..W]);
        }
    });
}
