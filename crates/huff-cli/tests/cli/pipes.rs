//! Standard input and output.

use std::io::Write;
use std::thread;
use std::time::Duration;

use huff_core::{compress, decompress};

use crate::sandbox::{Outcome, Sandbox, sample};

#[test]
fn the_bytes_depend_on_neither_threads_nor_delivery() {
    let data = sample(2_500_000);
    let dir = Sandbox::with(&[("a", &data)]);
    let compressed = dir.run("-c -T1 a").ok();
    for threads in [1, 2, 5] {
        assert!(dir.run(&format!("-c -T{threads} a")).ok() == compressed);
        assert!(dir.pipe(&format!("-d -T{threads} -"), &compressed).ok() == data);
        let mut child = dir.start(&format!("-T{threads}"));
        let (mut stdin, data) = (child.stdin.take().unwrap(), &data);
        let trickled = thread::scope(|scope| {
            scope.spawn(move || {
                for piece in data.chunks(300_001) {
                    stdin.write_all(piece).unwrap();
                    thread::sleep(Duration::from_millis(15));
                }
            });
            Outcome::of(child).ok()
        });
        assert!(trickled == compressed);
    }
}

#[test]
fn dcf_passes_on_what_is_not_huff_data() {
    let (compressed, long) = (compress(b"packed "), sample(700_000));
    let dir =
        Sandbox::with(&[("a.huff", &compressed), ("b", b"data "), ("empty", b""), ("c", b"!")]);
    assert_eq!(dir.run("-dcf a.huff b empty c").ok(), b"packed data !");
    for input in [&long[..], b"BZh9", b"\xF5HU?", &[0; 100]] {
        assert!(dir.pipe("-dcf", input).ok() == input);
        dir.pipe("-dc", input).ends(1, "not huff data");
    }
    // What begins as huff data is held to that, and nothing else ever takes a restored file's name.
    dir.pipe("-dcf", &compressed[..3]).ends(1, "unexpected end");
    dir.pipe("-dcf", &[&compressed[..], b"and more"].concat()).ends(1, "not huff data");
    dir.run("-df b -o out").ends(1, "not huff data");
    dir.run("-tf b").ends(1, "not huff data");
}

#[test]
fn the_data_before_damage_comes_out_and_then_the_error() {
    let data = sample(1_500_000);
    let mut compressed = compress(&data);
    let last_block = compressed.len() - 100;
    compressed[last_block] ^= 1;
    let dir = Sandbox::with(&[("a.huff", &compressed)]);
    for args in ["-dc -T1 a.huff", "-dc -T2 a.huff"] {
        assert!(dir.run(args).ends(1, "corrupt data at byte") == data[..45 * 32_768]);
    }
    dir.run("-t a.huff").ends(1, "corrupt data at byte");
    dir.run("-d").ends(1, "standard input: unexpected end");
}

#[test]
fn bad_data_ends_it_while_the_input_stays_open() {
    let dir = Sandbox::with(&[]);
    let mut child = dir.start("-d -T2");
    let mut stdin = child.stdin.take().unwrap();
    let mut compressed = compress(&sample(1000));
    compressed[100] ^= 1;
    stdin.write_all(&compressed).unwrap();
    Outcome::of(child).ends(1, "corrupt data");
}

#[test]
fn several_sources_join_on_standard_output() {
    let dir = Sandbox::with(&[("a", b"first "), ("-", b"not this")]);
    assert_eq!(decompress(&dir.pipe("-c a - a", b"piped ").ok()).unwrap(), b"first piped first ");
}
