//! zlib's inflater restores what the gzip encoder writes, at any level and with any flushes.

#![no_main]

use std::io::Read;

use flate2::read::MultiGzDecoder;
use huff_core::internal::with_tier;
use huff_fuzz::{Dice, Plan, Scale, TIERS, Writes, in_batches};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let (tier, in_parallel) = (dice.pick(&TIERS), dice.byte() % 2 == 1);
    let [step, room] = [(); 2].map(|()| 1 + dice.magnitude(14));
    let mut plan = Plan::writing(Writes::Gzip, &mut dice, Scale::by_chance(input));
    let step = step.max(plan.raw.len() / 256);
    let compressed = with_tier(tier, || match in_parallel {
        true => {
            let pieces = plan.flush_at_cuts();
            in_batches(plan.splitter(), pieces.iter().map(Vec::as_slice), step).0
        }
        false => plan.encode(step, room),
    });
    assert!(plan.encode(usize::MAX, 0) == compressed, "the tier or the cuts change the stream");
    let mut raw = Vec::new();
    MultiGzDecoder::new(&compressed[..]).read_to_end(&mut raw).unwrap();
    assert!(raw == plan.raw);
});
