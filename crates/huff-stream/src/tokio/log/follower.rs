//! Reads a log as it is written.

use std::fmt;
use std::io::{self, BufRead};
use std::path::Path;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use huff_core::internal::POLL_INTERVAL;
use huff_core::io::log;
use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};
use tokio::time::{Sleep, sleep};

use super::offload::Offload;
use crate::tokio::face::read_buffered;

/// One trip to another thread gathers blocks until it has this much.
const BATCH_LEN: usize = 256 << 10;

/// Reads a compressed file as it is flushed, through restarts of its writer and through rotation. It
/// never reaches an end.
///
/// For other settings, convert a [`huff_core::io::log::Follower`] with `from`.
///
/// # Panics
///
/// A read that must wait panics if the runtime's timer is not enabled.
pub struct Follower {
    state: Offload<State>,
    pause: Option<Pin<Box<Sleep>>>,
}

struct State {
    follower: log::Follower,
    batch: Vec<u8>,
    taken: usize,
    /// Whether the latest look at the file found nothing, and no pause has followed it yet.
    found_nothing: bool,
}

impl State {
    fn gather(&mut self) -> io::Result<()> {
        self.batch.clear();
        self.taken = 0;
        while self.batch.len() < BATCH_LEN {
            match self.follower.available() {
                Err(error) if self.batch.is_empty() => return Err(error),
                // An error comes again, after the data before it.
                Ok([]) | Err(_) => break,
                Ok(data) => self.batch.extend_from_slice(data),
            }
            self.follower.consume(usize::MAX);
        }
        self.found_nothing = self.batch.is_empty();
        Ok(())
    }
}

impl Follower {
    /// Follows `path` from the start of its data. The first read opens it, or waits for it.
    pub fn new(path: impl AsRef<Path>) -> Self {
        log::Follower::new(path).into()
    }
}

impl From<log::Follower> for Follower {
    fn from(follower: log::Follower) -> Self {
        let state = State { follower, batch: Vec::new(), taken: 0, found_nothing: false };
        Self { state: Offload::new(state), pause: None }
    }
}

impl AsyncBufRead for Follower {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.get_mut();
        loop {
            if let Some(pause) = &mut this.pause {
                ready!(pause.as_mut().poll(cx));
                this.pause = None;
            }
            let state = ready!(this.state.poll_idle(cx))?;
            if state.taken < state.batch.len() {
                break;
            } else if std::mem::take(&mut state.found_nothing) {
                this.pause = Some(Box::pin(sleep(POLL_INTERVAL)));
            } else {
                this.state.start(State::gather)?;
            }
        }
        this.state.poll_idle(cx).map_ok(|state| &state.batch[state.taken..])
    }

    fn consume(mut self: Pin<&mut Self>, len: usize) {
        if let Some(state) = self.state.get_mut() {
            state.taken += len.min(state.batch.len() - state.taken);
        }
    }
}

impl AsyncRead for Follower {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        read_buffered(self, cx, buf)
    }
}

impl fmt::Debug for Follower {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Follower").finish_non_exhaustive()
    }
}
