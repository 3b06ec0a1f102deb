//! The promise that the one-shot coders allocate nothing once they are warm.

use huff_core::{Compressor, Decompressor, Filter, Method, Options, max_compressed_len};

use crate::changes::{numbers, text};
use crate::memory::measure;

#[test]
fn warm_coders_allocate_nothing_under_any_method_or_filter() {
    let inputs = [text(70_000), numbers(70_000), text(300), vec![0; 40_000], Vec::new()];
    let methods = Method::ALL.iter().map(|&method| Options::default().with_method(method));
    let filters = Filter::ALL.iter().map(|&filter| Options::default().with_filter(filter));
    let (mut coded, mut restored) = (vec![0; max_compressed_len(70_000)], vec![0; 70_000]);
    let mut allocating = Vec::new();
    for options in methods.chain(filters) {
        let (mut compressor, mut decompressor) =
            (Compressor::new(options), Decompressor::default());
        let mut round = || {
            inputs.each_ref().map(|plain| {
                let (len, encoding) = measure(|| compressor.compress_into(plain, &mut coded));
                let coded = &coded[..len.unwrap()];
                let (len, decoding) =
                    measure(|| decompressor.decompress_into(coded, &mut restored));
                assert!(restored[..len.unwrap()] == plain[..]);
                [encoding.allocations, decoding.allocations]
            })
        };
        let (cold, warm) = (round(), round());
        assert_ne!(cold, [[0; 2]; 5], "the allocator is not counting");
        if warm != [[0; 2]; 5] {
            allocating.push(format!("{options:?}: {warm:?}"));
        }
    }
    assert!(allocating.is_empty(), "{allocating:#?}");
}
