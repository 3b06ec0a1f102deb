//! A scratch folder to run `huff` in.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, PermissionsExt};
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::thread;
use std::time::Duration;

pub const HUFF: &str = env!("CARGO_BIN_EXE_huff");

/// The user and group `nobody`.
#[cfg(unix)]
const NOBODY: u32 = 65_534;

/// Compressible, and free of zeros.
pub fn sample(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes.iter_mut().for_each(|byte| *byte = b'a' + (*byte & *byte >> 4));
    bytes
}

/// Waits for `condition`. The limit only keeps a failure from hanging.
#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    for _ in 0..12_000 {
        if condition() {
            return;
        }
        thread::sleep(Duration::from_millis(5));
    }
    panic!("the condition never held");
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn restored(&self, name: impl AsRef<Path>) -> Vec<u8> {
        huff_core::decompress(&self.read(name)).unwrap()
    }

    /// Everything but folders, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path()).into_iter().flatten();
        let mut names: Vec<_> = entries
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| entry.path().strip_prefix(self.0.path()).unwrap().display().to_string())
            .map(|name| name.replace(std::path::MAIN_SEPARATOR, "/"))
            .collect();
        names.sort();
        names
    }

    /// A command in this folder, with pipes on all three streams.
    pub fn command(&self, program: &str, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = Command::new(program);
        command.args(args).current_dir(self.0.path()).env("HUFF", HUFF);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, program: &str, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Child {
        self.command(program, args).spawn().unwrap()
    }

    /// Starts `huff` with the words of `args`, and pipes on all three streams.
    pub fn start(&self, args: &str) -> Child {
        self.spawn(HUFF, args.split_whitespace())
    }

    pub fn pipe(&self, args: &str, input: &[u8]) -> Outcome {
        let mut child = self.start(args);
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // It may rightly stop reading early.
            scope.spawn(move || stdin.write_all(input));
            Outcome::of(child)
        })
    }

    pub fn run(&self, args: &str) -> Outcome {
        Outcome::of(self.start(args))
    }

    /// Waits for a temporary file, and gives its path.
    pub fn temporary(&self) -> PathBuf {
        let find = || self.names().into_iter().find(|name| name.contains(".huff-"));
        eventually(|| find().is_some());
        self.path(find().unwrap())
    }
}

#[cfg(unix)]
impl Sandbox {
    pub fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.path(name)).unwrap().mode() & 0o7777
    }

    /// Runs `script`, in which `$HUFF` is the binary.
    pub fn shell(&self, script: &str) -> Outcome {
        Outcome::of(self.spawn("sh", ["-c", script]))
    }

    /// As [`shell`](Self::shell), but never as root, whom no permission or limit stops.
    pub fn shell_as_user(&self, script: &str) -> Outcome {
        if !rustix::process::geteuid().is_root() {
            return self.shell(script);
        }
        // The build's folder may be closed to others.
        let open = Self::with(&[]);
        fs::set_permissions(open.path(""), fs::Permissions::from_mode(0o755)).unwrap();
        open.shell(r#"cp "$HUFF" huff && chmod 755 huff"#).ok();
        self.shell(&format!("chown -R {NOBODY}:{NOBODY} .")).ok();
        let mut command = self.command("sh", ["-c", script]);
        Outcome::of(command.env("HUFF", open.path("huff")).uid(NOBODY).gid(NOBODY).spawn().unwrap())
    }
}

pub struct Outcome(pub Output);

impl Outcome {
    pub fn of(child: Child) -> Self {
        Self(child.wait_with_output().unwrap())
    }

    pub fn messages(&self) -> String {
        String::from_utf8(self.0.stderr.clone()).unwrap()
    }

    /// Checks for a silent success, and gives the output.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        assert_eq!((self.0.status.code(), self.messages().as_str()), (Some(0), ""));
        self.0.stdout
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    /// Checks the status and a part of the messages, and gives the output.
    #[track_caller]
    pub fn ends(self, status: i32, message: &str) -> Vec<u8> {
        assert_eq!(self.0.status.code(), Some(status), "{}", self.messages());
        assert!(self.messages().contains(message), "{}", self.messages());
        self.0.stdout
    }
}
