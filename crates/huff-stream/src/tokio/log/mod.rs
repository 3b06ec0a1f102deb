//! Compressed logs: append to a file after a crash, and read it while it is written.
//!
//! ```
//! use huff_stream::Options;
//! use huff_stream::tokio::log::{Appender, Follower};
//! use tokio::io::{AsyncBufReadExt, AsyncWriteExt};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("app.log.huff");
//! let mut log = Appender::open(&path, Options::default().with_level(2)).await?;
//! log.write_all(b"listening on port 8080\n").await?;
//! log.flush().await?;
//!
//! let mut lines = Follower::new(&path).lines();
//! assert_eq!(lines.next_line().await?.unwrap(), "listening on port 8080");
//! log.shutdown().await
//! # }
//! ```
//!
//! Both run their counterparts in [`huff_core::io::log`] on tokio's blocking pool, and keep the same
//! promises. A dropped `read`, `write` or `flush` future loses and repeats nothing.

mod appender;
mod follower;
mod offload;

pub use appender::Appender;
pub use follower::Follower;
pub use huff_core::io::log::AppendOptions;
