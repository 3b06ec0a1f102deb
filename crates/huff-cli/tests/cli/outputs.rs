//! Where the output goes: descriptors, links, holes and `--output-dir`.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use huff_core::{compress, decompress};

use crate::sandbox::{Sandbox, sample};

#[test]
fn a_named_descriptor_is_written_to_and_its_file_is_never_replaced() {
    let dir = Sandbox::with(&[("a", b"1"), ("log", &compress(b"0"))]);
    symlink("/dev/fd/3", dir.path("link")).unwrap();
    for args in
        ["-fo /dev/fd/3 3>>log", "-o link 3>>log", "-o /dev/stderr 2>>log", "-o /dev/stdout >>log"]
    {
        dir.shell(&format!(r#""$HUFF" a {args}"#)).ok();
    }
    assert_eq!(dir.restored("log"), b"01111");
    dir.shell(r#""$HUFF" --rm a -o /dev/fd/3 3>>log"#).ends(0, "a: kept");
    dir.shell(r#""$HUFF" -f a -o /dev/fd/3 3>>a"#).ends(1, "is also an input");
    assert_eq!(dir.names(), ["a", "link", "log"]);
}

#[test]
fn a_descriptor_that_was_not_passed_is_refused() {
    let dir = Sandbox::with(&[("a", b"1")]);
    for number in 3..9 {
        let script = format!(r#""$HUFF" -f a -o /dev/fd/{number} 3>&- 4>&- 5>&- 6>&- 7>&- 8>&-"#);
        dir.shell(&script).ends(1, &format!("/dev/fd/{number}"));
    }
}

#[test]
fn a_named_chain_of_links_is_written_through_even_if_it_leads_to_nothing() {
    let dir = Sandbox::with(&[("a", b"1"), ("sub/other", b"")]);
    dir.shell("ln -s sub/second first && ln -s real sub/second && ln -s loop loop").ok();
    dir.run("-f a -o first").ok();
    assert_eq!(dir.restored("sub/real"), b"1");
    dir.run("-f a -o loop").ends(1, "symbolic links");
    assert!(["first", "sub/second", "loop"].iter().all(|link| dir.path(link).is_symlink()));
}

/// Zeros at both ends and in the middle, none of them aligned.
fn mostly_zeros() -> Vec<u8> {
    [vec![0; 2_000_001], sample(5000), vec![0; 3_000_000], sample(7), vec![0; 1_000_003]].concat()
}

#[test]
fn long_runs_of_zeros_become_holes() {
    let data = mostly_zeros();
    let dir = Sandbox::with(&[("a.huff", &compress(&data))]);
    let allocated = |args: &str| {
        dir.shell(&format!(r#"rm -f a; "$HUFF" -d {args}"#)).ok();
        assert!(dir.read("a") == data, "{args}");
        fs::metadata(dir.path("a")).unwrap().blocks() * 512
    };
    for args in
        ["a.huff", "-T2 -o a <a.huff", "-c a.huff >a", "--salvage a.huff", "--offset 0 a.huff -o a"]
    {
        assert!(allocated(args) < 200_000, "{args}");
    }
    // Some file systems compress, so the measure is a file that was written in full.
    dir.write("full", &data);
    let full = fs::metadata(dir.path("full")).unwrap().blocks() * 512;
    assert!(allocated("--no-sparse a.huff") >= full / 2);
}

#[test]
fn zeros_are_written_out_where_a_seek_would_go_wrong() {
    let data = mostly_zeros();
    let dir = Sandbox::with(&[("a.huff", &compress(&data)), ("over", &sample(data.len() + 9))]);
    dir.shell(r#""$HUFF" -dc a.huff a.huff >>appended && "$HUFF" -dc a.huff 1<>over"#).ok();
    dir.shell(r#"{ printf x; "$HUFF" -dc a.huff; printf y; } >between"#).ok();
    assert!(dir.read("appended") == data.repeat(2));
    assert!(dir.read("over") == [&data[..], &sample(data.len() + 9)[data.len()..]].concat());
    assert!(dir.read("between") == [b"x", &data[..], b"y"].concat());
}

#[test]
fn an_output_dir_mirrors_the_sources_and_keeps_a_private_folder_private() {
    let dir = Sandbox::with(&[("t/a", b"1"), ("t/secret/b", b"2"), ("c", b"3")]);
    dir.shell(r#"chmod 700 t/secret; umask 022; "$HUFF" -r --rm --output-dir x/y t ./c"#).ok();
    assert_eq!(dir.names(), ["x/y/c.huff", "x/y/t/a.huff", "x/y/t/secret/b.huff"]);
    assert_eq!(dir.mode("x/y/t/secret"), 0o700);
    dir.shell(r#"cd x/y && "$HUFF" -dr --rm --output-dir ../.. ."#).ok();
    assert_eq!(dir.names(), ["c", "t/a", "t/secret/b"]);
    assert_eq!(dir.read("t/secret/b"), b"2");
}

#[test]
fn no_source_leads_out_of_the_output_dir() {
    let dir = Sandbox::with(&[("a", b"1"), ("sub/b", b"2")]);
    dir.shell(r#"cd sub && "$HUFF" --output-dir out ../a ../sub/../sub/b"#).ok();
    assert_eq!(dir.names(), ["a", "sub/b", "sub/out/a.huff", "sub/out/sub/b.huff"]);
    dir.run(&format!("--output-dir whole {}", dir.path("a").display())).ok();
    let mirrored = dir.path("whole").join(dir.path("a.huff").strip_prefix("/").unwrap());
    assert_eq!(decompress(&fs::read(mirrored).unwrap()).unwrap(), b"1");
}

#[test]
fn an_output_dir_is_under_the_same_safety_rules() {
    let dir =
        Sandbox::with(&[("a", b"1"), ("sub/a", b"2"), ("out/a.huff", b"old"), ("else/x", b"")]);
    dir.run("--rm --output-dir out a").ends(1, "already exists");
    dir.shell(r#"cd sub && "$HUFF" -f --rm --output-dir ../out ../a a"#)
        .ends(1, "already the output");
    assert_eq!(dir.restored("out/a.huff"), b"1");
    symlink("../else", dir.path("out/sub")).unwrap();
    dir.run("-f --output-dir out sub/a").ends(1, "out/sub is in the way");
    assert_eq!(dir.names(), ["else/x", "out/a.huff", "out/sub", "sub/a"]);
}
