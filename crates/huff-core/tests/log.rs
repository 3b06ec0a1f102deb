//! Appenders and followers on real files. The cuts at every byte are tried in memory, in `src/log/`.

#![cfg(any(unix, windows))]

use std::fs::{self, OpenOptions};
use std::io::{BufRead, ErrorKind, Write};
use std::path::PathBuf;
use std::{env, process};

use huff_core::io::log::{AppendOptions, Appender, Follower};
use huff_core::io::seek::frames;
use huff_core::{Format, Options, compress, decompress};

/// A folder that is removed with its files.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let path = env::temp_dir().join(format!("huff-log-{name}-{}", process::id()));
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    fn data(&self, name: &str) -> String {
        String::from_utf8(decompress(&fs::read(self.0.join(name)).unwrap()).unwrap()).unwrap()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn level_2() -> Options {
    Options::default().with_level(2)
}

fn flushed(log: &mut Appender, text: &str) {
    log.write_all(text.as_bytes()).and_then(|()| log.flush()).unwrap();
}

fn so_far(follower: &mut Follower) -> String {
    let mut data = Vec::new();
    while let more @ [_, ..] = follower.available().unwrap() {
        data.extend_from_slice(more);
        follower.consume(usize::MAX);
    }
    String::from_utf8(data).unwrap()
}

#[test]
fn a_torn_tail_is_counted_and_replaced_under_a_follower() {
    let folder = Folder::new("torn");
    let path = folder.0.join("log");
    let mut follower = Follower::new(&path).with_last(1);
    assert_eq!(so_far(&mut follower), "");
    let mut log = Appender::open(&path, AppendOptions::new(level_2()).with_sync(true)).unwrap();
    flushed(&mut log, "one\n");
    let intact = fs::metadata(&path).unwrap().len() as usize;
    flushed(&mut log, "two\n");
    drop(log);
    fs::write(&path, [&fs::read(&path).unwrap()[..intact + 7], &[0; 100]].concat()).unwrap();
    assert_eq!(so_far(&mut follower), "one\n");

    let mut log = Appender::open(&path, Options::default()).unwrap();
    assert_eq!((log.removed(), folder.data("log")), (107, "one\n".into()));
    flushed(&mut log, "three\n");
    assert_eq!(so_far(&mut follower), "three\n");
    log.finish().unwrap();
    assert_eq!(folder.data("log"), "one\nthree\n");
}

#[test]
fn a_second_appender_is_refused_until_the_first_is_gone() {
    let folder = Folder::new("lock");
    let path = folder.0.join("log");
    let first = Appender::open(&path, level_2()).unwrap();
    assert_eq!(Appender::open(&path, level_2()).unwrap_err().kind(), ErrorKind::ResourceBusy);
    drop(first);
    assert_eq!(folder.data("log"), "");
    Appender::open(&path, level_2()).unwrap();
}

#[test]
fn a_refusal_changes_no_file_and_creates_none() {
    let folder = Folder::new("refusal");
    let path = folder.0.join("log");
    for options in [Options::default().with_level(10), Options::default().with_format(Format::Gzip)]
    {
        assert_eq!(Appender::open(&path, options).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert!(!path.exists());
    }
    let mut damaged = compress(b"a line that is damaged");
    damaged[25] ^= 1;
    damaged.pop();
    for bytes in [&b"plain text\n"[..], &damaged] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(Appender::open(&path, level_2()).unwrap_err().kind(), ErrorKind::InvalidData);
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn a_frame_ends_after_sixteen_mebibytes() {
    let folder = Folder::new("frames");
    let path = folder.0.join("log");
    let mut log = Appender::open(&path, Options::default()).unwrap();
    flushed(&mut log, "x");
    log.write_all(&vec![0; 16 << 20]).and_then(|()| log.finish()).unwrap();
    let lens = frames(fs::File::open(&path).unwrap()).map(|frame| frame.unwrap().plain_len());
    assert_eq!(lens.collect::<Vec<_>>(), [1, 16 << 20]);
}

#[test]
fn a_rotation_falls_between_two_lines_and_a_follower_misses_none() {
    let folder = Folder::new("rotation");
    let path = folder.0.join("log");
    let (mut log, mut follower) = (Appender::open(&path, level_2()).unwrap(), Follower::new(&path));
    flushed(&mut log, "one\ntw");
    assert_eq!(so_far(&mut follower), "one\ntw");
    fs::rename(&path, folder.0.join("log.1")).unwrap();
    fs::write(&path, "").unwrap();
    assert_eq!(so_far(&mut follower), "");
    flushed(&mut log, "o\nthree\n");
    assert_eq!(so_far(&mut follower), "o\nthree\n");
    log.finish().unwrap();
    assert_eq!([folder.data("log.1"), folder.data("log")], ["one\ntwo\n", "three\n"]);
}

#[test]
fn a_renamed_file_keeps_its_writer_if_the_path_is_not_wanted_or_not_usable() {
    for reopen in [false, true] {
        let folder = Folder::new("renamed");
        let path = folder.0.join("log");
        let mut log =
            Appender::open(&path, AppendOptions::new(level_2()).with_reopen(reopen)).unwrap();
        fs::rename(&path, folder.0.join("log.1")).unwrap();
        fs::write(&path, if reopen { "plain text" } else { "" }).unwrap();
        flushed(&mut log, "one\n");
        log.finish().unwrap();
        assert_eq!(folder.data("log.1"), "one\n");
    }
}

#[test]
#[cfg_attr(windows, ignore = "no one else can write to the file")]
fn a_file_that_is_emptied_gets_a_new_frame() {
    let folder = Folder::new("emptied");
    let path = folder.0.join("log");
    let (mut log, mut follower) = (Appender::open(&path, level_2()).unwrap(), Follower::new(&path));
    flushed(&mut log, "the same line again\n");
    assert_eq!(so_far(&mut follower), "the same line again\n");
    log.write_all(b"the same line again, ").unwrap();
    OpenOptions::new().write(true).truncate(true).open(&path).unwrap();
    flushed(&mut log, "and longer\n");
    assert_eq!(so_far(&mut follower), "the same line again, and longer\n");
    log.finish().unwrap();
    assert_eq!(folder.data("log"), "the same line again, and longer\n");
}
