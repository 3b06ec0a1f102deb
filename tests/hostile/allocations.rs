//! The promises about memory on intact streams: warm one-shot coders allocate nothing, and
//! streaming ones give back what a burst took.

use huff_core::{
    Compressor, Decoder, Decompressor, Dictionary, Encoder, Filter, Method, Options,
    max_compressed_len,
};

use crate::changes::{numbers, text};
use crate::memory::measure;

#[test]
fn warm_coders_allocate_nothing_under_any_method_filter_or_level() {
    let inputs = [text(70_000), numbers(70_000), text(300), vec![0; 40_000], Vec::new()];
    let methods = Method::ALL.iter().map(|&method| Options::default().with_method(method));
    let filters = Filter::ALL.iter().map(|&filter| Options::default().with_filter(filter));
    // A numeric model does allocate, and there is none without the automatic filter.
    let levels = (2..=9).map(|level| Options::default().with_level(level).with_filter(Filter::Off));
    let (mut compressed, mut restored) = (vec![0; max_compressed_len(70_000)], vec![0; 70_000]);
    let mut allocating = Vec::new();
    for options in methods.chain(filters).chain(levels) {
        let (mut compressor, mut decompressor) =
            (Compressor::new(options), Decompressor::default());
        let mut round = || {
            inputs.each_ref().map(|raw| {
                let (len, encoding) = measure(|| compressor.compress_into(raw, &mut compressed));
                let compressed = &compressed[..len.unwrap()];
                let (len, decoding) =
                    measure(|| decompressor.decompress_into(compressed, &mut restored));
                assert!(restored[..len.unwrap()] == raw[..]);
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

#[test]
fn warm_coders_allocate_nothing_for_a_message_even_where_dictionaries_alternate() {
    let all = text(60_000);
    let (samples, unseen) = all.split_at(40_000);
    let trained = Dictionary::train(&samples.chunks(100).collect::<Vec<_>>(), 4096).unwrap();
    let raw_content = Dictionary::from_bytes(&samples[..5000]).unwrap();
    let (mut compressed, mut restored) = (vec![0; max_compressed_len(20_000)], vec![0; 20_000]);
    for level in 2..=9 {
        let options = Options::default().with_level(level).with_short_frames(true);
        let new = || Compressor::new(options);
        let mut compressors =
            [new(), new().with_dictionary(&trained), new().with_dictionary(&raw_content)];
        let mut decompressor =
            Decompressor::default().with_dictionary(&trained).with_dictionary(&raw_content);
        let mut round = || {
            for raw in [0, 1, 70, 340, 2048, 20_000].map(|len| &unseen[..len]) {
                for compressor in &mut compressors {
                    let len = compressor.compress_into(raw, &mut compressed).unwrap();
                    let len = decompressor.decompress_into(&compressed[..len], &mut restored);
                    assert!(restored[..len.unwrap()] == *raw);
                }
            }
        };
        // Tables that were sent and those that are kept swap their memory, so warming takes two.
        let [cold, _, warm] = [(); 3].map(|()| measure(&mut round).1.allocations);
        assert!(cold > 0 && warm == 0, "level {level}: {cold}, then {warm}");
    }
}

/// What an encoder and its decoder hold once they have passed `messages`, in packets.
fn held_after(messages: &[&[u8]], options: Options) -> usize {
    let (_pair, usage) = measure(|| {
        let (mut encoder, mut decoder) = (Encoder::new(options), Decoder::default());
        for mut message in messages.iter().copied() {
            while !message.is_empty() {
                message = &message[encoder.encode(message, &mut []).unwrap().read..];
                if message.is_empty() {
                    encoder.flush().unwrap();
                }
                while let Some(packet) = encoder.pending().chunks(1500).next() {
                    let read = decoder.decode(packet, &mut []).unwrap().read;
                    encoder.consume(read);
                    decoder.consume(usize::MAX);
                }
            }
        }
        assert_eq!(decoder.total_out(), encoder.total_in());
        (encoder, decoder)
    });
    usage.held
}

#[test]
fn a_bursts_memory_is_given_back_after_a_few_small_messages() {
    let (burst, small) = ([text(300_000), numbers(300_000)].concat(), text(200));
    let messages = [&burst[..], &small, &small, &small, &small, &small];
    let connection = Options::default().with_level(2).with_window(64 << 10);
    for (options, at_first, at_rest) in [(Options::default(), 16, 16), (connection, 64, 256)] {
        let [busy, first, rest] = [0..1, 1..6, 0..6].map(|n| held_after(&messages[n], options));
        assert!(first <= at_first << 10 && rest <= at_rest << 10, "{first}, {rest}: {options:?}");
        assert!(busy > rest + (64 << 10), "{busy}, {rest}: {options:?}");
    }
}
