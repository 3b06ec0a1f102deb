//! The standard streams, devices, locks, names and Ctrl-C as Windows has them.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use huff_core::{compress, decompress};
use windows_sys::Win32::System::Console::{CTRL_C_EVENT, GenerateConsoleCtrlEvent};

use crate::sandbox::{HUFF, Outcome, Sandbox, sample};

const FILE_SHARE_READ: u32 = 1;
const CREATE_NO_WINDOW: u32 = 0x0800_0000;
const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;

fn run_with(
    dir: &Sandbox,
    args: &str,
    set_up: impl FnOnce(&mut Command) -> &mut Command,
) -> Outcome {
    Outcome::of(set_up(&mut dir.command(HUFF, args.split(' '))).spawn().unwrap())
}

fn set_read_only(dir: &Sandbox, name: &str) {
    let mut permissions = fs::metadata(dir.path(name)).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(dir.path(name), permissions).unwrap();
}

#[test]
fn line_ends_and_ctrl_z_pass_through_the_standard_streams_unchanged() {
    let data: Vec<u8> = b"a\r\nb\nc\x1ad\r".iter().copied().chain(0..=255).collect();
    let dir = Sandbox::with(&[("a", &data)]);
    let compressed = dir.pipe("", &data).ok();
    assert_eq!(decompress(&compressed).unwrap(), data);
    assert_eq!(dir.pipe("-d", &compressed).ok(), data);
    let (from, to) = (File::open(dir.path("a")).unwrap(), File::create(dir.path("b")).unwrap());
    run_with(&dir, "-c", |command| command.stdin(from).stdout(to)).ok();
    assert_eq!(dir.read("b"), compressed);
}

#[test]
fn a_pipe_is_not_taken_for_a_file_and_is_flushed_while_it_stays_open() {
    let dir = Sandbox::with(&[]);
    dir.pipe("-l", &compress(b"1")).ends(1, "cannot list a pipe");
    let mut encoder = dir.start("--flush-interval 10ms");
    let mut command = dir.command(HUFF, ["-d"]);
    let mut decoder = command.stdin(encoder.stdout.take().unwrap()).spawn().unwrap();
    for line in [b"one\n", b"two\n"] {
        encoder.stdin.as_mut().unwrap().write_all(line).unwrap();
        let mut received = [0; 4];
        decoder.stdout.as_mut().unwrap().read_exact(&mut received).unwrap();
        assert_eq!(&received, line);
    }
    Outcome::of(encoder).ok();
    Outcome::of(decoder).ok();
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let dir = Sandbox::with(&[("a", &sample(2_000_000))]);
    let mut child = dir.start("-c a");
    drop(child.stdout.take());
    let outcome = Outcome::of(child);
    assert_eq!((outcome.0.status.code(), outcome.messages()), (Some(1), String::new()));
}

#[test]
fn nul_is_a_device() {
    let dir = Sandbox::with(&[("a", b"1")]);
    dir.run("a -o NUL").ok();
    dir.run("--rm a -o nul").ends(0, "a: kept");
    run_with(&dir, "-fc a", |command| command.stdout(Stdio::null())).ok();
    let empty = run_with(&dir, "-c", |command| command.stdin(Stdio::null())).ok();
    assert_eq!(decompress(&empty).unwrap(), b"");
    assert_eq!(dir.names(), ["a"]);
}

#[test]
fn an_existing_target_needs_force_and_is_then_replaced_even_if_read_only() {
    let dir = Sandbox::with(&[("a", b"1"), ("a.huff", b"old")]);
    set_read_only(&dir, "a.huff");
    dir.run("a").ends(1, "already exists");
    assert_eq!(dir.read("a.huff"), b"old");
    dir.run("-f a").ok();
    assert_eq!(dir.restored("a.huff"), b"1");
    assert_eq!(dir.names(), ["a", "a.huff"]);
}

#[test]
fn a_target_that_appears_meanwhile_is_spared() {
    let dir = Sandbox::with(&[]);
    let child = dir.start("-o out");
    dir.temporary();
    dir.write("out", b"theirs");
    Outcome::of(child).ends(1, "out");
    assert_eq!((dir.read("out"), dir.names()), (b"theirs".to_vec(), vec!["out".to_owned()]));
}

#[test]
fn a_target_that_another_program_has_locked_is_spared_and_so_is_the_source() {
    let dir = Sandbox::with(&[("a", b"1"), ("a.huff", b"old")]);
    let lock = File::options().read(true).share_mode(FILE_SHARE_READ).open(dir.path("a.huff"));
    dir.run("-f --rm a").ends(1, "cannot write a.huff");
    assert_eq!(dir.read("a.huff"), b"old");
    assert_eq!(dir.names(), ["a", "a.huff"]);
    drop(lock.unwrap());
    dir.run("-f --rm a").ok();
    assert_eq!(dir.names(), ["a.huff"]);
}

#[test]
fn the_output_takes_the_time_and_the_read_only_flag_and_rm_still_works() {
    let dir = Sandbox::with(&[("a", b"1")]);
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::options().write(true).open(dir.path("a")).unwrap().set_modified(time).unwrap();
    set_read_only(&dir, "a");
    dir.run("--rm a").ok();
    let output = fs::metadata(dir.path("a.huff")).unwrap();
    assert_eq!((output.modified().unwrap(), output.permissions().readonly()), (time, true));
    assert_eq!(dir.names(), ["a.huff"]);
}

#[test]
fn an_output_that_is_the_input_by_any_route_is_refused_even_with_force() {
    let dir = Sandbox::with(&[("a", b"1")]);
    fs::hard_link(dir.path("a"), dir.path("hard")).unwrap();
    for name in ["a", "A", r".\a", "hard"] {
        dir.run(&format!("-f a -o {name}")).ends(1, "is also an input");
    }
    let appended = File::options().append(true).open(dir.path("a")).unwrap();
    run_with(&dir, "-c a", |command| command.stdout(appended)).ends(1, "is also an input");
    let redirected = File::open(dir.path("a")).unwrap();
    run_with(&dir, "-fo a", |command| command.stdin(redirected)).ends(1, "is also an input");
    assert_eq!(dir.read("a"), b"1");
}

#[test]
fn wildcards_are_expanded_and_a_drive_stays_out_of_the_output_dir() {
    let dir = Sandbox::with(&[("a.log", b"1"), ("b.log", b"2"), ("c.txt", b"3")]);
    dir.run("--rm *.log").ok();
    assert_eq!(dir.names(), ["a.log.huff", "b.log.huff", "c.txt"]);
    Outcome::of(dir.spawn(HUFF, ["--output-dir".into(), "out".into(), dir.path("c.txt")])).ok();
    let mirrored: std::path::PathBuf = dir.path("c.txt.huff").components().skip(2).collect();
    assert_eq!(dir.restored(dir.path("out").join(mirrored)), b"3");
}

#[test]
fn a_name_outside_the_code_page_works() {
    let dir = Sandbox::with(&[("日本語 🙂", b"1")]);
    Outcome::of(dir.spawn(HUFF, ["--rm", "日本語 🙂"])).ok();
    assert_eq!(dir.restored("日本語 🙂.huff"), b"1");
}

fn unpaired_surrogate() -> OsString {
    OsString::from_wide(&[u16::from(b'a'), 0xD800])
}

#[test]
fn a_name_that_is_not_unicode_is_escaped_in_messages() {
    let dir = Sandbox::with(&[]);
    Outcome::of(dir.spawn(HUFF, [unpaired_surrogate()])).ends(1, r"a\xed\xa0\x80: ");
}

#[test]
fn a_name_that_is_not_unicode_works() {
    let (dir, mut name) = (Sandbox::with(&[]), unpaired_surrogate());
    dir.write(&name, b"1");
    Outcome::of(dir.spawn(HUFF, [&name])).ok();
    name.push(".huff");
    assert_eq!(dir.restored(name), b"1");
}

/// Ctrl-C goes to every process on a console, so this runs a copy of itself on a new one.
#[test]
fn ctrl_c_spares_the_target_and_leaves_nothing() {
    const ON_OWN_CONSOLE: &str = "HUFF_TEST_CONSOLE";
    if std::env::var_os(ON_OWN_CONSOLE).is_none() {
        let mut copy = Command::new(std::env::current_exe().unwrap());
        copy.args(["ctrl_c_spares_the_target"]).env(ON_OWN_CONSOLE, "1");
        let output = copy.creation_flags(CREATE_NO_WINDOW).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
    }
    let dir = Sandbox::with(&[("out", b"old")]);
    let mut child = dir.start("-fo out");
    let _open_input = child.stdin.take();
    dir.temporary();
    ctrlc::set_handler(|| {}).unwrap();
    // SAFETY: the call takes no pointers. Group 0 is the processes on this console.
    #[expect(unsafe_code)]
    let sent = unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) };
    assert_ne!(sent, 0);
    assert_eq!(child.wait().unwrap().code(), Some(STATUS_CONTROL_C_EXIT.cast_signed()));
    assert_eq!((dir.read("out"), dir.names()), (b"old".to_vec(), vec!["out".to_owned()]));
}
