//! Streams that combine the features of version 4, which every release must go on decoding.
//!
//! A file is named `label.generators.period.len.huff`. Its data is `period` bytes of each generator in
//! turn, repeated up to `len`. The reference of a delta is the first of those pieces, and the only
//! dictionary is `golden.dict`. `tests/reference/test_version_4.py` must agree with this.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;

use huff_core::io::seek::HuffDecoder;
use huff_core::{DecodeOptions, Decompressor, Dictionary, Reference};

use crate::generators::generate;
use crate::recipes::path_of;

/// Each stream's file, its data and its reference.
fn all() -> Vec<(PathBuf, Vec<u8>, Reference)> {
    let mut streams = Vec::new();
    for entry in fs::read_dir(path_of("version-4")).unwrap() {
        let path = entry.unwrap().path();
        let fields: Vec<&str> = path.file_name().unwrap().to_str().unwrap().split('.').collect();
        let period: usize = fields[2].parse().unwrap();
        let len: usize = fields[3].parse().unwrap();
        let pieces: Vec<u8> = fields[1].split('+').flat_map(|it| generate(it, period)).collect();
        let data: Vec<u8> = pieces.iter().copied().cycle().take(len).collect();
        streams.push((path, data, Reference::from_bytes(pieces[..period].to_vec())));
    }
    assert!(!streams.is_empty());
    streams
}

fn dictionary() -> Dictionary {
    Dictionary::from_bytes(&fs::read(path_of("golden.dict")).unwrap()).unwrap()
}

#[test]
fn each_stream_decodes_to_its_data() {
    for (path, data, reference) in all() {
        let mut decompressor = Decompressor::new(DecodeOptions::unlimited())
            .with_dictionary(&dictionary())
            .with_reference(&reference);
        assert!(decompressor.decompress(&fs::read(&path).unwrap()).unwrap() == data, "{path:?}");
    }
}

#[test]
fn a_seek_finds_the_last_bytes_of_each_stream() {
    for (path, data, reference) in all() {
        let file = File::open(&path).unwrap();
        let mut decoder = HuffDecoder::with_options(file, DecodeOptions::unlimited())
            .with_dictionary(&dictionary())
            .with_reference(&reference);
        let mut end = [0; 600];
        decoder.seek(SeekFrom::End(-600)).unwrap();
        decoder.read_exact(&mut end).unwrap();
        assert!(data.ends_with(&end), "{path:?}");
    }
}
