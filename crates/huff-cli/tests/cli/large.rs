//! Ranges and salvage.

use std::io::Write;

use huff_core::compress;

use crate::sandbox::{Outcome, Sandbox, sample};

#[test]
fn a_range_is_the_same_from_a_file_or_a_pipe_with_or_without_an_index() {
    let part = sample(2_300_000);
    let dir = Sandbox::with(&[("a", &part)]);
    let (indexed, bare) = (dir.run("-c a").ok(), dir.run("-c --no-index a").ok());
    assert_eq!(indexed.len() - bare.len(), 19 + 2 * 16);
    let (data, compressed) = (part.repeat(2), [indexed, bare].concat());
    dir.write("b.huff", &compressed);
    for (args, range) in [
        ("--offset 2M --length 4K", 2_097_152..2_101_248),
        ("--offset 2299990 --length 20", 2_299_990..2_300_010),
        ("--offset 4500000", 4_500_000..4_600_000),
        ("--length 3", 0..3),
        ("--offset 1G", 0..0),
    ] {
        assert!(dir.run(&format!("-dc {args} b.huff")).ok() == data[range.clone()], "{args}");
        assert!(dir.pipe(&format!("-d {args}"), &compressed).ok() == data[range], "{args}");
    }
}

#[test]
fn a_range_of_a_pipe_ends_with_its_last_byte_whatever_follows() {
    let data = sample(100_000);
    let compressed = compress(&data);
    let dir = Sandbox::with(&[]);
    for threads in [1, 2] {
        let cut = &compressed[..compressed.len() - 100];
        assert_eq!(dir.pipe(&format!("-dT{threads} --offset 5 --length 9"), cut).ok(), data[5..14]);
        dir.pipe(&format!("-dT{threads} --offset 99K"), cut).ends(1, "unexpected end");
        let mut child = dir.start(&format!("-dT{threads} --length 3"));
        let mut open = child.stdin.take().unwrap();
        open.write_all(&compressed[..30_000]).unwrap();
        assert_eq!(Outcome::of(child).ok(), data[..3]);
    }
}

#[test]
fn a_range_of_a_file_passes_over_damage_elsewhere() {
    let data = sample(100_000);
    let mut compressed = compress(&data);
    compressed[100] ^= 1;
    let dir = Sandbox::with(&[("a.huff", &compressed)]);
    assert_eq!(dir.run("-dc --offset 99990 a.huff").ok(), data[99_990..]);
    dir.run("-dc --length 1 a.huff").ends(1, "corrupt");
}

#[test]
fn salvage_lists_the_loss_keeps_both_files_and_exits_with_1() {
    let mut data = sample(100_000);
    let mut compressed = compress(&data);
    let dir = Sandbox::with(&[("a.huff", &compressed)]);
    assert!(dir.run("-dc --salvage a.huff").ok() == data);
    compressed[100] ^= 1;
    dir.write("a.huff", &compressed);
    dir.run("-d --salvage --rm -q a.huff").ends(1, "output bytes 0..32768 are lost");
    data[..32_768].fill(0);
    assert!(dir.read("a") == data);
    assert_eq!(dir.names(), ["a", "a.huff"]);
    let cut = dir.pipe("-d --salvage", &compressed[..compressed.len() - 40]);
    assert!(cut.ends(1, "missing at output byte 98304") == data[..98_304]);
}

#[test]
fn salvage_of_another_format_writes_nothing() {
    let dir = Sandbox::with(&[("a.huff", b"\x28\xB5\x2F\xFD and so on")]);
    dir.run("-d --salvage a.huff").ends(1, "zstd");
    assert_eq!(dir.names(), ["a.huff"]);
}
