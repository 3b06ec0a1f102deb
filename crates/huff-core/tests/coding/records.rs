//! Numeric data from level 2. Each size is held against the bits that went into the data.

use fastrand::Rng;
use huff_core::internal::{Outline, Outliner};
use huff_core::{Error, Filter, Layout, Method, Options, decompress};

use crate::data::{self, channels};
use crate::{flushed, round_trip};

fn level_2() -> Options {
    Options::default().with_level(2)
}

fn outline(compressed: &[u8]) -> Vec<Outline> {
    let (mut outliner, mut blocks) = (Outliner::new(Default::default()), Vec::new());
    outliner.feed(compressed, |block| blocks.push(block)).unwrap();
    blocks
}

/// The model of each block.
fn models(compressed: &[u8]) -> Vec<Option<String>> {
    outline(compressed).into_iter().map(|block| block.model).collect()
}

/// `count` records of fields of `width` bytes, whose values come from `next`.
fn records<const N: usize>(
    count: usize,
    width: usize,
    mut next: impl FnMut() -> [i64; N],
) -> Vec<u8> {
    let values = (0..count).flat_map(|_| next());
    values.flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect()
}

/// Data for each step: its name, the bytes, and the random bits in each record.
fn kinds(rng: &mut Rng, count: usize) -> Vec<(&'static str, Vec<u8>, usize)> {
    let (mut time, mut position, mut speed, mut grey) = (1 << 60, 0, 0, 0);
    let step = |value: &mut i64, by| {
        *value += by;
        *value
    };
    let list: Vec<i64> = (0..64).map(|_| rng.i64(..) >> 4).collect();
    vec![
        ("4 integer", records(count, 4, || [rng.i64(-4096..4096)]), 13),
        ("8 delta / 60000", records(count, 8, || [step(&mut time, 60_000 * rng.i64(0..32))]), 5),
        (
            "3 delta2",
            records(count, 3, || [step(&mut position, step(&mut speed, rng.i64(-32..=32)))]),
            6,
        ),
        ("8 palette", records(count, 8, || [list[data::below(rng, 64)]]), 6),
        (
            "relative",
            records(count, 2, || {
                let left = step(&mut grey, rng.i64(-64..64));
                [left, left + 9000 + rng.i64(0..4)]
            }),
            7 + 3,
        ),
    ]
}

#[test]
fn each_step_is_found_behind_any_header() {
    const COUNT: usize = 16_000;
    let rng = &mut Rng::with_seed(1);
    for (step, raw, bits) in kinds(rng, COUNT) {
        for header in [0, 1, 6, 44, 99] {
            let compressed = round_trip(&[&data::text(rng, header), &raw[..]].concat(), level_2());
            let (found, limit) = (models(&compressed), COUNT * bits / 8 * 21 / 20 + 700);
            assert!(
                compressed.len() < limit,
                "{step}, {header}: {} bytes, {found:?}",
                compressed.len()
            );
            assert!(header > 0 || found[0].as_ref().unwrap().contains(step), "{step}: {found:?}");
        }
    }
}

#[test]
fn every_record_length_up_to_128_is_found() {
    for record_len in 1..=128 {
        let rng = &mut Rng::with_seed(record_len as u64);
        let raw = channels(rng, record_len, 400.max(8000 / record_len));
        let compressed = round_trip(&raw[record_len / 2..], level_2());
        let model = models(&compressed).remove(0).unwrap_or_default();
        assert!(model.starts_with(&format!("{record_len}-byte")), "{record_len}: {model}");
        assert!(compressed.len() < raw.len() * 2 / 5, "{model}: {} bytes", compressed.len());
    }
}

#[test]
fn a_layout_reaches_records_too_long_for_the_search() {
    let raw = channels(&mut Rng::with_seed(2), 251, 500);
    for layout in ["251", "u8x251"] {
        let compressed = round_trip(&raw, level_2().with_layout(layout.parse().unwrap()));
        assert!(compressed.len() < raw.len() / 3, "{layout}: {} bytes", compressed.len());
    }
}

#[test]
fn a_wrong_layout_restores_any_bytes() {
    let lists = ["f64", "i24x2", "u32,c7,bf16,i8", "c5x3,u64", "f32x64"].map(String::from);
    for (seed, layout) in (0..).zip((1..=256).map(|len| len.to_string()).chain(lists)) {
        let (rng, layout) = (&mut Rng::with_seed(seed), layout.parse::<Layout>().unwrap());
        let len = 14 * layout.record_len() + data::below(rng, 6000);
        round_trip(&data::any(rng, len), level_2().with_layout(layout));
    }
}

#[test]
fn data_that_changes_its_kind_gets_a_model_for_each() {
    let rng = &mut Rng::with_seed(3);
    let parts = [channels(rng, 3, 50_000), data::text(rng, 1 << 17), channels(rng, 16, 9000)];
    let raw: Vec<u8> = parts.iter().flat_map(|part| &part[..1 << 17]).copied().collect();
    let found = models(&round_trip(&raw, level_2().with_block_size(1 << 17)));
    let lens: Vec<_> = found.iter().map(|model| model.as_ref()?.split('-').next()).collect();
    assert_eq!(lens, [Some("3"), None, Some("16")]);
}

#[test]
fn numbers_that_repeat_get_matches_and_others_a_model() {
    let rng = &mut Rng::with_seed(8);
    let (readings, fresh) = (channels(rng, 6, 3000), channels(rng, 6, 22_000));
    let raw: Vec<u8> =
        readings.iter().cycle().take(1 << 17).chain(&fresh[..1 << 17]).copied().collect();
    for level in [2, 3, 7] {
        let options = Options::default().with_level(level).with_block_size(1 << 17);
        let blocks = outline(&round_trip(&raw, options));
        assert!(blocks[0].compressed_len < readings.len() + 500, "level {level}: {blocks:?}");
        assert!(blocks[1].compressed_len < (1 << 17) / 4 + 500, "level {level}: {blocks:?}");
    }
}

#[test]
fn a_palette_that_overflows_starts_again_or_gives_way() {
    let rng = &mut Rng::with_seed(4);
    // The values in use drift, and at last nearly all of them are new.
    let value = |index: u64| {
        let key = index / 16 + if index < 90_000 { rng.u64(..16) } else { rng.u64(..1 << 20) };
        (Rng::with_seed(key).u64(..) >> 24).to_le_bytes()
    };
    let raw: Vec<u8> = (0..98_304).flat_map(value).collect();
    let found = models(&round_trip(&raw, level_2().with_block_size(1 << 16)));
    assert!(
        found[..10].iter().all(|model| model.as_ref().unwrap().contains("palette")),
        "{found:?}"
    );
}

#[test]
fn a_flush_every_8_kib_costs_little() {
    let rng = &mut Rng::with_seed(5);
    let wide = ("22 channels", channels(rng, 22, 12_000), 44);
    for (name, raw, _) in kinds(rng, 40_000).into_iter().chain([wide]) {
        let compressed = flushed(raw.chunks(8 << 10), level_2()).concat();
        assert!(decompress(&compressed).unwrap() == raw);
        let whole = round_trip(&raw, level_2()).len();
        assert!(
            compressed.len() < whole + whole / 12,
            "{name}: {} and {whole} bytes",
            compressed.len()
        );
    }
}

#[test]
fn blocks_of_any_length_follow_one_another() {
    let rng = &mut Rng::with_seed(6);
    for (name, raw, _) in kinds(rng, 20_000) {
        let mut rest = &raw[..];
        let piece = || {
            let most = 4 << rng.u8(..13);
            rest.split_off(..rest.len().min(1 + data::below(rng, most))).filter(|it| !it.is_empty())
        };
        let compressed = flushed(std::iter::from_fn(piece), level_2()).concat();
        assert!(decompress(&compressed).unwrap() == raw, "{name}");
    }
}

#[test]
fn noise_and_a_filter_that_is_off_get_no_model() {
    let rng = &mut Rng::with_seed(7);
    assert_eq!(models(&round_trip(&data::uniform(rng, 50_000, 200), level_2())), [None, None]);
    let off = level_2().with_filter(Filter::Off);
    assert_eq!(models(&round_trip(&channels(rng, 3, 9000), off)), [None]);
}

#[test]
fn layouts_parse_print_and_need_level_2() {
    for (text, record_len) in [("1", 1), ("256", 256), ("i24x2", 6), ("u32,u16x2,f32x2,c6", 22)] {
        let layout: Layout = text.parse().unwrap();
        assert_eq!((layout.record_len(), &*layout.to_string()), (record_len, text));
    }
    let many = ["u8"; 17].join(",");
    for text in ["", "0", "257", "-1", "u12", "u8x", "u8x0", "f64x33", "u8,,u8", "x2", "4,4", &many]
    {
        assert!(text.parse::<Layout>().is_err(), "{text}");
    }
    let options = Options::default().with_layout("f32".parse().unwrap());
    assert!(matches!(options.validate(), Err(Error::OptionOutOfRange { min: 2, .. })));
    let words = options.with_method(Method::Words).validate();
    assert!(matches!(words, Err(Error::OptionNotApplicable { option: "layout", .. })));
}
