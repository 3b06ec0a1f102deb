use fastrand::Rng;
use huff_core::*;

use crate::{data, round_trip};

fn percent(raw: &[u8], filter: Filter) -> f64 {
    100.0 * round_trip(raw, Options::default().with_filter(filter)).len() as f64 / raw.len() as f64
}

#[test]
fn every_filter_restores_any_bytes() {
    let rng = &mut Rng::with_seed(1);
    for &filter in Filter::ALL {
        for len in (0..20).chain([63, 64, 65, 511, 1024, 1031, 4099, 32_768, 40_003]) {
            for _ in 0..4 {
                round_trip(&data::any(rng, len), Options::default().with_filter(filter));
            }
        }
    }
}

#[test]
fn nan_payloads_subnormals_and_signed_zeros_keep_their_bits() {
    let rng = &mut Rng::with_seed(2);
    let mut special = || {
        let (sign, payload) = (rng.u32(..2) << 31, rng.u32(..1 << 23) >> rng.u8(..24));
        (sign | [0, 0x7F80_0000][rng.usize(..2)] | payload).to_le_bytes()
    };
    let raw: Vec<u8> = (0..20_000).flat_map(|_| special()).collect();
    for &filter in Filter::ALL {
        assert!(percent(&raw, filter) < 101.0);
    }
}

#[test]
fn auto_does_as_well_as_the_right_filter_at_any_alignment() {
    let rng = &mut Rng::with_seed(3);
    let floats = data::weights(rng, 65_536);
    let steps = (0..2000).flat_map(|_| vec![rng.u8(..); rng.usize(20..200)]).collect();
    let cases: [(Vec<u8>, Filter); 10] = [
        (floats.iter().flat_map(|x| x.to_le_bytes().into_iter().skip(2)).collect(), Filter::Float2),
        (floats.iter().flat_map(|x| x.to_le_bytes()).collect(), Filter::Float4),
        (floats.iter().flat_map(|&x| (f64::from(x) / 1.1).to_le_bytes()).collect(), Filter::Float8),
        (data::walk(rng, 1 << 17, 1, 6), Filter::Delta1),
        (steps, Filter::Delta1),
        (data::walk(rng, 1 << 17, 2, 40), Filter::Delta2),
        (data::walk(rng, 1 << 17, 2, 1500), Filter::Delta2),
        (data::walk(rng, 1 << 17, 4, 1000), Filter::Delta4),
        (data::walk(rng, 1 << 17, 8, 100), Filter::Delta8),
        (data::sparse(rng, 1 << 17), Filter::Runs),
    ];
    for (case, (raw, filter)) in cases.iter().enumerate() {
        let named = percent(raw, *filter);
        assert!(named < 0.95 * percent(raw, Filter::Off), "case {case}");
        for head in 0..8 {
            let shifted = [&[0xAB; 8][..head], raw].concat();
            let auto = percent(&shifted, Filter::Auto);
            assert!(
                auto < named + 0.5,
                "case {case}, {head} bytes in front: {auto} against {named}"
            );
        }
    }
}

/// Elements of `width` bytes, taken from each of `channels` in turn.
fn interleave(channels: &[Vec<u8>], width: usize) -> Vec<u8> {
    let frame = |at| channels.iter().flat_map(move |channel| &channel[at..at + width]);
    (0..channels[0].len()).step_by(width).flat_map(frame).copied().collect()
}

#[test]
fn auto_sees_through_channels_signs_and_padding() {
    const LEN: usize = 1 << 16;
    let rng = &mut Rng::with_seed(5);
    let mut sound = |channels: usize, width, step| {
        let walks: Vec<_> =
            (0..channels).map(|_| data::walk(rng, LEN / channels, width, step)).collect();
        interleave(&walks, width)
    };
    let (stereo, quad, deep) = (sound(2, 2, 30), sound(4, 2, 30), sound(2, 4, 3000));
    let light = data::walk(rng, LEN / 3, 1, 5);
    let tinted = |tint: u8| light.iter().map(|level| level.wrapping_add(tint)).collect();
    let picture = interleave(&[tinted(0), tinted(30), tinted(75)], 1);
    let signed = (0..LEN / 8).flat_map(|_| rng.i64(-700..700).to_le_bytes()).collect();
    // Zeros are as common in both bytes of a pair, and outweigh the other values' collisions.
    let mut field = |base: u8| if rng.u8(..5) < 2 { 0 } else { base + rng.u8(..64) };
    let padded = (0..LEN / 2).flat_map(|_| [field(1), field(100)]).collect();
    let cases: [(Vec<u8>, Filter); 6] = [
        (stereo, Filter::Delta4),
        (quad, Filter::Delta8),
        (deep, Filter::Delta8),
        (picture, Filter::Delta1),
        (signed, Filter::Delta8),
        (padded, Filter::Planes2),
    ];
    for (case, (raw, filter)) in cases.iter().enumerate() {
        for header_len in [0, 3, 44, 100] {
            let file = [&data::text(rng, header_len), &raw[..]].concat();
            let [auto, named, off] =
                [Filter::Auto, *filter, Filter::Off].map(|f| percent(&file, f));
            assert!(named < 0.95 * off, "case {case} has nothing to gain");
            assert!(auto < 1.03 * named, "case {case} after {header_len}: {auto} against {named}");
        }
    }
}

#[test]
fn auto_is_never_a_fifth_of_a_percent_larger_than_off() {
    let rng = &mut Rng::with_seed(4);
    for round in 0..400 {
        let len = 1 + (rng.usize(..70_000) >> rng.u8(..5));
        let raw = data::any(rng, len);
        assert!(percent(&raw, Filter::Auto) <= 1.002 * percent(&raw, Filter::Off), "round {round}");
    }
}

#[test]
fn a_few_bytes_and_then_a_million_of_one_take_under_two_thousand() {
    let raw = [&b"a header"[..], &vec![b'x'; 1_000_000]].concat();
    assert!(round_trip(&raw, Options::default()).len() < 2000);
}
