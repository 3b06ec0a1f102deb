//! As `decode`, with the checksums made right.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((&control, compressed)) = input.split_last() {
        huff_fuzz::decode_every_way(&huff_fuzz::seal(compressed), control);
    }
});
