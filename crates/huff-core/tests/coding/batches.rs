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
    let plain = data::repetitive(rng, 2 * SPAN + 70_000);
    let level = Options::default().with_level(2).with_index(true);
    for (options, longest) in [
        (Options::default(), 400_000),
        (level, usize::MAX),
        (level, 900_000),
        (level.with_window(1024).with_block_size(3000), 400_000),
        (level.with_level(3).with_window(70_000).with_block_size(SPAN), 20_000),
    ] {
        let parts = pieces(rng, &plain, longest);
        let expected = flushed(parts.clone(), options).concat();
        let coded = in_batches(EncodeSplitter::from(options), parts, 100_000);
        assert!(coded == (expected.clone(), Ok(())), "{options:?}");
        for longest in [usize::MAX, 100_000, 1000] {
            let restored = in_batches(decoder(), pieces(rng, &expected, longest), 30_000);
            assert!(restored == (plain.clone(), Ok(())), "{options:?}");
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
    let plain = data::repetitive(&mut Rng::with_seed(2), 2 * SPAN + 5);
    let options = Options::default().with_level(2);
    let coded = round_trip(&plain, options);
    assert_eq!(lengths(decoder(), &coded), [SPAN, SPAN, 5]);
    let encoded = lengths(EncodeSplitter::from(options), &plain);
    assert_eq!((encoded.len(), encoded.iter().sum()), (3, coded.len()));
}

#[test]
fn jobs_over_joined_versions_release_the_data_before_damage_and_no_more() {
    let rng = &mut Rng::with_seed(3);
    let plain = data::repetitive(rng, 120_000);
    let frames = plain.chunks(30_000).zip([2, 1, 4, 2]).map(|(part, level)| {
        let options = Options::default().with_level(level).with_block_size(4096);
        flushed(pieces(rng, part, 9000), options).concat()
    });
    let honest = frames.collect::<Vec<_>>().concat();
    assert!(in_batches(decoder(), pieces(rng, &honest, 3000), 999) == (plain, Ok(())));
    for _ in 0..40 {
        let mut coded = honest.clone();
        coded[data::below(rng, honest.len())] ^= rng.u8(1..);
        let mut expected = Vec::new();
        let error = std::io::copy(&mut io::read::HuffDecoder::new(&coded[..]), &mut expected);
        let (released, outcome) = in_batches(decoder(), pieces(rng, &coded, 20_000), usize::MAX);
        assert_eq!(outcome.unwrap_err().to_string(), error.unwrap_err().to_string());
        assert!(released == expected);
    }
}
