//! Any data comes back under any options and flushes, and every way of coding it agrees.
//!
//! An execution holds the sequential coders against one other way, so that it stays short.

#![no_main]

use huff_core::internal::with_tier;
use huff_fuzz::{
    Dice, Plan, Scale, TIERS, decode_exactly, decode_in_steps, decode_splitter, in_batches,
};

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
    let step = step.max(plan.raw.len() / 256);
    with_tier(tier, || {
        let compressed = encode(&mut plan, way, step, room);
        let (raw, result) = match way {
            Way::ParallelDecoder => {
                in_batches(decode_splitter(), compressed.chunks(step * 3), step)
            }
            Way::OneShotDecoder => (decode_exactly(&compressed, plan.raw.len()).unwrap(), Ok(())),
            _ => decode_in_steps(&compressed, step),
        };
        assert_eq!(result, Ok(()));
        assert!(raw == plan.raw);
    });
});

fn encode(plan: &mut Plan, way: Way, step: usize, room: usize) -> Vec<u8> {
    match way {
        Way::OneShotDecoder | Way::ParallelDecoder => plan.encode(step, room),
        Way::CutWrites => {
            let compressed = plan.encode(usize::MAX, 0);
            assert!(plan.encode(step, room) == compressed, "the cuts change the stream");
            compressed
        }
        Way::OneShotEncoder => {
            let compressed = plan.compressor().compress(&plan.raw).unwrap();
            let parallel = in_batches(plan.splitter(), [&plan.raw[..]], step);
            assert!(parallel.0 == compressed, "the one-shot encoder differs");
            compressed
        }
        Way::ParallelEncoder => {
            let pieces = plan.flush_at_cuts();
            let pieces = pieces.iter().map(Vec::as_slice);
            let (compressed, _) = in_batches(plan.splitter(), pieces, step);
            assert!(plan.encode(usize::MAX, 0) == compressed, "the parallel encoder differs");
            compressed
        }
    }
}
