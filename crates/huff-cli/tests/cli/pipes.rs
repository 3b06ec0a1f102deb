//! Standard input and output.

use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::thread;
use std::time::Duration;

use huff_core::{compress, decompress};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::sandbox::{HUFF, Outcome, Sandbox, eventually, sample};

#[test]
fn the_bytes_depend_on_neither_threads_nor_delivery() {
    let data = sample(2_500_000);
    let dir = Sandbox::with(&[("a", &data)]);
    let compressed = dir.run("-c -T1 a").ok();
    for threads in [1, 2, 5] {
        assert!(dir.run(&format!("-c -T{threads} a")).ok() == compressed);
        assert!(dir.pipe(&format!("-d -T{threads} -"), &compressed).ok() == data);
        let mut child = dir.start(&format!("-T{threads}"));
        let (mut stdin, data) = (child.stdin.take().unwrap(), &data);
        let trickled = thread::scope(|scope| {
            scope.spawn(move || {
                for piece in data.chunks(300_001) {
                    stdin.write_all(piece).unwrap();
                    thread::sleep(Duration::from_millis(15));
                }
            });
            Outcome::of(child).ok()
        });
        assert!(trickled == compressed);
    }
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

#[test]
fn dcf_passes_on_what_is_not_huff_data() {
    let (compressed, long) = (compress(b"packed "), sample(700_000));
    let dir =
        Sandbox::with(&[("a.huff", &compressed), ("b", b"data "), ("empty", b""), ("c", b"!")]);
    assert_eq!(dir.run("-dcf a.huff b empty c").ok(), b"packed data !");
    for input in [&long[..], b"\x1F\x8B\x08", b"\xF5HU?", &[0; 100]] {
        assert!(dir.pipe("-dcf", input).ok() == input);
        dir.pipe("-dc", input).ends(1, "not huff data");
    }
    // What begins as huff data is held to that, and nothing else ever takes a restored file's name.
    dir.pipe("-dcf", &compressed[..3]).ends(1, "unexpected end");
    dir.pipe("-dcf", &[&compressed[..], b"and more"].concat()).ends(1, "not huff data");
    dir.run("-df b -o out").ends(1, "not huff data");
    dir.run("-tf b").ends(1, "not huff data");
}

#[test]
fn the_data_before_damage_comes_out_and_then_the_error() {
    let data = sample(1_500_000);
    let mut compressed = compress(&data);
    let last_block = compressed.len() - 100;
    compressed[last_block] ^= 1;
    let dir = Sandbox::with(&[("a.huff", &compressed)]);
    for args in ["-dc -T1 a.huff", "-dc -T2 a.huff"] {
        assert!(dir.run(args).ends(1, "corrupt data at byte") == data[..45 * 32_768]);
    }
    dir.run("-t a.huff").ends(1, "corrupt data at byte");
    dir.run("-d").ends(1, "standard input: unexpected end");
}

#[test]
fn bad_data_ends_it_while_the_input_stays_open() {
    let dir = Sandbox::with(&[]);
    let mut child = dir.start("-d -T2");
    let mut stdin = child.stdin.take().unwrap();
    let mut compressed = compress(&sample(1000));
    compressed[100] ^= 1;
    stdin.write_all(&compressed).unwrap();
    Outcome::of(child).ends(1, "corrupt data");
}

#[test]
fn several_sources_join_on_standard_output() {
    let dir = Sandbox::with(&[("a", b"first "), ("-", b"not this")]);
    assert_eq!(decompress(&dir.pipe("-c a - a", b"piped ").ok()).unwrap(), b"first piped first ");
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
