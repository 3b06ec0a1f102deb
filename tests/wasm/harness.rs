//! The checks that run in WebAssembly. `scripts/platforms.sh wasm` builds this file, and calls
//! [`run`] from node. A failed check prints its message and traps.

#[path = "../golden/generators.rs"]
mod generators;

use huff_core::{Compressor, DecodeOptions, Decoder, Decompressor, Error, Options};

/// Every file in `tests/golden/streams`, with its name: `RECIPE.GENERATOR.LENGTH.huff`.
const STREAMS: &[(&str, &[u8])] = include!(env!("STREAMS"));

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    #[link_name = "print"]
    safe fn host_print(text: *const u8, len: usize);
}

fn print(line: &str) {
    host_print(line.as_ptr(), line.len());
}

#[unsafe(no_mangle)]
extern "C" fn run() {
    std::panic::set_hook(Box::new(|panic| print(&panic.to_string())));
    assert!(!STREAMS.is_empty());
    for (name, compressed) in STREAMS {
        decodes_to_its_data(name, compressed);
    }
    print(&format!("{} golden streams decoded", STREAMS.len()));
    every_level_round_trips();
    print("levels 1 to 9 round-trip");
}

fn decodes_to_its_data(name: &str, compressed: &[u8]) {
    let [_, generator, len, _] = name.split('.').collect::<Vec<_>>()[..] else { panic!("{name}") };
    let data = generators::generate(generator, len.parse().unwrap());
    let mut rest = &data[..];
    let decoder = Decoder::new(DecodeOptions::unlimited());
    decode(decoder, compressed, |block| {
        assert!(rest.split_off(..block.len()) == Some(block), "{name}: wrong data");
    })
    .unwrap_or_else(|error| panic!("{name}: {error}"));
    assert!(rest.is_empty(), "{name}: too short");
}

fn decode(
    mut decoder: Decoder,
    mut input: &[u8],
    mut take: impl FnMut(&[u8]),
) -> Result<(), Error> {
    while !input.is_empty() {
        input = &input[decoder.decode(input, &mut [])?.read..];
        take(decoder.pending());
        decoder.consume(usize::MAX);
    }
    decoder.finish()
}

fn every_level_round_trips() {
    let data = ["prose", "walk4", "echo"].map(|name| generators::generate(name, 300_000)).concat();
    for level in 1..=9 {
        let compressed = Compressor::new(Options::default().with_level(level)).compress(&data);
        assert!(Decompressor::default().decompress(&compressed.unwrap()).unwrap() == data);
    }
}
