//! Jobs give what the sequential coders give, wherever the input pauses.

use fastrand::Rng;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Job, Splitter};
use huff_core::*;

use crate::jobs::in_batches;
use crate::levels::{SPAN, pieces};
use crate::{data, flushed, round_trip};

fn decoder() -> DecodeSplitter {
    DecodeOptions::default().into()
}

#[test]
fn jobs_write_and_read_the_bytes_of_the_sequential_coders() {
    let rng = &mut Rng::with_seed(1);
    let raw = data::repetitive(rng, 2 * SPAN + 70_000);
    let level = Options::default().with_level(2).with_index(true);
    for (options, longest) in [
        (Options::default(), 400_000),
        (level, usize::MAX),
        (level, 900_000),
        (level.with_window(1024).with_block_size(3000), 400_000),
        (level.with_level(3).with_window(70_000).with_block_size(SPAN), 20_000),
    ] {
        let parts = pieces(rng, &raw, longest);
        let expected = flushed(parts.clone(), options).concat();
        let compressed = in_batches(EncodeSplitter::from(options), parts, 100_000);
        assert!(compressed == (expected.clone(), Ok(())), "{options:?}");
        for longest in [usize::MAX, 100_000, 1000] {
            let restored = in_batches(decoder(), pieces(rng, &expected, longest), 30_000);
            assert!(restored == (raw.clone(), Ok(())), "{options:?}");
        }
    }
}

#[test]
fn a_job_is_a_span_and_needs_no_other() {
    fn lengths(mut splitter: impl Splitter, mut input: &[u8]) -> Vec<usize> {
        let mut lengths = Vec::new();
        while splitter.is_open() {
            let room = splitter.room();
            let len = room.len().min(input.len());
            room[..len].copy_from_slice(input.split_off(..len).unwrap());
            splitter.commit(len);
            if len == 0 {
                splitter.finish();
            }
            while let Some(mut job) = splitter.split(&mut Vec::new()) {
                job.run(&mut Default::default());
                assert!(splitter.join(&mut job));
                lengths.push(job.output().len());
            }
        }
        lengths
    }
    let raw = data::repetitive(&mut Rng::with_seed(2), 2 * SPAN + 5);
    let options = Options::default().with_level(2);
    let compressed = round_trip(&raw, options);
    assert_eq!(lengths(decoder(), &compressed), [SPAN, SPAN, 5]);
    let encoded = lengths(EncodeSplitter::from(options), &raw);
    assert_eq!((encoded.len(), encoded.iter().sum()), (3, compressed.len()));
}

#[test]
fn jobs_over_joined_versions_release_the_data_before_damage_and_no_more() {
    let rng = &mut Rng::with_seed(3);
    let raw = data::repetitive(rng, 120_000);
    let frames = raw.chunks(30_000).zip([2, 1, 4, 2]).map(|(part, level)| {
        let options = Options::default().with_level(level).with_block_size(4096);
        flushed(pieces(rng, part, 9000), options).concat()
    });
    let honest = frames.collect::<Vec<_>>().concat();
    assert!(in_batches(decoder(), pieces(rng, &honest, 3000), 999) == (raw, Ok(())));
    for _ in 0..40 {
        let mut compressed = honest.clone();
        compressed[data::below(rng, honest.len())] ^= rng.u8(1..);
        let mut expected = Vec::new();
        let error = std::io::copy(&mut io::read::HuffDecoder::new(&compressed[..]), &mut expected);
        let (released, outcome) =
            in_batches(decoder(), pieces(rng, &compressed, 20_000), usize::MAX);
        assert_eq!(outcome.unwrap_err().to_string(), error.unwrap_err().to_string());
        assert!(released == expected);
    }
}
