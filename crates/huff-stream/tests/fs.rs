//! `tokio::fs`, on real files. The command's tests hold it to the rules for targets as well.

use std::io::{ErrorKind, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::mpsc;
use std::task::{Context, Waker};
use std::{fs, thread};

use huff_stream::tokio::fs::{Target, TargetOptions, Transfer, compress, decompress};
use huff_stream::{DecodeOptions, Error, Method, Options};
use tokio::runtime::{Builder, Runtime};

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| fs::write(folder.at(name), bytes).unwrap());
        folder
    }

    fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.at(name)).unwrap()
    }

    fn count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }
}

fn skewed(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| rng.u8(..) & rng.u8(..64)).collect()
}

/// One blocking thread must be enough.
fn runtime() -> Runtime {
    Builder::new_current_thread().max_blocking_threads(1).build().unwrap()
}

fn threads(count: usize) -> NonZeroUsize {
    NonZeroUsize::new(count).unwrap()
}

#[tokio::test]
async fn a_file_becomes_the_bytes_of_the_slice_encoder_and_comes_back() {
    for len in [0, 1, 40_000, 1_300_000] {
        let data = skewed(len);
        let dir = Folder::with(&[("a", &data), ("c", b"old")]);
        // Spawning needs a future that is `Send`.
        let compressing = tokio::spawn(compress(dir.at("a"), dir.at("b"), Options::default()));
        let stored = compressing.await.unwrap().unwrap();
        let restored =
            decompress(dir.at("b"), dir.at("c"), DecodeOptions::default()).await.unwrap();
        let compressed = huff_core::compress(&data);
        assert!(dir.read("b") == compressed && dir.read("c") == data);
        assert_eq!((stored.read, stored.written), (len as u64, compressed.len() as u64));
        assert_eq!((restored.written, restored.read), (stored.read, stored.written));
    }
}

#[test]
fn the_bytes_depend_on_no_thread_count_and_progress_runs_up_to_the_sizes() {
    let data = skewed(2_300_000);
    let dir = Folder::with(&[("a", &data)]);
    let base = Options::default().with_index(true);
    let chained = base.with_method(Method::BlockwiseAdaptive);
    for options in [base, base.with_level(2), base.with_block_size(1 << 20), chained] {
        let compressed = huff_core::Compressor::new(options).compress(&data).unwrap();
        for count in [1, 2, 5] {
            let (sender, receiver) = mpsc::channel();
            let transfer = Transfer::compress(options).with_threads(threads(count));
            let work = transfer.run(dir.at("a"), dir.at("b"), move |now| sender.send(now).unwrap());
            let sizes = runtime().block_on(work).unwrap();
            assert!(dir.read("b") == compressed);
            let steps: Vec<_> = receiver.iter().collect();
            assert!(steps.is_sorted_by(|a, b| a.read <= b.read && a.written <= b.written));
            assert!(steps[0].read < sizes.read && steps.last() == Some(&sizes));

            let (file, mut restored) = (fs::File::open(dir.at("b")).unwrap(), Vec::new());
            let transfer = Transfer::decompress(DecodeOptions::default());
            transfer.with_threads(threads(count)).run_blocking(&file, &mut restored, drop).unwrap();
            assert!(restored == data);
        }
    }
}

#[tokio::test]
async fn a_failure_says_why_spares_the_target_and_leaves_nothing() {
    let compressed = huff_core::compress(&skewed(1_300_000));
    let dir = Folder::with(&[
        ("whole", &compressed),
        ("cut", &compressed[..compressed.len() - 1]),
        ("to", b"old"),
    ]);
    let (to, options) = (dir.at("to"), Options::default());
    let inner = |error: std::io::Error| error.downcast::<Error>().unwrap();

    let cut = decompress(dir.at("cut"), &to, DecodeOptions::default()).await.unwrap_err();
    assert!(matches!(inner(cut), Error::UnexpectedEof { .. }));
    let limit = DecodeOptions::default().with_max_output(1 << 20);
    let large = decompress(dir.at("whole"), &to, limit).await.unwrap_err();
    assert!(matches!(inner(large), Error::OutputLimit { .. }));
    let invalid = compress(dir.at("whole"), &to, options.with_level(0)).await.unwrap_err();
    assert!(matches!(inner(invalid), Error::OptionOutOfRange { .. }));
    for (from, to, kind, named) in [
        ("missing", "to", ErrorKind::NotFound, "missing"),
        ("whole", "nowhere/to", ErrorKind::NotFound, "nowhere"),
        ("whole", ".", ErrorKind::IsADirectory, "cannot create"),
        ("to", "./to", ErrorKind::InvalidInput, "also the source"),
    ] {
        let error = compress(dir.at(from), dir.at(to), options).await.unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(named), "{error}");
    }
    let careful = TargetOptions::default().with_overwrite(false);
    let taken =
        Transfer::compress(options).with_target(careful).run(dir.at("cut"), &to, drop).await;
    assert_eq!(taken.unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!((dir.read("to"), dir.count()), (b"old".to_vec(), 3));
}

#[test]
fn dropping_the_future_stops_the_work_and_leaves_nothing() {
    let dir = Folder::with(&[("a", &skewed(3_000_000)), ("to", b"old")]);
    for count in [1, 3] {
        let runtime = runtime();
        let ((step, steps), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
        let transfer = Transfer::compress(Options::default()).with_threads(threads(count));
        let mut work = Box::pin(transfer.run(dir.at("a"), dir.at("to"), move |sizes| {
            step.send((sizes, thread::current().id())).unwrap();
            released.recv().unwrap_err();
        }));
        let entered = runtime.enter();
        assert!(work.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        assert_ne!(steps.recv().unwrap().1, thread::current().id());
        assert_eq!(dir.count(), 3);
        drop((work, release, entered));
        drop(runtime);
        assert_eq!(steps.iter().count(), 0);
        assert_eq!((dir.read("to"), dir.count()), (b"old".to_vec(), 2));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn dropping_the_future_ends_a_wait_for_a_fifo() {
    let dir = Folder::with(&[("a", &skewed(3_000_000))]);
    assert!(std::process::Command::new("mkfifo").arg(dir.at("fifo")).status().unwrap().success());
    for (from, to) in [("fifo", "to"), ("a", "fifo")] {
        // It holds both ends open, and neither reads nor writes more.
        let mut fifo = fs::File::options().read(true).write(true).open(dir.at("fifo")).unwrap();
        fifo.write_all(b"a start").unwrap();
        let (runtime, (step, steps)) = (runtime(), mpsc::channel());
        let (from, to) = (dir.at(from), dir.at(to));
        let transfer = Transfer::compress(Options::default()).with_threads(threads(1));
        let work = async move { transfer.run(from, to, move |now| step.send(now).unwrap()).await };
        runtime.spawn(work);
        runtime.block_on(tokio::task::yield_now());
        steps.recv().unwrap();
        // Time to reach the wait. The result is the same if it has not.
        thread::sleep(std::time::Duration::from_millis(100));
        drop(runtime);
        assert_eq!(dir.count(), 2);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_device_is_written_in_place() {
    let dir = Folder::with(&[("a", b"1")]);
    // Through a descriptor, so that a fault could not replace the machine's own.
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let path = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&full));
    let error = compress(dir.at("a"), path, Options::default()).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);

    let mut target = Target::in_place(full, TargetOptions::default());
    target.write_all(b"lost").unwrap_err();
    assert!(target.commit().is_err(), "a target that lacks bytes must not commit");
}

#[test]
fn holes_change_no_byte_however_the_writes_are_cut() {
    let (dir, mut rng) = (Folder::with(&[]), fastrand::Rng::with_seed(7));
    for round in 0..40 {
        let mut data = Vec::new();
        for _ in 0..rng.usize(1..8) {
            let len = rng.usize(..1 << 18) >> rng.u32(..12);
            data.resize(data.len() + len, if rng.bool() { 0 } else { rng.u8(1..) });
        }
        let name = round.to_string();
        let mut target = Target::create(dir.at(&name), None, TargetOptions::default()).unwrap();
        data.chunks(rng.usize(1..100_000)).for_each(|part| target.write_all(part).unwrap());
        target.commit().unwrap();
        assert!(dir.read(&name) == data, "round {round}");
    }
}

/// A seccomp filter makes `fchmod` fail, as it does on a file system without modes.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#[test]
fn a_mode_that_cannot_be_set_is_reported_and_the_data_is_kept() {
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

    let dir = Folder::with(&[("a", b"1")]);
    let transfer = Transfer::compress(Options::default());
    let sizes = runtime().block_on(transfer.run(dir.at("a"), dir.at("b"), drop)).unwrap();
    assert_eq!(sizes.metadata_error, None);

    let (calls, refusal) = ([(libc::SYS_fchmod, Vec::new())], libc::EPERM as u32);
    let arch = std::env::consts::ARCH.try_into().unwrap();
    let filter =
        SeccompFilter::new(calls.into(), SeccompAction::Allow, SeccompAction::Errno(refusal), arch);
    let filter = BpfProgram::try_from(filter.unwrap()).unwrap();
    // The progress callback runs on the working thread, which ends with its runtime.
    let refuse_fchmod = move |_| seccompiler::apply_filter(&filter).unwrap();
    let sizes = runtime().block_on(transfer.run(dir.at("a"), dir.at("c"), refuse_fchmod)).unwrap();
    assert_eq!(sizes.metadata_error, Some(ErrorKind::PermissionDenied));
    assert_eq!(dir.read("c"), dir.read("b"));
}
