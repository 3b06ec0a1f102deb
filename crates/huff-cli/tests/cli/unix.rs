//! Names, links, pipes and terminals as Unix has them.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;

use huff_core::compress;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::sandbox::{HUFF, Outcome, Sandbox, eventually, sample};

#[test]
fn any_name_works() {
    let long = "n".repeat(250);
    let mut names =
        vec![&b"with space"[..], b"-dash", b"new\nline", b".hidden", b"dot.", long.as_bytes()];
    if cfg!(target_os = "linux") {
        names.push(b"not\xFFutf8");
    }
    for name in names {
        let dir = Sandbox::with(&[]);
        let packed = [name, b".huff"].concat();
        let (name, packed) = (OsStr::from_bytes(name), OsStr::from_bytes(&packed));
        dir.write(name, b"data");
        Outcome::of(dir.spawn(HUFF, ["--rm".as_ref(), "--".as_ref(), name])).ok();
        Outcome::of(dir.spawn(HUFF, ["-d".as_ref(), "--".as_ref(), packed])).ok();
        assert_eq!(dir.read(name), b"data");
    }
}

#[test]
fn control_characters_in_a_name_are_escaped() {
    let dir = Sandbox::with(&[]);
    let outcome = Outcome::of(dir.spawn(HUFF, [OsStr::from_bytes(b"a\x1B[2J\n\xFF")]));
    outcome.ends(1, r"huff: a\u{1b}[2J\n\xff: ");
}

#[test]
fn recursion_follows_no_link_and_skips_what_is_compressed() {
    let old = compress(b"old");
    let dir = Sandbox::with(&[("t/a", b"1"), ("t/u/b", b"2"), ("t/c.HUFF", &old), ("out/d", b"3")]);
    dir.shell("ln -s ../out t/folder && ln -s ../out/d t/file && mkfifo t/fifo").ok();
    dir.run("-r --rm t").ok();
    assert_eq!(
        dir.names(),
        ["out/d", "t/a.huff", "t/c.HUFF", "t/fifo", "t/file", "t/folder", "t/u/b.huff"]
    );
    dir.run("-r t/folder").ends(1, "symbolic link");
    assert_eq!(dir.run("-drc t").ok(), b"1old2");
}

#[test]
fn a_flush_interval_carries_each_line_through_while_the_input_stays_open() {
    let dir = Sandbox::with(&[]);
    for threads in [1, 2] {
        let script =
            format!(r#""$HUFF" -T{threads} --flush-interval 20ms | "$HUFF" -d -T{threads}"#);
        let mut child = dir.spawn("sh", ["-c", &script]);
        for line in [b"one\n", b"two\n", b"six\n"] {
            child.stdin.as_mut().unwrap().write_all(line).unwrap();
            let mut echo = [0; 4];
            child.stdout.as_mut().unwrap().read_exact(&mut echo).unwrap();
            assert_eq!(&echo, line);
        }
        assert!(child.wait_with_output().unwrap().status.success());
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let dir = Sandbox::with(&[("a.huff", &compress(&sample(3_000_000)))]);
    for args in ["-dc -T1 a.huff", "-dc -T2 a.huff", "-c a.huff", "-dc --offset 5 a.huff"] {
        let mut child = dir.start(args);
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let outcome = Outcome::of(child);
        assert_eq!((outcome.0.status.signal(), outcome.messages()), (Some(13), String::new()));
    }
}

#[test]
fn a_full_non_blocking_pipe_is_waited_for() {
    let data = sample(1_500_000);
    let dir = Sandbox::with(&[("a", &data), ("a.huff", &compress(&data))]);
    for args in ["-c a", "-dc -T1 a.huff", "-dc -T2 a.huff", "-d --offset 1 -o /dev/stdout a.huff"]
    {
        let (mut reader, writer) = io::pipe().unwrap();
        rustix::io::ioctl_fionbio(&writer, true).unwrap();
        let mut command = dir.command(HUFF, args.split(' '));
        let child = command.stdout(writer.try_clone().unwrap()).spawn().unwrap();
        let now = Timespec::default();
        eventually(|| poll(&mut [PollFd::new(&writer, PollFlags::OUT)], Some(&now)) == Ok(0));
        drop((command, writer));
        let mut output = Vec::new();
        reader.read_to_end(&mut output).unwrap();
        Outcome::of(child).ok();
        assert!(output == dir.run(args).ok(), "{args}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn compressed_data_needs_force_to_use_a_terminal() {
    use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};

    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    unlockpt(&master).unwrap();
    let terminal = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    let dir = Sandbox::with(&[("a", b"1"), ("a.huff", &compress(b"1"))]);
    dir.shell(&format!(r#""$HUFF" -c a > {terminal}"#)).ends(1, "not written to a terminal");
    dir.run(&format!("a -o {terminal}")).ends(1, "not written to a terminal");
    dir.shell(&format!(r#""$HUFF" -d < {terminal}"#)).ends(1, "not read from a terminal");
    dir.shell(&format!(r#""$HUFF" -cf a > {terminal} && "$HUFF" -dc a.huff > {terminal}"#)).ok();
}
