//! Format version 4, which is written only on request, and its columns.

use std::num::NonZeroUsize;

use fastrand::Rng;
use huff_core::internal::{Outliner, sliced};
use huff_core::{DecodeOptions, Encoder, Filter, Format, Method, Options, decompress};

use crate::rows::{self, ODD_FIELDS};
use crate::{flushed, round_trip};

fn version_4() -> Options {
    Options::default().with_format(Format::HuffV4)
}

/// How many bytes of a frame's data are in columns.
fn in_columns(compressed: &[u8]) -> usize {
    let (mut outliner, mut len) = (Outliner::new(DecodeOptions::default()), 0);
    let each = |block: huff_core::internal::Outline| {
        len += if block.kind == "columns" { block.uncompressed_len } else { 0 };
    };
    outliner.feed(compressed, each).unwrap();
    len
}

/// The size of `raw` in version 4, in percent of that in version 2.
#[track_caller]
fn percent(raw: &[u8], level: u32) -> usize {
    let [new, old] =
        [version_4(), Options::default()].map(|it| round_trip(raw, it.with_level(level)));
    100 * new.len() / old.len()
}

fn prose(rng: &mut Rng, len: usize) -> Vec<u8> {
    let words = [
        "the ", "rain ", "fell, ", "and ", "nobody ", "came.\n", "slowly ", "over ", "a ", "hill ",
    ];
    let words = std::iter::repeat_with(|| words[rng.u32(..10) as usize]);
    words.flat_map(str::bytes).take(len).collect()
}

#[test]
fn levels_2_to_9_write_it_on_request() {
    let raw = rows::separated(&rows::sales(400), ",", "\n");
    for level in 2..=9 {
        let [new, old] =
            [version_4(), Options::default()].map(|it| round_trip(&raw, it.with_level(level)));
        assert_eq!(
            [(new[4], in_columns(&new)), (old[4], in_columns(&old))],
            [(4, raw.len()), (2, 0)]
        );
    }
}

#[test]
fn level_1_and_the_other_methods_are_refused_by_name() {
    for options in [version_4().with_level(1), version_4().with_method(Method::Words)] {
        let message = options.validate().unwrap_err().to_string();
        assert!(message.contains("format v4"), "{message}");
    }
}

#[test]
fn every_dialect_gains_wherever_it_starts_and_ends() {
    for (name, raw) in rows::dialects(&rows::sales(1000)) {
        for cut in [0, 11, 30, 47] {
            let percent = percent(&raw[cut..raw.len() - cut], 2);
            assert!(percent < 62, "{name}, less {cut} bytes: {percent}%");
        }
    }
}

#[test]
fn a_spreadsheets_table_takes_about_as_much_as_a_clean_one() {
    let rows = rows::sales(3000);
    let [clean, saved] = [rows::separated(&rows, ",", "\n"), rows::spreadsheet(&rows)]
        .map(|raw| round_trip(&raw, version_4()).len());
    assert!(saved < clean + clean / 50, "{saved} against {clean}");
}

#[test]
fn a_row_that_does_not_fit_costs_only_itself() {
    let mut rows = rows::sales(1500);
    rows[700][4] = "@".into();
    for (name, raw) in
        [("table", rows::separated(&rows, ",", "\n")), ("JSON", rows::json(&rows, ",", "\n"))]
    {
        let at = raw.iter().position(|&byte| byte == b'@').unwrap();
        let with =
            |field: &[u8]| round_trip(&[&raw[..at], field, &raw[at + 1..]].concat(), version_4());
        let clean = with(b"1.00").len();
        for field in ODD_FIELDS {
            let more = with(field).len().saturating_sub(clean);
            assert!(more < 200 + 2 * field.len(), "{name}, {}: {more}", field.escape_ascii());
        }
    }
}

#[test]
fn missing_and_reordered_keys_still_gain() {
    let mut rng = Rng::with_seed(3);
    let object = |row: &Vec<String>| {
        let members =
            rows::HEADER.iter().zip(row).map(|(key, value)| format!("\"{key}\":\"{value}\""));
        let mut members: Vec<_> = members.collect();
        match rng.u8(..8) {
            0 => drop(members.remove(3)),
            1 => members.swap(2, 5),
            _ => {}
        }
        format!("{{{}}}\n", members.join(","))
    };
    let raw: String = rows::sales(2000).iter().map(object).collect();
    assert!(percent(raw.as_bytes(), 2) < 65);
}

#[test]
fn mutated_rows_restore_exactly() {
    let (dialects, mut won) = (rows::dialects(&rows::sales(300)), 0);
    for seed in 0..260 {
        let mut rng = Rng::with_seed(seed);
        let mut raw = dialects[seed as usize % dialects.len()].1.clone();
        for _ in 0..1 << rng.u8(..8) {
            let at = rng.u32(..raw.len() as u32 - 100) as usize;
            let odd = ODD_FIELDS[rng.u32(..ODD_FIELDS.len() as u32) as usize];
            let field =
                at + raw[at..].iter().take(50).take_while(|it| it.is_ascii_alphanumeric()).count();
            match rng.u8(..4) {
                0 => raw[at] = rng.u8(..),
                1 => drop(raw.drain(at..at + rng.u32(..20) as usize)),
                _ => drop(raw.splice(at..field, odd.iter().copied())),
            }
        }
        won += usize::from(
            in_columns(&round_trip(&raw, version_4().with_level(2 + seed as u32 % 3))) > 0,
        );
    }
    assert!(won > 200, "{won}");
}

#[test]
fn a_column_of_odd_fields_restores_exactly() {
    let mut rng = Rng::with_seed(5);
    for odd in ODD_FIELDS {
        let mut raw = Vec::new();
        for row in rows::sales(300) {
            let value = rng.u64(..) >> rng.u32(..64);
            raw.extend(
                format!("{},{value},{}", row.join(","), row[4].trim_end_matches('0')).bytes(),
            );
            raw.extend(if rng.u8(..8) == 0 { odd } else { b"" });
            raw.extend(if rng.u8(..20) == 0 { &b"\r\n"[..] } else { b"\n" });
        }
        assert_eq!(in_columns(&round_trip(&raw, version_4())), raw.len(), "{}", odd.escape_ascii());
    }
}

#[test]
fn utf_16_restores_exactly() {
    let text = String::from_utf8(rows::spreadsheet(&rows::sales(500))).unwrap();
    let raw: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(percent(&raw, 2) <= 100);
}

#[test]
fn higher_levels_predict_a_column_from_its_neighbour() {
    // Six countries take over 2.5 bits a row, unless the city tells them.
    let raw = rows::separated(&rows::sales(4000), ",", "\n");
    let [alone, predicted] =
        [2, 4].map(|level| round_trip(&raw, version_4().with_level(level)).len());
    assert!(predicted + 4000 * 2 / 8 < alone, "{predicted} against {alone}");
}

#[test]
fn what_has_no_columns_or_repeats_whole_keeps_its_size() {
    let mut rng = Rng::with_seed(1);
    let noise: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(300_000).collect();
    let log = rows::log(&rows::sales(60));
    let lines: Vec<_> = log.split_inclusive(|&byte| byte == b'\n').collect();
    let together = (0..3000).flat_map(|_| lines[rng.u32(..60) as usize].to_vec()).collect();
    for raw in [prose(&mut rng, 600_000), noise, together, log.repeat(100)] {
        let [new, old] = [version_4().with_window(1 << 20), Options::default().with_level(2)];
        let [new, old] = [new, old].map(|options| round_trip(&raw, options).len());
        // The headers are a few bytes longer.
        assert!(new <= old + old / 100 + 20, "{} bytes: {new} against {old}", raw.len());
    }
}

#[test]
fn flushed_lines_are_coded_as_in_version_2() {
    let raw = rows::log(&rows::sales(300));
    let [new, old] = [version_4(), Options::default().with_level(2)]
        .map(|options| flushed(raw.split_inclusive(|&byte| byte == b'\n'), options));
    assert_eq!(new[1..300], old[1..300]);
}

#[test]
fn a_filter_turns_columns_off() {
    let raw = rows::separated(&rows::sales(400), ",", "\n");
    assert_eq!(in_columns(&round_trip(&raw, version_4().with_filter(Filter::Off))), 0);
}

/// Prose, a table, more prose and a log, none of which starts at a piece.
fn archive() -> Vec<u8> {
    let (mut rng, rows) = (Rng::with_seed(2), rows::sales(9000));
    let (table, log) = (rows::separated(&rows, ",", "\n"), rows::log(&rows[..5000]));
    [prose(&mut rng, 290_000), table, prose(&mut rng, 300_000), log].concat()
}

#[test]
fn tables_are_found_among_other_data() {
    let raw = archive();
    let len = in_columns(&round_trip(&raw, version_4()));
    assert!((700_000..raw.len() - 500_000).contains(&len), "{len} of {}", raw.len());
}

#[test]
fn flushes_may_mix_columns_with_blocks_that_keep_state() {
    let raw = rows::log(&rows::sales(3000));
    let mut rest = &raw[..];
    let pieces = [300, 90, 20_000, 200, 5000, 40_000, 70].into_iter().cycle();
    let pieces =
        pieces.map_while(|len| rest.split_off(..len.min(rest.len())).filter(|it| !it.is_empty()));
    let compressed = flushed(pieces, version_4()).concat();
    assert!(in_columns(&compressed) > raw.len() / 2 && decompress(&compressed).unwrap() == raw);
}

#[test]
fn a_search_in_slices_changes_no_byte() {
    let (raw, options) = (archive(), version_4().with_level(4));
    let (mut encoder, mut rest, mut compressed) = (Encoder::new(options), &raw[..], Vec::new());
    while !rest.is_empty() {
        rest = &rest[sliced::buffer(&mut encoder, rest)..];
        while !sliced::search_ahead(&mut encoder, NonZeroUsize::new(5000).unwrap()) {}
        match rest {
            [] => encoder.finish().unwrap(),
            _ => encoder.flush().unwrap(),
        }
        compressed.extend_from_slice(encoder.pending());
        encoder.consume(usize::MAX);
    }
    assert!(compressed == round_trip(&raw, options));
}

#[test]
fn thousands_of_columns_gain_too() {
    let mut rng = Rng::with_seed(4);
    let cell = |at: u32| {
        format!("{}{}", at % 3000 * 7919 + rng.u32(..4), if at % 3000 == 2999 { '\n' } else { ',' })
    };
    let raw: String = (0..3000 * 40).map(cell).collect();
    assert!(percent(raw.as_bytes(), 2) < 70);
}

#[test]
fn endless_lines_and_ever_new_shapes_restore_exactly() {
    let mut rng = Rng::with_seed(6);
    let table = rows::separated(&rows::sales(3000), ",", "\n");
    let mut word = |len| std::iter::repeat_with(|| rng.lowercase()).take(len).collect::<String>();
    let lines: String = (0..20_000).map(|id| format!("{id} {} {id}\n", word(12))).collect();
    let keys: String = (0..20_000).map(|id| format!("{{\"{}\":{id}}}", word(6))).collect();
    let array = format!("{}[{}]", keys.repeat(2), "1,22,".repeat(20_000));
    let long_row = [&table, &b",".repeat(100_000)[..], &table, &table].concat();
    for raw in [lines.as_bytes(), keys.as_bytes(), array.as_bytes(), &long_row] {
        assert!(percent(raw, 2) <= 101);
    }
}
