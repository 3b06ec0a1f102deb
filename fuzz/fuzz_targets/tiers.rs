//! Every tier writes the same bytes, reads them back, and makes the same of them once damaged.

#![no_main]

use huff_fuzz::{Dice, Plan, Scale, damage, decode_exactly, decode_in_steps, on_every_tier, seal};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut dice = Dice(input);
    let corruption = Dice(dice.bytes(6));
    let plan = Plan::new(&mut dice, Scale::Large);
    let mut compressed = on_every_tier(|| plan.encode(usize::MAX, 0));
    assert!(on_every_tier(|| decode_exactly(&compressed, plan.raw.len())).unwrap() == plan.raw);
    damage(&mut compressed, corruption);
    let compressed = seal(&compressed);
    let _same_everywhere = on_every_tier(|| decode_in_steps(&compressed, usize::MAX));
});
