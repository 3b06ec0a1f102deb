//! File systems that fail late, played by `preload.rs`.

use std::sync::LazyLock;
use std::{env, fs};

use huff_core::compress;
use rustix::io::Errno;

use crate::sandbox::{Outcome, Sandbox};

static LIBRARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let dir = Sandbox::with(&[("preload.rs", include_bytes!("preload.rs"))]);
    let rustc = env::var("RUSTC").unwrap_or_else(|_| "rustc".to_owned());
    let args = "--edition=2024 --crate-type=cdylib -Cstrip=debuginfo preload.rs";
    Outcome::of(dir.spawn(&rustc, args.split(' '))).ends(0, "");
    dir.read("libpreload.so")
});

/// Runs `huff` with the shell words `args`, while `call` fails for each path that has `part` in it.
fn failing(dir: &Sandbox, call: &str, errno: Errno, part: &str, args: &str) -> Outcome {
    with_fault(dir, &format!("{call} {} {part}", errno.raw_os_error()), args)
}

fn with_fault(dir: &Sandbox, fault: &str, args: &str) -> Outcome {
    let home = tempfile::tempdir().unwrap();
    let library = home.path().join("libpreload.so");
    fs::write(&library, &*LIBRARY).unwrap();
    let library = library.display();
    dir.shell(&format!(r#"FAULT='{fault}' LD_PRELOAD='{library}' "$HUFF" {args}"#))
}

#[test]
fn a_full_disk_that_shows_only_at_close_is_a_failure_and_leaves_no_output() {
    let dir = Sandbox::with(&[("a", b"1"), ("b.huff", &compress(b"2")), ("old", b"old")]);
    for args in
        ["a", "--rm a", "-d b.huff", "-d --salvage b.huff", "-f a -o old", "--explain a -o x"]
    {
        failing(&dir, "close", Errno::NOSPC, ".huff-", args).ends(1, "No space left");
        assert_eq!(dir.names(), ["a", "b.huff", "old"], "{args}");
    }
    assert_eq!(dir.read("old"), b"old");
}

#[test]
fn a_redirected_output_that_fails_at_close_is_a_failure() {
    let dir = Sandbox::with(&[("a", b"1"), ("b.huff", &compress(b"2"))]);
    for args in
        ["-c a >out", "-dc b.huff >out", "-l b.huff >out", "--man >out", "a -o /dev/fd/7 7>out"]
    {
        failing(&dir, "close", Errno::NOSPC, "/out$", args).ends(1, "No space left");
    }
}

#[test]
fn rm_forgives_a_sync_that_does_not_exist_and_no_other() {
    for part in ["/box$", ".huff-"] {
        let dir = Sandbox::with(&[("box/f", b"1")]);
        failing(&dir, "fsync", Errno::IO, part, "--rm box/f").ends(1, "Input/output error");
        assert_eq!(dir.read("box/f"), b"1");
        failing(&dir, "fsync", Errno::INVAL, part, "-f --rm box/f").ok();
        assert_eq!(dir.names(), ["box/f.huff"]);
    }
}

#[test]
fn rm_keeps_a_source_whose_output_on_disk_is_wrong_and_spares_the_target() {
    let dir = Sandbox::with(&[("a", b"1"), ("b.huff", &compress(b"2")), ("old", b"old")]);
    for args in ["--rm a", "-d --rm b.huff", "-f --rm a -o old"] {
        with_fault(&dir, "fsync 0 .huff-", args).ends(1, "could not be verified");
        assert_eq!(dir.names(), ["a", "b.huff", "old"], "{args}");
    }
    assert_eq!(dir.read("old"), b"old");
}
