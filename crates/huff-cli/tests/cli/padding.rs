//! Zeros after the last frame, as tapes and archivers leave them.

use huff_core::compress;

use crate::sandbox::{Sandbox, sample};

const WARNING: &str = "zeros after the last frame are ignored";

fn padded(compressed: &[u8], zeros: usize) -> Vec<u8> {
    [compressed, &vec![0; zeros]].concat()
}

#[test]
fn every_mode_that_reads_accepts_them_with_a_warning() {
    let data = sample(1_100_000);
    let dir = Sandbox::with(&[("a", &data)]);
    for (level, zeros) in [(1, 1), (1, 700_000), (2, 512)] {
        let compressed = dir.run(&format!("-c{level} a")).ok();
        dir.write("a.huff", &compressed);
        let listing = dir.run("-lv a.huff").ok();
        let compressed = padded(&compressed, zeros);
        dir.write("a.huff", &compressed);
        assert_eq!(dir.run("-lv a.huff").ends(0, WARNING), listing);
        for (args, output) in [
            ("-dc -T1", &data[..]),
            ("-dcf -T2", &data),
            ("-t", b""),
            ("-dc --offset 1099000", &data[1_099_000..]),
            ("-dc --salvage", &data),
        ] {
            assert!(dir.run(&format!("{args} a.huff")).ends(0, WARNING) == output, "{args}");
            if zeros == 512 {
                assert!(dir.pipe(args, &compressed).ends(0, WARNING) == output, "{args}");
            }
        }
        dir.run("-qt a.huff").ok();
    }
}

#[test]
fn rm_keeps_such_a_source() {
    let dir = Sandbox::with(&[("a.huff", &padded(&compress(b"data"), 100))]);
    dir.run("-d --rm a.huff").ends(0, "a.huff: kept");
    assert_eq!(dir.read("a"), b"data");
    assert_eq!(dir.names(), ["a", "a.huff"]);
}

#[test]
fn a_zero_in_the_last_checksum_is_not_one_of_them() {
    let compressed =
        (0..).map(|len| compress(&vec![1; len])).find(|compressed| compressed.ends_with(&[0]));
    let dir = Sandbox::with(&[("a.huff", &compressed.unwrap())]);
    for args in ["-t", "-l", "-dc --offset 0", "-dc --salvage", "-d --rm"] {
        dir.run(&format!("{args} a.huff")).ok();
    }
    assert_eq!(dir.names(), ["a"]);
}

#[test]
fn zeros_anywhere_else_are_an_error() {
    let compressed = compress(&sample(1000));
    let between = [padded(&compressed, 100), compressed.clone()].concat();
    let torn = padded(&compressed[..compressed.len() - 10], 100);
    for bad in [vec![0; 100], torn.clone(), between] {
        let dir = Sandbox::with(&[("a.huff", &bad)]);
        for args in ["-d", "-t", "-l", "-dc --offset 900", "-dc --salvage"] {
            let outcome = dir.run(&format!("{args} a.huff"));
            assert!(!outcome.messages().contains(WARNING), "{args}");
            if args == "-l" && bad == torn {
                assert!(outcome.text().ends_with("a.huff (unfinished)\n"));
            } else {
                outcome.ends(1, "a.huff: ");
            }
        }
        assert_eq!(dir.names(), ["a.huff"]);
    }
}
