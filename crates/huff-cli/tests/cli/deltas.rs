//! `--patch-from`.

use std::io::Write;

use crate::sandbox::{Outcome, Sandbox, sample};

/// A folder with the files `old` and `new`, and the latter's data.
fn versions() -> (Sandbox, Vec<u8>) {
    let old = sample(1_200_000);
    let new = [&old[700_000..], b"something new", &old[..600_000]].concat();
    (Sandbox::with(&[("old", &old), ("new", &new)]), new)
}

#[test]
fn a_delta_is_small_and_every_mode_reads_it() {
    let (dir, new) = versions();
    dir.run("--patch-from old --rm -T1 new").ok();
    let delta = dir.read("new.huff");
    assert!(delta.len() < 400, "{}", delta.len());
    assert!(dir.pipe("--patch-from old -T2", &new).ok() == delta);
    for mode in ["-dc -T1", "-dc -T2", "-dc --salvage"] {
        assert!(dir.run(&format!("{mode} --patch-from old new.huff")).ok() == new, "{mode}");
    }
    assert!(dir.pipe("-d -T2 --patch-from old", &delta).ok() == new);
    assert_eq!(
        dir.run("-dc --patch-from old --offset 500000 --length 9 new.huff").text(),
        "something"
    );
    assert!(dir.run("-l new.huff").text().contains(",reference=1200000 "));
    dir.run("-d --rm --patch-from old new.huff").ok();
    assert!(dir.names() == ["new", "old"] && dir.read("new") == new);
}

#[test]
fn a_missing_or_wrong_reference_is_named_and_gives_no_byte() {
    let (dir, _) = versions();
    dir.run("--patch-from old new").ok();
    let mut other = dir.read("old");
    other[650_000] ^= 1;
    dir.write("other", &other);
    for mode in ["-dc -T1", "-dc -T2", "-t", "-dc --offset 1", "-dc --salvage"] {
        let missing = dir.run(&format!("{mode} new.huff"));
        assert!(missing.ends(1, "name its file with --patch-from").is_empty());
        for wrong in ["other", "new"] {
            let outcome = dir.run(&format!("{mode} --patch-from {wrong} new.huff"));
            assert!(outcome.ends(1, "needs a reference of 1200000 bytes").is_empty());
        }
    }
    dir.run("-dc --patch-from nowhere new.huff").ends(1, "cannot use nowhere as a reference");
    dir.run("-c --patch-from . new").ends(1, "must be a regular file");
    for flags in ["-1", "--format gzip", "--format huff"] {
        dir.run(&format!("-c {flags} --patch-from old new")).ends(2, "--patch-from does not apply");
    }
}

#[test]
fn the_reference_is_never_replaced_or_removed() {
    let (dir, _) = versions();
    let old = dir.read("old");
    dir.run("--patch-from old --rm old new").ends(0, "old: kept, as it is the reference");
    dir.run("-df --patch-from old new.huff -o ./old").ends(1, "also an input");
    assert!(dir.names() == ["new.huff", "old", "old.huff"] && dir.read("old") == old);
}

#[test]
fn a_reference_that_changes_meanwhile_fails_in_both_directions() {
    for args in ["-T1", "-T2", "-d -T1", "-d -T2"] {
        let (dir, new) = versions();
        let input = if args.contains("-d") { dir.run("-c --patch-from old new").ok() } else { new };
        let mut child = dir.start(&format!("{args} --patch-from old -o out"));
        // The reference is opened before the output is.
        dir.temporary();
        std::fs::File::options()
            .write(true)
            .open(dir.path("old"))
            .unwrap()
            .set_len(1_100_000)
            .unwrap();
        // It may rightly stop reading early.
        let _ = child.stdin.take().unwrap().write_all(&input);
        Outcome::of(child).ends(1, "the reference changed while it was read");
        assert_eq!(dir.names(), ["new", "old"], "{args}");
    }
}
