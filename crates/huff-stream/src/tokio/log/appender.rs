//! Adds to a log.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use huff_core::io::log::{self, AppendOptions};
use tokio::io::AsyncWrite;
use tokio::runtime::Handle;

use super::offload::{Offload, join_error};

/// Writes gather up to this much before they are worth a trip to another thread.
const QUEUE_LEN: usize = 256 << 10;

/// Adds to a compressed file, even if its last writer was killed.
///
/// What has been flushed survives the death of the process. `shutdown` ends the frame, and the file
/// stays locked until the appender is dropped. A drop without `shutdown` ends the frame too, but it
/// blocks while it does, and cannot report an error.
pub struct Appender {
    state: Offload<State>,
    removed: u64,
}

struct State {
    log: log::Appender,
    /// The data that `log` has not taken yet.
    queue: Vec<u8>,
    /// How far the latest job has taken the data, until that is reported or more data comes.
    reached: Option<Goal>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Flushed,
    Ended,
}

impl State {
    fn hand_over(&mut self) -> io::Result<()> {
        while !self.queue.is_empty() {
            let len = self.log.write(&self.queue)?;
            self.queue.drain(..len);
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.hand_over().and_then(|()| self.log.flush())?;
        self.reached = Some(Goal::Flushed);
        Ok(())
    }

    fn end_frame(&mut self) -> io::Result<()> {
        self.hand_over().and_then(|()| self.log.end_frame())?;
        self.reached = Some(Goal::Ended);
        Ok(())
    }
}

impl Drop for State {
    fn drop(&mut self) {
        let _ = self.hand_over();
    }
}

impl Appender {
    /// Opens or creates the file at `path`, locks it, and repairs a torn tail, as
    /// [`huff_core::io::log::Appender::open`] does.
    ///
    /// # Errors
    ///
    /// As that function, and if it is polled outside a tokio runtime.
    pub async fn open(
        path: impl AsRef<Path>,
        options: impl Into<AppendOptions>,
    ) -> io::Result<Self> {
        let (path, options) = (path.as_ref().to_owned(), options.into());
        let runtime = Handle::try_current().map_err(io::Error::other)?;
        let opening = runtime.spawn_blocking(|| log::Appender::open(path, options));
        let log = opening.await.map_err(join_error)??;
        let removed = log.removed();
        Ok(Self { state: Offload::new(State { log, queue: Vec::new(), reached: None }), removed })
    }

    /// The length of the torn tail that [`open`](Self::open) cut away.
    pub fn removed(&self) -> u64 {
        self.removed
    }

    fn poll_reach(&mut self, goal: Goal, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        while ready!(self.state.poll_idle(cx))?.reached.take() != Some(goal) {
            self.state.start(match goal {
                Goal::Flushed => State::flush,
                Goal::Ended => State::end_frame,
            })?;
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Appender {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        loop {
            let state = ready!(self.state.poll_idle(cx))?;
            if state.queue.len() < QUEUE_LEN {
                let len = buf.len().min(QUEUE_LEN - state.queue.len());
                state.queue.extend_from_slice(&buf[..len]);
                state.reached = None;
                return Poll::Ready(Ok(len));
            }
            self.state.start(State::hand_over)?;
        }
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_reach(Goal::Flushed, cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_reach(Goal::Ended, cx)
    }
}

impl fmt::Debug for Appender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Appender").finish_non_exhaustive()
    }
}
