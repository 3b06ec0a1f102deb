//! Compressed logs: append to a file after a crash, and read it while it is written.
//!
//! ```
//! use std::io::{BufRead, Write};
//!
//! use huff_core::Options;
//! use huff_core::io::log::{Appender, Follower};
//!
//! # if cfg!(target_os = "wasi") { return Ok(()); }
//! # let path = std::env::temp_dir().join(format!("huff-log-{}.huff", std::process::id()));
//! let mut log = Appender::open(&path, Options::default().with_level(2))?;
//! writeln!(log, "listening on port 8080")?;
//! log.flush()?;
//!
//! let mut lines = Follower::new(&path).lines();
//! assert_eq!(lines.next().unwrap()?, "listening on port 8080");
//! log.finish()?;
//! # std::fs::remove_file(path)?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A log is an ordinary stream of frames, which any decoder reads. While it is open, a decoder yields
//! all that was flushed, and then reports that the input ends early.

pub use crate::log::{AppendOptions, Appender, Follower};
