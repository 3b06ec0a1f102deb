//! Streams that every release must go on decoding.

#[path = "golden/deltas.rs"]
mod deltas;
#[path = "golden/generators.rs"]
mod generators;
#[path = "golden/recipes.rs"]
mod recipes;
#[path = "golden/version_4.rs"]
mod version_4;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::process::Command;

use huff_core::io::seek::HuffDecoder;
use huff_core::{DecodeOptions, Decoder, Decompressor, Error};
use recipes::{Cut, Recipe};

fn folder() -> PathBuf {
    recipes::path_of("streams")
}

fn path(recipe: &Recipe) -> PathBuf {
    folder().join(recipe.file_name())
}

#[test]
fn each_stream_decodes_to_its_data_and_its_messages() {
    for recipe in recipes::all() {
        let (name, raw) = (recipe.file_name(), recipe.raw());
        let compressed = fs::read(path(&recipe)).unwrap();
        let decoder = Decoder::new(DecodeOptions::unlimited());
        let mut decoder = recipe.dictionary().iter().fold(decoder, Decoder::with_dictionary);
        let (mut compressed, mut raw) = (&compressed[..], &raw[..]);
        let (mut messages, mut message_len) = (Vec::new(), 0);
        while !compressed.is_empty() {
            let progress = decoder.decode(compressed, &mut []);
            compressed =
                &compressed[progress.unwrap_or_else(|error| panic!("{name}: {error}")).read..];
            let block = decoder.pending();
            assert!(raw.split_off(..block.len()) == Some(block), "{name}: wrong data");
            message_len += block.len();
            decoder.consume(usize::MAX);
            if decoder.at_message_end() {
                messages.push(std::mem::take(&mut message_len));
            }
        }
        assert!(decoder.at_frame_end() && raw.is_empty(), "{name}: too short");
        assert_eq!(messages, recipe.messages(), "{name}");
    }
    // The harness would hide what `eprintln!` prints.
    writeln!(std::io::stderr(), "{}", decoded_on(huff_core::kernel_tier())).unwrap();
}

fn decoded_on(tier: &str) -> String {
    format!("the golden streams decoded on the {tier} tier")
}

/// A process picks its tier once, so each tier that this CPU has needs a process of its own.
#[test]
fn each_stream_decodes_on_every_tier() {
    for tier in huff_core::internal::supported_tiers() {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "each_stream_decodes_to_its_data_and_its_messages"])
            .env("HUFF_KERNELS", tier)
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && report.contains(" 1 passed"), "{tier}: {report}");
        assert_eq!(String::from_utf8_lossy(&output.stderr).trim(), decoded_on(tier));
        writeln!(std::io::stderr(), "{}", decoded_on(tier)).unwrap();
    }
}

#[test]
fn each_stream_can_be_read_from_any_third() {
    for recipe in recipes::all() {
        let (name, raw) = (recipe.file_name(), recipe.raw());
        let file = File::open(path(&recipe)).unwrap();
        let decoder = HuffDecoder::with_options(file, DecodeOptions::unlimited());
        let mut decoder = recipe.dictionary().iter().fold(decoder, HuffDecoder::with_dictionary);
        assert_eq!(decoder.seek(SeekFrom::End(0)).unwrap(), raw.len() as u64, "{name}");
        for start in [2, 0, 1].map(|third| raw.len() * third / 3) {
            let mut part = vec![0; (raw.len() - start).min(600)];
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.read_exact(&mut part).unwrap();
            assert!(raw[start..].starts_with(&part), "{name} from {start}");
        }
    }
}

#[test]
fn a_stream_that_is_named_for_a_dictionary_needs_it() {
    for recipe in recipes::all() {
        let Some(dictionary) = recipe.dictionary() else { continue };
        let compressed = fs::read(path(&recipe)).unwrap();
        let error = Decompressor::new(DecodeOptions::unlimited()).decompress(&compressed);
        let is_missing =
            matches!(error, Err(Error::MissingDictionary { id, .. }) if id == dictionary.id());
        assert!(is_missing, "{}", recipe.file_name());
    }
}

#[test]
fn a_file_of_both_versions_is_listed_and_salvaged() {
    let recipe = recipes::all().into_iter().find(|recipe| recipe.cut == Cut::Version).unwrap();
    let frames = huff_core::io::seek::frames(File::open(path(&recipe)).unwrap());
    let mut frames: Vec<_> = frames.map(Result::unwrap).collect();
    frames.sort_by_key(|frame| frame.offset());
    let listed: Vec<_> = frames.iter().map(|frame| (frame.version(), frame.plain_len())).collect();
    assert_eq!(listed, [(1, 1000), (2, 5000), (1, 1000), (2, 0), (1, 500), (2, 1500)]);

    let (mut compressed, mut raw) = (fs::read(path(&recipe)).unwrap(), recipe.raw());
    compressed[frames[1].offset() as usize + 100] ^= 1;
    raw[1000..6000].fill(0);
    let (mut found, mut lost) = (Vec::new(), Vec::new());
    huff_core::io::salvage(&compressed[..], &mut found, DecodeOptions::default(), |loss| {
        lost.push((loss.plain.start, loss.plain.end));
    })
    .unwrap();
    assert_eq!(lost, [(1000, 6000)]);
    assert!(found == raw);
}

#[test]
fn no_stream_has_lost_its_recipe() {
    let files = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let expected: BTreeSet<_> = recipes::all().iter().map(path).collect();
    assert_eq!(files.collect::<BTreeSet<_>>(), expected);
}

/// Run by `cargo test --test golden -- --ignored`. It cannot replace a file.
#[test]
#[ignore = "writes into the source tree"]
fn a_new_recipe_gets_its_stream() {
    for ((_, name), bytes) in recipes::DICTIONARIES.iter().zip(recipes::new_dictionaries()) {
        if !recipes::path_of(name).exists() {
            fs::write(recipes::path_of(name), bytes).unwrap();
        }
    }
    for recipe in recipes::all().iter().filter(|recipe| !path(recipe).exists()) {
        let compressed = recipe.encode();
        assert!(compressed.len() < 16 << 10, "{} is not small", recipe.file_name());
        File::create_new(path(recipe)).unwrap().write_all(&compressed).unwrap();
    }
}
