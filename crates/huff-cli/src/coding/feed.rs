//! A source as the async adapters see it.

use std::io::{self, Read};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, ReadBuf};
use tokio::task::JoinHandle;

use crate::files::Source;
use crate::platform::wait_readable;

/// Reads on the calling thread, straight into the adapter's buffer.
///
/// An adapter passes on all it holds whenever its source goes pending. A feed does so only once
/// data has waited for as long as its `patience`, so with none, timing never shows in the output.
pub struct Feed<'a, 'b> {
    source: &'a mut Source<'b>,
    patience: Option<Duration>,
    /// When the oldest data that the adapter may still hold is due.
    due: Option<Instant>,
    /// Ends when there is more to read.
    watch: Option<JoinHandle<bool>>,
}

impl<'a, 'b> Feed<'a, 'b> {
    pub fn new(source: &'a mut Source<'b>, patience: Option<Duration>) -> Self {
        let patience = patience.filter(|_| !source.metadata.is_file());
        Self { source, patience, due: None, watch: None }
    }

    fn is_overdue(&self) -> bool {
        self.due.is_some_and(|due| {
            let left = due.saturating_duration_since(Instant::now());
            left.is_zero() || !wait_readable(&self.source.file, Some(left))
        })
    }
}

impl AsyncRead for Feed<'_, '_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.is_overdue() {
            let file = self.source.file.try_clone()?;
            self.watch = Some(tokio::task::spawn_blocking(move || wait_readable(&file, None)));
            self.due = None;
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        if let Some(watch) = &mut self.watch {
            ready!(Pin::new(watch).poll(cx))?;
            self.watch = None;
        }
        let len = self.source.read(buf.initialize_unfilled())?;
        buf.advance(len);
        self.due = self.due.or_else(|| self.patience.map(|patience| Instant::now() + patience));
        Poll::Ready(Ok(()))
    }
}
