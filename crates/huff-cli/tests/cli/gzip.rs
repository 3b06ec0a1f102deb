//! `--format=gzip` and its kin, and reading gzip.

use crate::sandbox::{Sandbox, sample};

/// `hello` and a newline, under a header with extra fields, a name, a comment and a check.
const FULL_HEADER: &[u8] = b"\x1F\x8B\x08\x1E\0\0\0\0\0\x03\x06\0ab\x02\0xyname\0note\0\xE1h\
    \xCB\x48\xCD\xC9\xC9\xE7\x02\0\x20\x30\x3A\x36\x06\0\0\0";

#[test]
fn each_format_has_its_suffix_and_comes_back_after_rm_has_verified_it() {
    let data = sample(1_200_000);
    for (format, name) in [("gzip", "a.gz"), ("zlib", "a.zz"), ("deflate", "a.deflate")] {
        let dir = Sandbox::with(&[("a", &data)]);
        let serial = dir.run(&format!("--format={format} -1 -T1 -c a")).ok();
        dir.run(&format!("--format={format} -1 -T3 --rm a")).ok();
        assert!(dir.names() == [name] && dir.read(name) == serial);
        dir.run(&format!("--format={format} {name}")).ends(1, "already ends in .");
        dir.run(&format!("--format={format} -d --rm {name}")).ok();
        assert!(dir.names() == ["a"] && dir.read("a") == data);
    }
}

#[test]
fn gzip_is_recognised_by_its_first_bytes_whatever_its_header_holds() {
    let dir =
        Sandbox::with(&[("a.gz", FULL_HEADER), ("b.tgz", FULL_HEADER), ("c.huff", FULL_HEADER)]);
    dir.run("-t a.gz b.tgz c.huff").ok();
    dir.run("-d a.gz b.tgz c.huff").ok();
    assert_eq!(["a", "b.tar", "c"].map(|name| dir.read(name)), [b"hello\n"; 3]);
    let members = [FULL_HEADER, &dir.pipe("--format=gzip", b"").ok(), FULL_HEADER].concat();
    assert_eq!(dir.pipe("-d", &members).ok(), b"hello\nhello\n");
    assert_eq!(dir.pipe("-dcf", &members).ok(), members);
    assert_eq!(dir.pipe("-dcf --format=gzip", &members).ok(), b"hello\nhello\n");
    assert_eq!(dir.pipe("-dcf --format=gzip", b"\x1F plain").ok(), b"\x1F plain");
    let padded = [FULL_HEADER, &[0; 1000]].concat();
    assert_eq!(dir.pipe("-d", &padded).ends(0, "zeros after the last frame"), b"hello\n");
}

#[test]
fn a_cut_or_damaged_file_fails_and_leaves_no_output() {
    let dir = Sandbox::with(&[]);
    let whole = dir.pipe("--format=gzip", &sample(200_000)).ok();
    let mut flipped = whole.clone();
    flipped[whole.len() - 6] ^= 1;
    let cases = [
        (&whole[..whole.len() - 1], "unexpected end of input"),
        (&flipped, "the data fails its check"),
        (&[&whole[..], b"garbage"].concat(), "no gzip or zlib header"),
    ];
    for (bytes, message) in cases {
        dir.write("a.gz", bytes);
        dir.run("-t a.gz").ends(1, message);
        dir.run("-d --rm a.gz").ends(1, message);
        assert_eq!(dir.names(), ["a.gz"]);
    }
}

#[test]
fn a_walk_takes_only_the_suffix_of_its_format() {
    let dir = Sandbox::with(&[("t/a", b"1"), ("t/b.gz", FULL_HEADER)]);
    dir.run("-dr --rm t").ok();
    dir.run("--format=gzip -r --rm t").ok();
    assert_eq!(dir.names(), ["t/a.gz", "t/b.gz"]);
    dir.run("--format=gzip -dr --rm t").ok();
    assert_eq!(dir.names(), ["t/a", "t/b"]);
}

#[test]
fn what_gzip_cannot_hold_is_refused_by_both_names() {
    let dir = Sandbox::with(&[("a", b"1"), ("b.gz", FULL_HEADER)]);
    for flag in ["--long", "-D a", "--method static", "--offset 1 -dc", "--salvage -d", "-l"] {
        let name = flag.split(' ').next().unwrap();
        dir.run(&format!("--format=gzip {flag} a"))
            .ends(2, &format!("{name} does not apply to --format gzip"));
    }
    dir.run("--format=gzip --window 64K a").ends(2, "gzip format cannot hold a window over 32 KiB");
    dir.run("--format=zlib --short-frames a").ends(2, "zlib format cannot hold short frames");
    dir.run("-dc --offset 1 b.gz").ends(1, "gzip, which -d and -t read whole, but not --offset");
    assert_eq!(dir.names(), ["a", "b.gz"]);
}

#[test]
#[cfg(target_os = "linux")]
fn gnu_gzip_reads_every_level_and_its_own_files_are_read() {
    let data = [sample(30_000), vec![0; 5000], sample(30_000)].concat();
    let dir = Sandbox::with(&[("a", &data)]);
    for flag in ["-1", "-2", "-3", "-4", "-5", "-6", "-7", "-8", "-9", "--adapt", "-v 2>log"] {
        assert!(dir.shell(&format!(r#""$HUFF" --format=gzip -c a {flag} | gzip -d"#)).ok() == data);
    }
    assert!(dir.shell(r#"gzip a && "$HUFF" -dc a.gz"#).ok() == data);
}
