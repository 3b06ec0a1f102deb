//! Seeded combinations of options, data, flushes and threads, through every way of coding.
//!
//! A new option or format is one more draw in `case.rs`. A new encoder or decoder is one more entry in
//! `ways.rs`. `HUFF_SEEDS=100..2000 cargo test --test combinations` tries other seeds, and a failure
//! prints its own.

mod case;
#[allow(dead_code, reason = "it serves huff-core's tests too")]
#[path = "../../crates/huff-core/tests/coding/data.rs"]
mod data;
mod ways;

use std::ops::Range;

use case::Case;
use fastrand::Rng;

const SEEDS: Range<u64> = 0..48;
/// The seeds are shared among this many tests, which run side by side.
const PARTS: u64 = 4;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("HUFF_SEEDS") else { return SEEDS };
    let (start, end) = range.split_once("..").expect("HUFF_SEEDS is a range, such as 0..100");
    start.parse().unwrap()..end.parse().unwrap()
}

/// All encoders write the same stream, and all decoders restore it. Once it is damaged, they all give
/// the same prefix and the same error.
fn check(seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    let case = Case::draw(rng);
    println!("seed {seed}: {case:?}");
    let stream = ways::sequential_encoder(&case).unwrap();
    for (name, encode) in ways::ENCODERS {
        assert!(encode(&case).is_none_or(|other| other == stream), "the {name} encoder differs");
    }
    if !case.options.format().is_huff() {
        return assert!(ways::transfer(&case, &stream, case.threads) == (case.data.clone(), None));
    }
    // A second frame meets whatever the first one has left in the decoder.
    let (twice, data_twice) = (stream.repeat(2), case.data.repeat(2));
    for (name, decode) in ways::DECODERS {
        let (data, error) = decode(&case, &twice);
        assert_eq!(error, None, "the {name} decoder fails");
        assert!(data == data_twice, "the {name} decoder gives other data");
    }
    check_parts(rng, &case, &stream, true);
    assert!(ways::salvage(&case, &stream).unwrap() == (case.data.clone(), Vec::new()));

    let mut damaged = stream;
    let at = data::below(rng, damaged.len());
    damaged[at] ^= 1 << rng.u8(..8);
    println!("damaged at byte {at}");
    let outcomes = ways::DECODERS.iter().map(|(name, decode)| (name, decode(&case, &damaged)));
    let outcomes: Vec<_> = outcomes.collect();
    let (first_data, first_error) = &outcomes[0].1;
    assert!(case.data.starts_with(first_data));
    // A flipped bit can leave a block's data as it was.
    assert!(first_error.is_some() || *first_data == case.data);
    for (name, (data, error)) in &outcomes {
        assert_eq!(error, first_error, "the {name} decoder");
        assert!(data == first_data, "the {name} decoder gives another prefix");
    }
    check_parts(rng, &case, &damaged, false);
    check_salvage(&case, &damaged, first_data);
}

/// A seek gives the right bytes, or fails if the stream is not `intact`.
fn check_parts(rng: &mut Rng, case: &Case, stream: &[u8], intact: bool) {
    let mut read = ways::seeker(case, stream);
    for _ in 0..3 {
        let start = data::below(rng, case.data.len());
        let part = start..case.data.len().min(start + data::below(rng, 400_000));
        match read(part.clone()) {
            Ok(found) => assert!(found == case.data[part.clone()], "a seek to {part:?}"),
            Err(error) => assert!(!intact, "a seek to {part:?}: {error}"),
        }
    }
}

/// Salvage gives `prefix` at least, and no wrong byte outside the losses that it reports.
fn check_salvage(case: &Case, damaged: &[u8], prefix: &[u8]) {
    let Ok((found, losses)) = ways::salvage(case, damaged) else {
        return assert!(prefix.is_empty(), "salvage fails where decoding does not");
    };
    assert!(found.starts_with(prefix));
    if losses.iter().all(|loss| loss.exact) {
        let mut expected = case.data.clone();
        for loss in losses {
            expected[loss.plain.start as usize..loss.plain.end as usize].fill(0);
        }
        assert!(found == expected, "salvage gives wrong bytes");
    }
}

/// This seed has threads, and a later span that begins with a columns body.
#[test]
fn a_span_inherits_nothing_from_the_one_before_it() {
    check(96);
}

macro_rules! parts {
    ($($name:ident = $part:literal),*) => {$(
        #[test]
        fn $name() {
            seeds().filter(|seed| seed % PARTS == $part).for_each(check);
        }
    )*};
}

parts! {
    all_ways_agree_on_the_first_part = 0,
    all_ways_agree_on_the_second_part = 1,
    all_ways_agree_on_the_third_part = 2,
    all_ways_agree_on_the_fourth_part = 3
}
