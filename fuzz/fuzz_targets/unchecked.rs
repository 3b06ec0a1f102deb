//! As `decode`, with every checksum counting as right.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::decode_unchecked(input));
