//! Any bytes decode or fail, and alike however they are cut. The last byte picks tier and cuts.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((&control, compressed)) = input.split_last() {
        // A copy ends where its allocation does, so that the sanitizer sees a read past it.
        huff_fuzz::decode_every_way(&Box::<[u8]>::from(compressed), control);
    }
});
