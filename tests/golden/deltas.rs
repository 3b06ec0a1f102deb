//! Deltas that every release must go on decoding. They are apart from the streams, which need no reference.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use huff_core::{Compressor, Decompressor, Options, Reference};

use crate::generators::generate;
use crate::recipes::path_of;

/// Each one's file, its data and the options that made it.
fn all() -> impl Iterator<Item = (PathBuf, Vec<u8>, Options)> {
    let recipes = [
        ("one-block", "noise", 9000, Options::default()),
        ("small-blocks", "prose", 20_000, Options::default().with_level(6).with_block_size(1500)),
    ];
    recipes.into_iter().map(|(label, generator, len, options)| {
        (
            path_of(&format!("deltas/{label}.{generator}.{len}.delta")),
            generate(generator, len),
            options,
        )
    })
}

/// The second half of `data`, and then its first third with changes. This can never change, and
/// `tests/reference/test_version_4_far.py` must agree with it.
fn older(data: &[u8]) -> Reference {
    let changed =
        data[..data.len() / 3].iter().zip(0..).map(|(byte, at)| byte ^ u8::from(at % 50 == 0));
    Reference::from_bytes(data[data.len() / 2..].iter().copied().chain(changed).collect::<Vec<_>>())
}

#[test]
fn each_delta_decodes_with_its_reference() {
    for (path, data, _) in all() {
        let mut decompressor = Decompressor::default().with_reference(&older(&data));
        assert!(decompressor.decompress(&fs::read(&path).unwrap()).unwrap() == data, "{path:?}");
    }
}

/// Run by `cargo test --test golden -- --ignored`. It cannot replace a file.
#[test]
#[ignore = "writes into the source tree"]
fn a_new_recipe_gets_its_delta() {
    for (path, data, options) in all().filter(|(path, ..)| !path.exists()) {
        let delta = Compressor::new(options).with_reference(&older(&data)).compress(&data).unwrap();
        File::create_new(path).unwrap().write_all(&delta).unwrap();
    }
}
