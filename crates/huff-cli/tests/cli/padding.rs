//! Zeros after the last frame, as tapes and archivers leave them.

use huff_core::compress;

use crate::sandbox::{Sandbox, sample};

const WARNING: &str = "zeros after the last frame are ignored";

fn padded(coded: &[u8], zeros: usize) -> Vec<u8> {
    [coded, &vec![0; zeros]].concat()
}

#[test]
fn every_mode_that_reads_accepts_them_with_a_warning() {
    let plain = sample(1_100_000);
    let dir = Sandbox::with(&[("a", &plain)]);
    for (level, zeros) in [(1, 1), (1, 700_000), (2, 512)] {
        let coded = dir.run(&format!("-c{level} a")).ok();
        dir.write("a.huff", &coded);
        let listing = dir.run("-lv a.huff").ok();
        let coded = padded(&coded, zeros);
        dir.write("a.huff", &coded);
        assert_eq!(dir.run("-lv a.huff").ends(0, WARNING), listing);
        for (args, output) in [
            ("-dc -T1", &plain[..]),
            ("-dcf -T2", &plain),
            ("-t", b""),
            ("-dc --offset 1099000", &plain[1_099_000..]),
            ("-dc --salvage", &plain),
        ] {
            assert!(dir.run(&format!("{args} a.huff")).ends(0, WARNING) == output, "{args}");
            if zeros == 512 {
                assert!(dir.pipe(args, &coded).ends(0, WARNING) == output, "{args}");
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
    let coded = (0..).map(|len| compress(&vec![1; len])).find(|coded| coded.ends_with(&[0]));
    let dir = Sandbox::with(&[("a.huff", &coded.unwrap())]);
    for args in ["-t", "-l", "-dc --offset 0", "-dc --salvage", "-d --rm"] {
        dir.run(&format!("{args} a.huff")).ok();
    }
    assert_eq!(dir.names(), ["a"]);
}

#[test]
fn zeros_anywhere_else_are_an_error() {
    let coded = compress(&sample(1000));
    let between = [padded(&coded, 100), coded.clone()].concat();
    for bad in [vec![0; 100], padded(&coded[..coded.len() - 10], 100), between] {
        let dir = Sandbox::with(&[("a.huff", &bad)]);
        for args in ["-d", "-t", "-l", "-dc --offset 900", "-dc --salvage"] {
            let outcome = dir.run(&format!("{args} a.huff"));
            assert!(!outcome.messages().contains(WARNING), "{args}");
            outcome.ends(1, "a.huff: ");
        }
        assert_eq!(dir.names(), ["a.huff"]);
    }
}
