//! Any data comes back under any options and flushes, and the cuts of the writes change no byte.

#![no_main]

use huff_core::Compressor;
use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter};
use huff_core::internal::with_tier;
use huff_fuzz::{Dice, Plan, TIERS, decode_in_steps, in_batches, limits};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let tier = dice.pick(&TIERS);
    let [write, room, read] = [(); 3].map(|()| 1 + dice.magnitude(18));
    let plan = Plan::new(&mut dice);
    // Single bytes of a long input would only take time.
    let write = write.max(plan.plain.len() / 1024);
    with_tier(tier, || {
        let coded = plan.encode(usize::MAX, 0);
        assert!(plan.encode(write, room) == coded, "the cuts change the stream");
        let (plain, result) = decode_in_steps(&coded, read);
        assert_eq!(result, Ok(()));
        assert!(plain == plan.plain);

        let parallel = in_batches(DecodeSplitter::from(limits()), &coded, read);
        assert!(parallel == (plain, Ok(())), "the parallel decoder differs");
        let whole = Compressor::new(plan.options).compress(&plan.plain).unwrap();
        let parallel = in_batches(EncodeSplitter::from(plan.options), &plan.plain, write);
        assert!(parallel == (whole, Ok(())), "the parallel encoder differs");
    });
});
