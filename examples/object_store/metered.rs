//! An object as a source that can seek, with a count of what reading it has cost.

use std::io::{self, SeekFrom};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use object_store::buffered::BufReader;
use object_store::{ObjectMeta, ObjectStore};
use tokio::io::{AsyncRead, AsyncSeek, ReadBuf};

pub struct Metered {
    object: BufReader,
    pub requests: u64,
    pub bytes: u64,
}

impl Metered {
    /// With no buffer, each read is one request for just that range. The decoder knows better than
    /// a buffer how much to ask for.
    pub fn new(store: Arc<dyn ObjectStore>, meta: &ObjectMeta) -> Self {
        Self { object: BufReader::with_capacity(store, meta, 0), requests: 0, bytes: 0 }
    }
}

impl AsyncRead for Metered {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        ready!(Pin::new(&mut self.object).poll_read(cx, buf))?;
        let len = buf.filled().len() - before;
        // The object's length is known, so a read at its end asks nothing of the store.
        self.requests += u64::from(len > 0);
        self.bytes += len as u64;
        Poll::Ready(Ok(()))
    }
}

impl AsyncSeek for Metered {
    fn start_seek(mut self: Pin<&mut Self>, to: SeekFrom) -> io::Result<()> {
        Pin::new(&mut self.object).start_seek(to)
    }

    fn poll_complete(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<u64>> {
        Pin::new(&mut self.object).poll_complete(cx)
    }
}
