//! The checks that run in WebAssembly. `scripts/platforms.sh wasm` builds this file, and calls
//! [`run`] from node. A failed check prints its message and traps.

#[path = "../golden/generators.rs"]
mod generators;

use huff_core::{
    Compressor, DecodeOptions, Decoder, Decompressor, Dictionary, Error, Options, Reference,
};

/// Every file in `tests/golden`, with its path from there.
static GOLDEN: &[(&str, &[u8])] = include!(env!("GOLDEN"));

fn golden(extension: &str) -> impl Iterator<Item = &(&str, &[u8])> {
    GOLDEN.iter().filter(move |(name, _)| name.ends_with(extension))
}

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
    assert_ne!(golden(".huff").count(), 0);
    for (name, compressed) in golden(".huff") {
        decodes_to_its_data(name, compressed);
    }
    print(&format!("{} golden streams decoded", golden(".huff").count()));
    every_level_round_trips();
    print("levels 1 to 9 round-trip");
    a_window_of_1_gib_works();
    a_window_of_2_gib_is_refused();
    print("a window of 1 GiB works, and one of 2 GiB is refused");
}

/// A stream's name is `RECIPE.GENERATOR.LENGTH.huff`, or as `tests/golden/version_4.rs` says.
fn decodes_to_its_data(name: &str, compressed: &[u8]) {
    let fields: Vec<&str> = name.split('.').collect();
    let [period, len] = [2, fields.len() - 2].map(|index| fields[index].parse().unwrap());
    let pieces: Vec<u8> =
        fields[1].split('+').flat_map(|it| generators::generate(it, period)).collect();
    let data: Vec<u8> = pieces.iter().copied().cycle().take(len).collect();
    let mut rest = &data[..];
    let decoder = golden(".dict")
        .fold(Decoder::new(DecodeOptions::unlimited()), |decoder, (_, file)| {
            decoder.with_dictionary(&Dictionary::from_bytes(file).unwrap())
        })
        .with_reference(&Reference::from_bytes(pieces[..period].to_vec()));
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

fn a_window_of_1_gib_works() {
    // The repeat lies in another span, so only a far copy can reach it.
    let data = generators::generate("noise", 5 << 20).repeat(2);
    let options = Options::default().with_level(2).with_window(1 << 30);
    let compressed = Compressor::new(options).compress(&data).unwrap();
    assert!(compressed.len() < data.len() / 100 * 51);
    let mut restored = Vec::<u8>::new();
    decode(Decoder::new(DecodeOptions::unlimited()), &compressed, |block| restored.extend(block))
        .unwrap();
    assert!(restored == data);
}

fn a_window_of_2_gib_is_refused() {
    // The frame header that `huff --long=2G` writes on a 64-bit machine.
    let header = b"\xF5HUF\x03\x00\x01\xFF\xFF\x03\x00\x00\x00\x80\x00\x00\x00\x00\x72\x8F";
    let decoded = Decompressor::new(DecodeOptions::unlimited()).decompress(header);
    assert!(matches!(decoded, Err(Error::WindowLimit { size: 0x8000_0000, .. })), "{decoded:?}");
    let options = Options::default().with_level(2).with_window(1 << 31);
    let encoded = Compressor::new(options).compress(b"data");
    assert!(matches!(encoded, Err(Error::OptionOutOfRange { .. })), "{encoded:?}");
}
