//! Any data comes back under any options and flushes, and every way of coding it agrees.
//!
//! An execution holds the sequential coders against one other way, so that it stays short.

#![no_main]

use huff_core::Compressor;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter};
use huff_core::internal::with_tier;
use huff_fuzz::{Dice, Plan, Scale, TIERS, decode_exactly, decode_in_steps, in_batches, limits};

#[derive(Clone, Copy)]
enum Way {
    CutWrites,
    OneShotDecoder,
    OneShotEncoder,
    ParallelDecoder,
    ParallelEncoder,
}

const WAYS: [Way; 5] = [
    Way::CutWrites,
    Way::OneShotDecoder,
    Way::OneShotEncoder,
    Way::ParallelDecoder,
    Way::ParallelEncoder,
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let (tier, way) = (dice.pick(&TIERS), dice.pick(&WAYS));
    let [step, room] = [(); 2].map(|()| 1 + dice.magnitude(14));
    let mut plan = Plan::new(&mut dice, Scale::by_chance(input));
    // Single bytes of a long input would only take time.
    let step = step.max(plan.plain.len() / 256);
    with_tier(tier, || {
        let coded = encode(&mut plan, way, step, room);
        let (plain, result) = match way {
            Way::ParallelDecoder => {
                in_batches(DecodeSplitter::from(limits()), coded.chunks(step * 3), step)
            }
            Way::OneShotDecoder => (decode_exactly(&coded, plan.plain.len()).unwrap(), Ok(())),
            _ => decode_in_steps(&coded, step),
        };
        assert_eq!(result, Ok(()));
        assert!(plain == plan.plain);
    });
});

fn encode(plan: &mut Plan, way: Way, step: usize, room: usize) -> Vec<u8> {
    match way {
        Way::OneShotDecoder | Way::ParallelDecoder => plan.encode(step, room),
        Way::CutWrites => {
            let coded = plan.encode(usize::MAX, 0);
            assert!(plan.encode(step, room) == coded, "the cuts change the stream");
            coded
        }
        Way::OneShotEncoder => {
            let coded = Compressor::new(plan.options).compress(&plan.plain).unwrap();
            let parallel = in_batches(EncodeSplitter::from(plan.options), [&plan.plain[..]], step);
            assert!(parallel.0 == coded, "the one-shot encoder differs");
            coded
        }
        Way::ParallelEncoder => {
            let pieces = plan.flush_at_cuts();
            let pieces = pieces.iter().map(Vec::as_slice);
            let (coded, _) = in_batches(EncodeSplitter::from(plan.options), pieces, step);
            assert!(plan.encode(usize::MAX, 0) == coded, "the parallel encoder differs");
            coded
        }
    }
}
