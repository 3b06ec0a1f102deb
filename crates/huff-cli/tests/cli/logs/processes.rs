//! Writers that are killed, signalled, rotated or out of space, with a follower beside them.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{HUFF, Outcome, Sandbox, eventually, sample};

/// A follower that prints to the file `seen`, until it is dropped.
struct Following(Child);

impl Following {
    fn start(dir: &Sandbox) -> Self {
        let mut command = dir.command(HUFF, ["-dc", "--follow", "log"]);
        Self(command.stdout(File::create(dir.path("seen")).unwrap()).spawn().unwrap())
    }
}

impl Drop for Following {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn send(writer: &mut Child, data: &[u8]) {
    writer.stdin.as_mut().unwrap().write_all(data).unwrap();
}

/// What a reader of the open log gets now.
fn readable(dir: &Sandbox) -> Vec<u8> {
    let mut data = Vec::new();
    let limits = huff_core::DecodeOptions::unlimited();
    let mut follower = huff_core::io::log::Follower::with_options(dir.path("log"), limits);
    while let more @ [_, ..] = follower.available().unwrap() {
        data.extend_from_slice(more);
        std::io::BufRead::consume(&mut follower, usize::MAX);
    }
    data
}

#[test]
fn two_hundred_kills_lose_repeat_and_reorder_no_flushed_line() {
    let (dir, mut rng) = (Sandbox::with(&[]), fastrand::Rng::with_seed(38));
    let _following = Following::start(&dir);
    let mut expected = Vec::new();
    for run in 0..200 {
        let flags = ["-1", "-2", "-3 --no-index", "--long=2M", "--format=v4"][run % 5];
        let mut writer = dir.start(&format!("{flags} --append --flush-interval 0ms -o log"));
        let mut sent = Vec::new();
        // One run in four is killed as it starts, perhaps during the repair.
        let flushed = if rng.u8(..4) == 0 { 0 } else { rng.usize(1..4) };
        for number in 0..flushed + rng.usize(..20) {
            let line = format!("run {run} line {number} {}\n", "-".repeat(rng.usize(..80)));
            send(&mut writer, line.as_bytes());
            sent.extend(line.bytes());
            if number + 1 == flushed {
                eventually(|| readable(&dir).len() == expected.len() + sent.len());
            }
        }
        thread::sleep(Duration::from_micros(rng.u64(..3000)));
        writer.kill().unwrap();
        assert_eq!(writer.wait().unwrap().signal(), Some(9));
        let now = readable(&dir);
        let added = now.strip_prefix(&expected[..]).unwrap();
        assert!(sent.starts_with(added), "run {run}");
        assert!(added.iter().filter(|&&byte| byte == b'\n').count() >= flushed, "run {run}");
        expected = now;
        // A kill seldom tears a write so small, so every other one is made to.
        if flushed > 0 && rng.bool() {
            let block = &huff_core::compress(&sample(200))[15..][..rng.usize(1..100)];
            let torn = [block, &vec![0; rng.usize(..2) * 4096]].concat();
            File::options().append(true).open(dir.path("log")).unwrap().write_all(&torn).unwrap();
        }
    }
    dir.pipe("-q --append -o log", b"the end\n").ok();
    expected.extend(b"the end\n");
    assert!(dir.run("-dc log").ok() == expected);
    eventually(|| dir.read("seen").len() >= expected.len());
    assert!(dir.read("seen") == expected);
}

#[test]
fn a_second_writer_is_refused_and_a_signal_ends_the_first_ones_frame() {
    for signal in [Signal::TERM, Signal::INT] {
        let dir = Sandbox::with(&[("log", &huff_core::compress(b"old\n")[..30])]);
        let mut writer = dir.start("-2q --append --flush-interval 1h -o log");
        eventually(|| huff_core::decompress(&dir.read("log")).is_ok());
        dir.pipe("--append -o log", b"second").ends(1, "another writer has it locked");
        send(&mut writer, b"not flushed\n");
        let _open = writer.stdin.take();
        kill_process(Pid::from_child(&writer), signal).unwrap();
        // A shell starts a job in the background with Ctrl-C ignored.
        kill_process(Pid::from_child(&writer), Signal::TERM).unwrap();
        assert!(Outcome::of(writer).0.status.signal().is_some());
        assert_eq!(dir.restored("log"), b"old\nnot flushed\n");
    }
}

#[test]
fn a_full_disk_is_an_error_and_the_next_append_succeeds() {
    let data = sample(3_000_000);
    let dir = Sandbox::with(&[("a", &data)]);
    dir.shell(r#"ulimit -f 1000; "$HUFF" --append -o log a"#).ends(1, "cannot write log: ");
    let before = readable(&dir);
    assert!(!before.is_empty() && data.starts_with(&before));
    dir.pipe("--append -o log", b"more").ends(0, "torn tail");
    assert!(dir.restored("log") == [&before[..], b"more"].concat());
}

#[test]
fn a_writer_and_a_follower_both_move_on_after_a_rotation() {
    let dir = Sandbox::with(&[]);
    let _following = Following::start(&dir);
    let mut writer = dir.start("-2 --append -o log");
    let mut expected = Vec::new();
    for round in 1..4 {
        let (line, rotated) = (format!("line {round}\n"), format!("log.{round}"));
        send(&mut writer, line.as_bytes());
        expected.extend(line.bytes());
        eventually(|| dir.read("seen") == expected);
        fs::rename(dir.path("log"), dir.path(&rotated)).unwrap();
        // An idle writer ends the old file too.
        eventually(|| huff_core::decompress(&dir.read(&rotated)).is_ok());
        assert_eq!(dir.restored(&rotated), line.as_bytes());
    }
    Outcome::of(writer).ok();
    assert_eq!(dir.restored("log"), b"");
}
