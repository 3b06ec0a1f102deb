//! An inner end that misbehaves to order. It has every I/O trait, and is not `Unpin`.

use std::io;
use std::marker::PhantomPinned;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard};
use std::task::{Context, Poll, Waker, ready};

use bytes::Bytes;
use tokio::io::ReadBuf;

/// The kind of an error that [`Fault::Error`] gives.
pub const INJECTED: io::ErrorKind = io::ErrorKind::ConnectionReset;

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    Error,
    Interruption,
    Zero,
}

/// How an end moves bytes.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub chunk: usize,
    /// Every other call goes pending.
    pub stutter: bool,
}

pub const PACES: [Pace; 5] = [
    Pace { chunk: usize::MAX, stutter: false },
    Pace { chunk: 1, stutter: false },
    Pace { chunk: 1, stutter: true },
    Pace { chunk: 100, stutter: true },
    Pace { chunk: usize::MAX, stutter: true },
];

#[derive(Debug)]
pub struct State {
    pub pace: Pace,
    /// Strikes once, when that many bytes have moved.
    pub fault: Option<(usize, Fault)>,
    /// The end stays pending once this many bytes have moved.
    gate: usize,
    pub waker: Option<Waker>,
    stuttered: bool,
    pub read: usize,
    /// The room that the last read offered.
    pub room: usize,
    pub written: Vec<u8>,
    /// How much had been written at the last flush. A close does not flush.
    pub flushed: usize,
    pub flush_fails: bool,
    pub closes: usize,
}

#[derive(Clone, Debug)]
pub struct Wire {
    incoming: Bytes,
    state: Arc<Mutex<State>>,
    _pinned: PhantomPinned,
}

impl State {
    fn poll_turn(&mut self, cx: &Context<'_>) -> Poll<()> {
        self.stuttered = self.pace.stutter && !self.stuttered;
        if self.stuttered {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        Poll::Ready(())
    }

    /// How many bytes may move from `position`.
    fn poll_allowance(&mut self, cx: &Context<'_>, position: usize) -> Poll<io::Result<usize>> {
        ready!(self.poll_turn(cx));
        if position >= self.gate {
            self.waker = Some(cx.waker().clone());
            return Poll::Pending;
        }
        let stop = self.fault.map_or(self.gate, |(at, _)| at.min(self.gate));
        Poll::Ready(match self.fault.take_if(|(at, _)| *at == position) {
            Some((_, Fault::Error)) => Err(INJECTED.into()),
            Some((_, Fault::Interruption)) => Err(io::ErrorKind::Interrupted.into()),
            Some((_, Fault::Zero)) => Ok(0),
            None => Ok(self.pace.chunk.min(stop - position)),
        })
    }
}

impl Wire {
    pub fn sink() -> Self {
        Self::source(&[])
    }

    pub fn source(incoming: &[u8]) -> Self {
        let state = State {
            pace: PACES[0],
            fault: None,
            gate: usize::MAX,
            waker: None,
            stuttered: false,
            read: 0,
            room: 0,
            written: Vec::new(),
            flushed: 0,
            flush_fails: false,
            closes: 0,
        };
        let incoming = Bytes::copy_from_slice(incoming);
        Self { incoming, state: Arc::new(Mutex::new(state)), _pinned: PhantomPinned }
    }

    pub fn paced(self, pace: Pace) -> Self {
        self.state().pace = pace;
        self
    }

    pub fn failing(self, at: usize, fault: Fault) -> Self {
        self.state().fault = Some((at, fault));
        self
    }

    pub fn gated(self, at: usize) -> Self {
        self.move_gate(at);
        self
    }

    pub fn move_gate(&self, to: usize) {
        let mut state = self.state();
        state.gate = to;
        state.waker.take().into_iter().for_each(Waker::wake);
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn poll_peek(&self, cx: &Context<'_>) -> Poll<io::Result<&[u8]>> {
        let mut state = self.state();
        let read = state.read;
        let len = ready!(state.poll_allowance(cx, read))?;
        Poll::Ready(Ok(&self.incoming[read..][..len.min(self.incoming.len() - read)]))
    }

    fn poll_take(&self, cx: &Context<'_>, most: usize) -> Poll<io::Result<&[u8]>> {
        self.state().room = most;
        let bytes = ready!(self.poll_peek(cx))?;
        let len = bytes.len().min(most);
        self.state().read += len;
        Poll::Ready(Ok(&bytes[..len]))
    }

    fn poll_put(&self, cx: &Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let mut state = self.state();
        assert_eq!(state.closes, 0, "a write after the close");
        let position = state.written.len();
        let len = ready!(state.poll_allowance(cx, position))?.min(bytes.len());
        state.written.extend_from_slice(&bytes[..len]);
        Poll::Ready(Ok(len))
    }

    fn poll_settle(&self, cx: &Context<'_>, close: bool) -> Poll<io::Result<()>> {
        let mut state = self.state();
        assert_eq!(state.closes, 0, "a flush or close after the close");
        ready!(state.poll_turn(cx));
        if close {
            state.closes += 1;
        } else if state.flush_fails {
            return Poll::Ready(Err(INJECTED.into()));
        } else {
            state.flushed = state.written.len();
        }
        Poll::Ready(Ok(()))
    }
}

impl tokio::io::AsyncRead for Wire {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.poll_take(cx, buf.remaining()).map_ok(|bytes| buf.put_slice(bytes))
    }
}

impl futures_io::AsyncRead for Wire {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        mut buf: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let bytes = ready!(self.poll_take(cx, buf.len()))?;
        Poll::Ready(io::Write::write(&mut buf, bytes))
    }
}

impl futures_core::Stream for Wire {
    type Item = io::Result<Bytes>;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let bytes = ready!(self.poll_take(cx, 64 << 10))?;
        Poll::Ready((!bytes.is_empty()).then(|| Ok(self.incoming.slice_ref(bytes))))
    }
}

macro_rules! buf_read_and_write {
    ($($io:ident)::+, $close:ident) => {
        impl $($io)::+::AsyncBufRead for Wire {
            fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
                self.into_ref().get_ref().poll_peek(cx)
            }

            fn consume(self: Pin<&mut Self>, len: usize) {
                self.state().read += len;
            }
        }

        impl $($io)::+::AsyncWrite for Wire {
            fn poll_write(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                buf: &[u8],
            ) -> Poll<io::Result<usize>> {
                self.poll_put(cx, buf)
            }

            fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.poll_settle(cx, false)
            }

            fn $close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
                self.poll_settle(cx, true)
            }
        }
    };
}

buf_read_and_write!(tokio::io, poll_shutdown);
buf_read_and_write!(futures_io, poll_close);
