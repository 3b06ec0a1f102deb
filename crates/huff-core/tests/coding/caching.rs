//! Level 1 keeps a code or a filter from block to block, and drops it when the data changes.

use fastrand::Rng;
use huff_core::internal::batch::EncodeSplitter;
use huff_core::*;

use crate::jobs::in_batches;
use crate::levels::pieces;
use crate::{data, flushed, round_trip};

const BLOCK: usize = 4096;

fn small_blocks() -> Options {
    Options::default().with_block_size(BLOCK)
}

fn floats(rng: &mut Rng, len: usize) -> Vec<u8> {
    data::weights(rng, len / 4).iter().flat_map(|x| x.to_le_bytes()).collect()
}

/// Kinds of data that get one Huffman code, planes or runs, or are stored.
fn kinds(rng: &mut Rng, len: usize) -> [Vec<u8>; 6] {
    [
        data::text(rng, len),
        data::uniform(rng, len, 4),
        data::uniform(rng, len, 256),
        floats(rng, len),
        data::walk(rng, len, 2, 40),
        data::sparse(rng, len),
    ]
}

#[test]
fn blocks_of_like_data_repeat_one_table() {
    let raw = data::text(&mut Rng::with_seed(1), 60 * BLOCK);
    let blocks = flushed(raw.chunks(BLOCK), small_blocks().with_filter(Filter::Off));
    // After a header whose length may differ, 90 values take well over 30 bytes of table.
    let repeats = blocks[1..60].array_windows().filter(|[a, b]| a[8..38] == b[8..38]).count();
    assert!(repeats > 50, "{repeats}");
}

#[test]
fn a_value_that_the_cached_code_lacks_comes_back_from_any_position() {
    let rng = &mut Rng::with_seed(2);
    for mut raw in [data::text(rng, 6 * BLOCK), floats(rng, 6 * BLOCK)] {
        for at in (5 * BLOCK..6 * BLOCK).step_by(97).chain([6 * BLOCK - 1]) {
            let was = std::mem::replace(&mut raw[at], 0xF1);
            round_trip(&raw, small_blocks());
            let short_blocks = flushed(raw.chunks(BLOCK), Options::default()).concat();
            assert!(decompress(&short_blocks).unwrap() == raw);
            raw[at] = was;
        }
    }
}

#[test]
fn data_takes_as_little_after_another_kind_as_on_its_own() {
    let kinds = kinds(&mut Rng::with_seed(3), 5 * BLOCK);
    for options in [small_blocks(), Options::default()] {
        let last_len = |parts: &[&Vec<u8>]| {
            let blocks = flushed(parts.iter().flat_map(|part| part.chunks(BLOCK)), options);
            assert!(
                decompress(&blocks.concat()).is_ok_and(|raw| raw.ends_with(parts[parts.len() - 1]))
            );
            blocks.iter().rev().skip(1).take(5).map(Vec::len).sum::<usize>()
        };
        for (second, after) in kinds.iter().enumerate() {
            let alone = last_len(&[after]);
            for (first, before) in kinds.iter().enumerate() {
                let len = last_len(&[before, after]);
                assert!(len <= alone + alone / 25, "{second} after {first}: {len} for {alone}");
            }
        }
    }
}

#[test]
fn jobs_cache_what_the_sequential_encoder_does() {
    let rng = &mut Rng::with_seed(4);
    let raw = [kinds(rng, 70_000), kinds(rng, 60_000)].concat().concat();
    for block_size in [1024, 3000, BLOCK, 32 << 10, 50_000, 200_000, 300_000] {
        let options = Options::default().with_block_size(block_size);
        // A flush between two full blocks ends a job, though it cuts no block.
        let whole_blocks = raw.chunks(5 * block_size).collect();
        for parts in [vec![&raw[..]], whole_blocks, pieces(rng, &raw, 100_000)] {
            let expected = flushed(parts.clone(), options).concat();
            assert!(decompress(&expected).unwrap() == raw);
            let compressed = in_batches(EncodeSplitter::from(options), parts, 100_000);
            assert!(compressed == (expected, Ok(())), "blocks of {block_size}");
        }
    }
}

#[test]
fn a_compressor_caches_nothing_from_its_last_frame() {
    let mut compressor = Compressor::new(small_blocks());
    for raw in kinds(&mut Rng::with_seed(5), 8 * BLOCK) {
        for part in [&raw[BLOCK..], &raw[..3000], &raw[..2 * BLOCK]] {
            assert!(compressor.compress(part).unwrap() == round_trip(part, small_blocks()));
        }
    }
}
