//! The tests of huff-core's kernels alone, for `scripts/javascript.sh` to run on the simd128 tier. A
//! test program with no host takes no filter, and shows a failure only by its trap.

#![allow(unused, reason = "the rest of the crate is left out")]

#[path = "../../crates/huff-core/src/arch/mod.rs"]
mod arch;
#[path = "../../crates/huff-core/src/sequence.rs"]
mod sequence;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn has_the_tier();
}

/// Its name sorts after `arch`, so it runs last.
#[test]
fn the_tier_was_among_those_tested() {
    assert!(arch::supported_tiers().eq(["simd128", "scalar"]));
    has_the_tier();
}
