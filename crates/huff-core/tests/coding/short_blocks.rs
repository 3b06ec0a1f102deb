use fastrand::Rng;
use huff_core::*;

use crate::{data, flushed};

#[test]
fn any_flush_points_come_back() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..60 {
        let raw = data::any(rng, 80_000);
        let (mut rest, shift) = (&raw[..], rng.u8(..12));
        let options = Options::default().with_filter(if rng.bool() {
            Filter::Auto
        } else {
            *rng.choice(Filter::ALL).unwrap()
        });
        let pieces = std::iter::from_fn(|| {
            let len = (1 + (data::below(rng, 50_000) >> rng.u8(shift..12))).min(rest.len());
            rest.split_off(..len).filter(|piece| !piece.is_empty())
        });
        assert!(decompress(&flushed(pieces, options).concat()).unwrap() == raw);
    }
}

/// Both ends must agree on the kept table, whichever way each block between was written.
#[test]
fn a_table_is_reused_rightly_after_any_block_under_any_filter() {
    let rng = &mut Rng::with_seed(5);
    // No value is common enough here for `Filter::Runs`, which then leaves the block unfiltered.
    let (small, large) = (data::uniform(rng, 600, 100), data::uniform(rng, 3000, 100));
    for &filter in Filter::ALL {
        let options = Options::default().with_filter(filter).with_block_size(4096);
        for len in [1, 7, 40, 63, 300, 1023, 1024, 3000, 4096] {
            for between in [data::uniform(rng, len, 2), data::any(rng, len), data::any(rng, len)] {
                let pieces = [&large[..], &between, &large, &small, &between, &small];
                let restored = decompress(&flushed(pieces, options).concat());
                assert!(restored == Ok(pieces.concat()), "{filter:?}, {len} bytes between");
            }
        }
    }
}

#[test]
fn small_messages_cost_their_code_and_nine_bytes() {
    // Sixteen values take four bits. Not even one message alone would repay a table.
    let raw = data::uniform(&mut Rng::with_seed(2), 20_000, 16);
    let parts = flushed(raw.chunks(20), Options::default());
    let settled: usize = parts[100..1000].iter().map(Vec::len).sum();
    assert!((900 * 19..900 * 20).contains(&settled), "{settled}");
}

#[test]
fn the_table_follows_a_change_in_the_messages() {
    let rng = &mut Rng::with_seed(3);
    let raw = [data::text(rng, 100_000), data::uniform(rng, 200_000, 4)].concat();
    let parts = flushed(raw.chunks(200), Options::default());
    assert!(parts[1400].len() <= 9 + 200 * 3 / 8);
}

#[test]
fn a_larger_short_block_reuses_a_table_until_a_full_block_comes() {
    let raw = data::text(&mut Rng::with_seed(4), 32_768);
    let short = &raw[..4000];
    let parts = flushed([&raw, short, short, &raw, short], Options::default());
    assert!(parts[2].len() + 30 < parts[1].len());
    assert_eq!(parts[4].len(), parts[1].len());
}

#[test]
fn a_flush_with_nothing_buffered_writes_nothing() {
    let parts = flushed([&b""[..], b"data", b""], Options::default());
    assert!(parts[0].is_empty() && parts[2].is_empty());
}
