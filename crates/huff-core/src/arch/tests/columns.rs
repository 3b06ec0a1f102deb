//! The kernels that move fields between records and columns, and sum a column.

use super::for_each_case;
use crate::arch::FieldPosition;

#[test]
fn fields_go_to_their_columns_and_back() {
    for_each_case(|case| {
        let (count, widest) = (case.len.min(514), case.rng.u8(1..=8));
        let widths: Vec<u8> = (0..case.rng.u8(1..=10)).map(|_| case.rng.u8(1..=widest)).collect();
        let record_len: usize = widths.iter().map(|&width| usize::from(width)).sum();
        let records = case.random(count * record_len);
        let (mut columns, mut offset) = (Vec::new(), 0);
        for width in widths.iter().map(|&width| usize::from(width)) {
            let lane = width.next_power_of_two();
            let padded =
                |record: &[u8]| [&record[offset..][..width], &[0; 3][..lane - width]].concat();
            let mut expected: Vec<u8> = records.chunks(record_len).flat_map(padded).collect();
            let mut column = case.random(count * lane);
            case.tier.extract(&records, FieldPosition { record_len, offset, width }, &mut column);
            case.starts_with(&column, &expected);
            // Arithmetic leaves anything in the padding.
            expected.chunks_mut(lane).for_each(|lane| case.rng.fill(&mut lane[width..]));
            columns.extend(expected);
            offset += width;
        }
        let mut out = case.random(records.len());
        case.tier.weave(&case.holding(&columns), count, &widths, &mut out);
        case.starts_with(&out, &records);
    });
}

#[test]
fn accumulate_gives_wrapping_running_sums() {
    for_each_case(|case| {
        for lane in [1, 2, 4, 8] {
            let (start, mut column) = (case.rng.u64(..), case.random(case.len * lane));
            let (mut sum, mut expected) = (start, Vec::new());
            for value in column.chunks(lane) {
                sum = sum
                    .wrapping_add(value.iter().rfold(0, |all, &byte| all << 8 | u64::from(byte)));
                expected.extend(&sum.to_le_bytes()[..lane]);
            }
            case.tier.accumulate(&mut column, lane, start);
            case.starts_with(&column, &expected);
        }
    });
}
