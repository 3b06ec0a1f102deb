//! The read buffer of a socket, which grows and shrinks with its traffic.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::{fmt, io};

use tokio::io::{AsyncRead, ReadBuf};

use crate::generic::reader::Source;

/// The buffer starts small, for the sake of servers with many quiet connections, and grows whenever a read
/// fills it.
const MIN_LEN: usize = 2 << 10;
const MAX_LEN: usize = 128 << 10;
const GROWTH: usize = 4;
/// A buffer of up to this size is not worth freeing.
const KEPT_LEN: usize = 8 << 10;
/// A block is small if the buffer is at least this many times as long.
const SMALL_RATIO: usize = 16;
/// This many small blocks in a row end a burst.
const SMALL_BLOCKS: usize = 8;

/// Bytes that were read from the socket and not yet decoded.
#[derive(Default)]
pub(super) struct Inbox {
    storage: Box<[u8]>,
    start: usize,
    end: usize,
    small_blocks: usize,
    /// The waker of the last read that found the socket empty.
    reader: Option<Waker>,
}

impl Inbox {
    pub fn wake_reader(&mut self) {
        if let Some(reader) = self.reader.take() {
            reader.wake();
        }
    }
}

/// Shows no payload.
impl fmt::Debug for Inbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.end - self.start)
    }
}

pub(super) struct Buffered<'a, S> {
    pub socket: Pin<&'a mut S>,
    pub inbox: &'a mut Inbox,
}

impl<S: AsyncRead> Source for Buffered<'_, S> {
    fn poll_fill(&mut self, cx: &mut Context<'_>, limit: usize) -> Poll<io::Result<&[u8]>> {
        let Inbox { storage, start, end, reader, .. } = &mut *self.inbox;
        if start == end {
            if *end == storage.len() && *end < MAX_LEN {
                *storage = vec![0; (*end * GROWTH).max(MIN_LEN)].into();
            }
            (*start, *end) = (0, 0);
            let len = storage.len().min(limit);
            let mut room = ReadBuf::new(&mut storage[..len]);
            if self.socket.as_mut().poll_read(cx, &mut room)?.is_pending() {
                reader.get_or_insert_with(|| cx.waker().clone()).clone_from(cx.waker());
                return Poll::Pending;
            }
            *end = room.filled().len();
        }
        Poll::Ready(Ok(&storage[*start..*end]))
    }

    /// The decoder takes a block at a time.
    fn consume(&mut self, len: usize) {
        let Inbox { storage, start, end, small_blocks, .. } = &mut *self.inbox;
        *start += len;
        let small = storage.len() > KEPT_LEN && len <= storage.len() / SMALL_RATIO;
        *small_blocks = if small { small_blocks.saturating_add(1) } else { 0 };
        // After a read that filled the buffer, more is likely to be waiting.
        if *small_blocks >= SMALL_BLOCKS && start == end && *end < storage.len() {
            (*storage, *start, *end) = Default::default();
        }
    }
}
