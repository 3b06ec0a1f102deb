//! The ways in which a compressor can lose a file.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, SystemTime};

use huff_core::{compress, decompress};
use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{HUFF, Outcome, Sandbox, eventually, sample};

fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn an_existing_target_needs_force() {
    let dir = Sandbox::with(&[("a", b"new"), ("a.huff", b"old")]);
    dir.run("--rm a").ends(1, "a.huff already exists");
    assert_eq!((dir.read("a"), dir.read("a.huff")), (b"new".to_vec(), b"old".to_vec()));
    dir.run("-f a").ok();
    assert_eq!(dir.restored("a.huff"), b"new");
}

#[test]
fn the_output_is_private_until_complete_and_spares_a_target_that_appears_meanwhile() {
    let dir = Sandbox::with(&[("sub/other", b"")]);
    let child = dir.start("-o sub/out");
    let temporary = dir.temporary();
    assert_eq!(temporary.parent().unwrap(), dir.path("sub"));
    // While it is empty, it shows what mode a new file gets here.
    eventually(|| fs::metadata(&temporary).unwrap().mode() & 0o077 == 0);
    dir.write("sub/out", b"precious");
    Outcome::of(child).ends(1, "cannot write sub/out");
    assert_eq!(dir.read("sub/out"), b"precious");
    assert_eq!(dir.names(), ["sub/other", "sub/out"]);
}

#[test]
fn the_output_takes_the_mode_and_time_of_a_file_and_the_umask_for_a_pipe() {
    let dir = Sandbox::with(&[("a", b"1")]);
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::open(dir.path("a")).unwrap().set_modified(time).unwrap();
    fs::set_permissions(dir.path("a"), Permissions::from_mode(0o541)).unwrap();
    for (args, output) in [("--rm a", "a.huff"), ("-d a.huff", "a")] {
        dir.run(args).ok();
        assert_eq!(dir.mode(output), 0o541);
        assert_eq!(fs::metadata(dir.path(output)).unwrap().modified().unwrap(), time);
    }
    dir.shell(r#"umask 027; echo | "$HUFF" -o piped"#).ok();
    assert_eq!(dir.mode("piped"), 0o640);
}

#[test]
fn bad_data_or_a_missing_source_spares_the_target_and_leaves_nothing() {
    let compressed = compress(&sample(200_000));
    let dir = Sandbox::with(&[
        ("a.huff", &compressed[..compressed.len() - 1]),
        ("a", b"old"),
        ("d/e", b""),
    ]);
    dir.run("-df --rm a.huff").ends(1, "unexpected end");
    dir.run("-d a.huff -o b").ends(1, "unexpected end");
    dir.run("-f missing -o a").ends(1, "missing");
    dir.shell(r#""$HUFF" -f -o a < d"#).ends(1, "standard input");
    assert_eq!(dir.read("a"), b"old");
    assert_eq!(dir.names(), ["a", "a.huff", "d/e"]);
}

#[test]
fn a_file_size_limit_spares_the_target_and_does_not_stop_the_rest() {
    let dir = Sandbox::with(&[("a", &sample(1_000_000)), ("a.huff", b"old"), ("b", b"small")]);
    dir.shell(r#"ulimit -f 16; exec "$HUFF" -f --rm a b"#).ends(1, "cannot write a.huff");
    assert_eq!(dir.read("a.huff"), b"old");
    assert_eq!(dir.names(), ["a", "a.huff", "b.huff"]);
}

#[test]
fn a_signal_while_the_input_is_stalled_spares_the_target_and_leaves_nothing() {
    // A shell starts a background job with SIGINT ignored. The command would inherit that, but does
    // not inherit a handler, and this one acts as the default does.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(Signal::INT.as_raw(), always).unwrap();
    let dir = Sandbox::with(&[("out", b"old")]);
    for args in ["-fo out -T1", "-fo out -T2", "-dfo out", "-fo out --flush-interval 1ms"] {
        for sent in [Signal::INT, Signal::TERM] {
            let mut child = dir.start(args);
            let mut stdin = child.stdin.take().unwrap();
            stdin.write_all(&compress(&sample(1000))).unwrap();
            dir.temporary();
            signal(&child, sent);
            assert_eq!(child.wait().unwrap().signal(), Some(sent.as_raw()));
            assert_eq!((dir.names(), dir.read("out")), (vec!["out".to_owned()], b"old".to_vec()));
        }
    }
}

#[test]
fn the_rarer_signals_that_end_a_process_leave_nothing_either() {
    // As above, for SIGQUIT.
    let always = std::sync::Arc::new(true.into());
    signal_hook::flag::register_conditional_default(Signal::QUIT.as_raw(), always).unwrap();
    for sent in [Signal::QUIT, Signal::ALARM, Signal::USR1] {
        let dir = Sandbox::with(&[]);
        let mut child = dir.spawn("sh", ["-c", r#"ulimit -c 0; exec "$HUFF" -o out"#]);
        let _stdin = child.stdin.take();
        dir.temporary();
        signal(&child, sent);
        assert_eq!(child.wait().unwrap().signal(), Some(sent.as_raw()));
        assert_eq!(dir.names(), [""; 0]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_containers_first_process_exits_with_the_status_that_a_shell_gives_the_signal() {
    let dir = Sandbox::with(&[("a", &sample(1_000_000))]);
    if !dir.shell("unshare -rpf true").0.status.success() {
        return eprintln!("skipped: this system allows no new namespace");
    }
    let start =
        |args: &str| dir.spawn("unshare", ["-rpf", HUFF].into_iter().chain(args.split(' ')));
    for args in ["-o out", "-t"] {
        let mut child = start(args);
        // The command is reading once a pipe has taken more than it holds.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&compress(&sample(3_000_000))).unwrap();
        dir.shell(&format!(
            "kill -TERM $(grep -l '^PPid:\t{}$' /proc/[0-9]*/status | cut -d/ -f3)",
            child.id()
        ));
        assert_eq!(child.wait().unwrap().code(), Some(143), "{args}");
        assert_eq!(dir.names(), ["a"]);
    }
    let mut child = start("-c a");
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(141));
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_signal_stays_ignored() {
    for (name, sent) in [("HUP", Signal::HUP), ("INT", Signal::INT), ("TERM", Signal::TERM)] {
        let dir = Sandbox::with(&[]);
        let child = dir.spawn("sh", ["-c", &format!(r#"trap '' {name}; exec "$HUFF" -o out"#)]);
        dir.temporary();
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        let ignored = u128::from_str_radix(ignored.trim(), 16).unwrap();
        assert_eq!(ignored >> (sent.as_raw() - 1) & 1, 1, "{name}");
        signal(&child, sent);
        Outcome::of(child).ok();
        assert_eq!(dir.restored("out"), b"");
    }
}

#[test]
fn a_fifo_is_refused_unopened_where_a_regular_file_is_needed() {
    let dir = Sandbox::with(&[("a", b"1")]);
    dir.shell("mkfifo p p.huff").ok();
    dir.run("p a").ends(1, "p: is not a regular file");
    assert_eq!(dir.restored("a.huff"), b"1");
    dir.run("-d p.huff").ends(1, "p.huff: is not a regular file");
    dir.run("--output-dir out p").ends(1, "p: is not a regular file");
    dir.run("-l p.huff").ends(1, "cannot list a pipe");
    assert_eq!(dir.shell(r#"printf 2 > p & "$HUFF" -c p | "$HUFF" -d"#).ok(), b"2");
}

#[test]
fn an_output_that_is_the_input_by_any_route_is_refused_even_with_force() {
    let dir = Sandbox::with(&[("a", b"only copy"), ("sub/b", b"")]);
    fs::hard_link(dir.path("a"), dir.path("hard")).unwrap();
    symlink("a", dir.path("soft")).unwrap();
    symlink("a", dir.path("a.huff")).unwrap();
    for route in ["a -o a", "a -o sub/../a", "a -o hard", "a -o soft", "soft -o a", "a"] {
        dir.run(&format!("-f --rm {route}")).ends(1, "is also an input");
    }
    for route in ["-o a < a", "-c a >> hard", "< a >> a", "--explain a -o a"] {
        dir.shell(&format!(r#""$HUFF" -f {route}"#)).ends(1, "is also an input");
    }
    assert_eq!(dir.read("a"), b"only copy");
    assert_eq!(dir.names(), ["a", "a.huff", "hard", "soft", "sub/b"]);
}

#[test]
fn an_output_that_is_another_input_is_refused() {
    let dir = Sandbox::with(&[("a", b"1"), ("a.huff", b"2")]);
    dir.run("-f a a.huff").ends(1, "a: a.huff is also an input");
    assert_eq!(dir.read("a.huff"), b"2");
    assert_eq!(dir.restored("a.huff.huff"), b"2");
}

#[cfg(target_os = "linux")]
#[test]
fn two_sources_never_share_one_output() {
    let dir = Sandbox::with(&[("a.huff", &compress(b"1")), ("a.HUFF", &compress(b"2"))]);
    dir.run("-df --rm a.huff a.HUFF").ends(1, "already the output");
    assert_eq!(dir.read("a"), b"1");
    assert_eq!(dir.names(), ["a", "a.HUFF"]);
}

#[test]
fn a_link_is_written_through_only_when_it_is_named() {
    let dir = Sandbox::with(&[("a", b"1"), ("victim", b"old")]);
    symlink("victim", dir.path("a.huff")).unwrap();
    symlink("victim", dir.path("named")).unwrap();
    dir.run("a").ends(1, "already exists");
    dir.run("-f a").ok();
    assert_eq!(dir.read("victim"), b"old");
    dir.run("-f a -o named").ok();
    assert_eq!(dir.restored("victim"), b"1");
    assert!(dir.path("named").is_symlink());
}

#[test]
fn a_fifo_is_written_in_place_and_keeps_the_source() {
    let dir = Sandbox::with(&[("a", b"1")]);
    dir.shell("mkfifo -m 622 fifo").ok();
    let child = dir.start("-f --rm a -o fifo");
    assert_eq!(dir.restored("fifo"), b"1");
    Outcome::of(child).ends(0, "a: kept");
    let child = dir.start("-df a -o fifo");
    assert_eq!(dir.read("fifo"), b"");
    Outcome::of(child).ends(1, "not huff data");
    assert!(fs::metadata(dir.path("fifo")).unwrap().file_type().is_fifo());
    assert_eq!(dir.mode("fifo"), 0o622);
    assert_eq!(dir.names(), ["a", "fifo"]);
}

#[test]
fn rm_removes_nothing_unless_a_whole_copy_is_in_a_file() {
    let dir = Sandbox::with(&[("a.huff", &compress(b"data")), ("b", b"1")]);
    symlink("b", dir.path("link")).unwrap();
    for args in ["-dc", "-t", "-l", "-d --offset 0 -fo x", "-d --salvage -fo x", "-c", "-o -"] {
        dir.run(&format!("--rm -q {args} a.huff")).ok();
    }
    dir.run("--rm link").ends(0, "link: kept");
    assert_eq!(decompress(&dir.read("link.huff")).unwrap(), b"1");
    assert_eq!(dir.names(), ["a.huff", "b", "link", "link.huff", "x"]);
}

#[test]
fn rm_keeps_a_source_that_changes_meanwhile() {
    let overwrite = |dir: &Sandbox| {
        let mut file = File::options().write(true).open(dir.path("a")).unwrap();
        let time = file.metadata().unwrap().modified().unwrap();
        file.write_all(b"!").unwrap();
        file.set_modified(time).unwrap();
    };
    let replace = |dir: &Sandbox| {
        dir.write("b", b"new");
        fs::rename(dir.path("b"), dir.path("a")).unwrap();
    };
    for change in [overwrite, replace] as [fn(&Sandbox); 2] {
        let dir = Sandbox::with(&[("a", b"old")]);
        // With no room on standard error, the line that -v prints holds it up before the removal.
        let (mut messages, mut full) = UnixStream::pair().unwrap();
        full.set_nonblocking(true).unwrap();
        while full.write(b" ").is_ok() {}
        full.set_nonblocking(false).unwrap();
        let mut child = Command::new(HUFF)
            .args(["--rm".as_ref(), "-v".as_ref(), dir.path("a").as_os_str()])
            .stderr(OwnedFd::from(full))
            .spawn()
            .unwrap();
        eventually(|| dir.path("a.huff").exists());
        // File times advance in ticks.
        thread::sleep(Duration::from_millis(20));
        change(&dir);
        assert!(io::read_to_string(&mut messages).unwrap().contains("changed while it was read"));
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(dir.names(), ["a", "a.huff"]);
    }
}
