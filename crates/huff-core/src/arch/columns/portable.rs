//! Columns, a field at a time, for the records that a tier's kernels leave over.

use super::{FieldPosition, with_const};

/// Records are filled this many bytes at a time, so that they stay in the first-level cache until
/// every field is written.
const TILE: usize = 8 << 10;

/// Copies each field as a whole lane and masks off the bytes after it, except at the end of
/// `records`, where a whole lane might not fit.
pub(super) fn extract(records: &[u8], position: FieldPosition, column: &mut [u8]) {
    with_const!(position.lane(), LANE in [1, 2, 4, 8] => {
        let (lanes, _) = column[..records.len() / position.record_len * LANE].as_chunks_mut::<LANE>();
        let (mask, mut done) = (u64::MAX >> (64 - 8 * position.width), 0);
        if position.record_len >= LANE {
            let fields = records.get(position.offset..).unwrap_or_default().chunks_exact(position.record_len);
            done = fields.len();
            for (lane, field) in lanes.iter_mut().zip(fields) {
                let mut bytes = [0; 8];
                bytes[..LANE].copy_from_slice(&field[..LANE]);
                lane.copy_from_slice(&(u64::from_le_bytes(bytes) & mask).to_le_bytes()[..LANE]);
            }
        }
        for (lane, record) in lanes.iter_mut().zip(records.chunks_exact(position.record_len)).skip(done) {
            *lane = [0; LANE];
            lane[..position.width].copy_from_slice(&record[position.offset..][..position.width]);
        }
    });
}

/// Interleaves the columns into the records from number `first` on.
pub(super) fn weave(
    columns: &[u8],
    stride: usize,
    widths: &[u8],
    first: usize,
    records: &mut [u8],
) {
    let positions = FieldPosition::all(widths);
    let Some(FieldPosition { record_len, .. }) = positions.clone().next() else { return };
    let per_tile = TILE.div_ceil(record_len);
    let tiles = records[first * record_len..].chunks_mut(per_tile * record_len);
    for (first, tile) in (first..).step_by(per_tile).zip(tiles) {
        let mut start = 0;
        for position in positions.clone() {
            insert(&columns[start + first * position.lane()..], position, tile);
            start += stride * position.lane();
        }
    }
}

/// Undoes [`extract`].
fn insert(column: &[u8], position: FieldPosition, records: &mut [u8]) {
    // Later fields will overwrite what a whole lane spills into them.
    let fits = position.offset + position.lane() <= position.record_len;
    with_const!(if fits { position.lane() } else { position.width }, W in [1, 2, 3, 4, 5, 6, 7, 8] => {
        const LANE: usize = W.next_power_of_two();
        let (lanes, _) = column[..records.len() / position.record_len * LANE].as_chunks::<LANE>();
        for (lane, record) in lanes.iter().zip(records.chunks_exact_mut(position.record_len)) {
            record[position.offset..][..W].copy_from_slice(&lane[..W]);
        }
    });
}

pub(super) fn accumulate(column: &mut [u8], lane: usize, mut sum: u64) {
    with_const!(lane, W in [1, 2, 4, 8] => {
        for value in column.as_chunks_mut::<W>().0 {
            let mut bytes = [0; 8];
            bytes[..W].copy_from_slice(value);
            sum = sum.wrapping_add(u64::from_le_bytes(bytes));
            value.copy_from_slice(&sum.to_le_bytes()[..W]);
        }
    });
}
