//! As `unchecked`, with all of its time for columns, deltas and version 4's far copies.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if input.starts_with(b"\xF5HUF\x04") {
        huff_fuzz::decode_unchecked(input);
    }
});
