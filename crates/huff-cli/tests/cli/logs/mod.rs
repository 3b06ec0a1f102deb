//! `--append`, `--follow`, and the reading of a file that is still open.

#[cfg(target_os = "linux")]
mod processes;

use huff_core::compress;

use crate::sandbox::{Sandbox, sample};

#[test]
fn append_creates_a_log_and_repairs_it_in_any_format() {
    let data = sample(1_200_000);
    let dir = Sandbox::with(&[("a", &data), ("new", b"new\n"), ("dict", &sample(5000))]);
    for flags in ["-1", "-2 --no-index", "--long --sync", "-D dict", "--format=v4"] {
        dir.run(&format!("{flags} --append -o log a")).ok();
        let whole = dir.read("log");
        dir.write("log", &[&whole[..whole.len() - 100], &[0; 20]].concat());
        let before = dir.run("-dc -D dict log").ends(1, "log: ");
        assert!(before.len() >= 1 << 20 && data.starts_with(&before), "{flags}");
        let last = dir.run("-dc -D dict --offset=-4K log").ok();
        assert!(last == before[before.len() - 4096..], "{flags}");

        dir.run(&format!("{flags} --append -o log new")).ends(0, "log: removed a torn tail of ");
        let after = [&before[..], b"new\n"].concat();
        assert!(dir.run("-dc -D dict log").ok() == after, "{flags}");
        let followed = dir.run("-dc -D dict --follow --offset -100 --length 100 log").ok();
        assert_eq!(followed, after[after.len() - 100..], "{flags}");
        std::fs::remove_file(dir.path("log")).unwrap();
    }
}

#[test]
fn append_says_how_much_it_removed() {
    let whole = compress(b"one\n");
    let dir = Sandbox::with(&[("log", &whole[..whole.len() - 18])]);
    dir.pipe("--append -o log", b"two\n").ends(0, "removed a torn tail of 7 bytes");
    dir.pipe("--append -o log", b"").ok();
    assert_eq!(dir.restored("log"), b"one\ntwo\n");
}

#[test]
fn append_leaves_other_files_and_damaged_ones_as_they_are() {
    let cut = &compress(&sample(5000))[..1000];
    let hidden = [cut, &compress(b"appended by a shell")].concat();
    for (bytes, message) in [
        (&b"plain text\n"[..], "not huff data"),
        (b"\x1F\x8B\x08\0\0\0\0\0\0\x03", "looks like gzip"),
        (&hidden, "--salvage"),
    ] {
        let dir = Sandbox::with(&[("log", bytes)]);
        dir.pipe("-f --append -o log", b"new").ends(1, message);
        dir.run("-dc --offset=-1 log").ends(1, "log: ");
        assert_eq!(dir.read("log"), bytes);
    }
    let dir = Sandbox::with(&[("log", &compress(b"data"))]);
    dir.run("--append -o log log").ends(1, "is also an input");
    dir.run("--append -o other missing").ends(1, "missing");
    assert_eq!(dir.names(), ["log"]);
}

#[test]
fn flags_that_do_not_fit_a_log_are_wrong_usage() {
    let dir = Sandbox::with(&[("a", b"1")]);
    for (args, message) in [
        ("--append a", "--output"),
        ("--append -o - a", "needs -o"),
        ("--append --format=gzip -o log a", "does not apply to --format gzip"),
        ("--append --rm -o log a", "--rm"),
        ("--append -d -o log a", "--decompress"),
        ("--sync a", "goes with --append"),
        ("-dc --follow", "takes one file"),
        ("-dc --follow a a", "takes one file"),
        ("-d --follow a -o b", "--output"),
    ] {
        dir.run(args).ends(2, message);
    }
    assert_eq!(dir.names(), ["a"]);
}

#[test]
fn a_negative_offset_counts_back_through_the_frames() {
    let frames = [compress(b"0123"), compress(b""), compress(b"4567"), compress(b"89")].concat();
    let dir = Sandbox::with(&[("log", &frames[..frames.len() - 25]), ("empty", b"")]);
    for (part, expected) in
        [("-0", ""), ("-2", "89"), ("-7 --length 2", "34"), ("-1T", "0123456789")]
    {
        assert_eq!(dir.run(&format!("-dc log --offset={part}")).text(), expected);
    }
    assert_eq!(dir.run("-dc --offset=-1K empty").text(), "");
    dir.pipe("-dc --offset=-2", &frames).ends(1, "needs a file");
}

#[test]
fn a_live_log_is_listed_as_unfinished() {
    let frames = [compress(b"four"), compress(b"and six")].concat();
    let dir = Sandbox::with(&[("log", &frames[..frames.len() - 20])]);
    let table = dir.run("-lv log").text();
    let row: Vec<_> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(row[..5], ["2", "blockwise", "no", &(frames.len() - 20).to_string(), "11"]);
    assert_eq!(row[6..], ["log", "(unfinished)"]);
}
