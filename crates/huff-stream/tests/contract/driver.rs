//! A strict executor. Every poll gets a new waker, as if the last future had been dropped, and only
//! that waker leads to another poll.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Turns a lost wake-up into a failure, where it would be a hang.
pub const PATIENCE: Duration = Duration::from_secs(60);

struct Signal(Sender<()>);

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        // The poll that this waker was for may be long over.
        let _ = self.0.send(());
    }
}

pub fn wait<T>(mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>) -> T {
    loop {
        let (sender, woken) = mpsc::channel();
        let waker = Waker::from(Arc::new(Signal(sender)));
        if let Poll::Ready(value) = poll(&mut Context::from_waker(&waker)) {
            return value;
        }
        drop(waker);
        woken.recv_timeout(PATIENCE).expect("`Pending` came without a wake-up");
    }
}

pub struct Reading {
    pub inner: Pin<Box<dyn AsyncRead>>,
    /// Whether reads offer uninitialised memory.
    pub uninit: bool,
}

impl Reading {
    pub fn poll(&mut self, cx: &mut Context<'_>, len: usize) -> Poll<io::Result<Vec<u8>>> {
        let mut memory = Box::new_uninit_slice(len);
        let mut buf = ReadBuf::uninit(&mut memory);
        if !self.uninit {
            buf.initialize_unfilled();
        }
        let polled = self.inner.as_mut().poll_read(cx, &mut buf);
        assert!(matches!(polled, Poll::Ready(Ok(()))) || buf.filled().is_empty());
        polled.map_ok(|()| buf.filled().to_vec())
    }

    pub fn read(&mut self, len: usize) -> io::Result<Vec<u8>> {
        wait(|cx| self.poll(cx, len))
    }

    /// Reads `len` bytes at a time, up to the end or the first error.
    pub fn read_all(&mut self, len: usize) -> (Vec<u8>, Option<io::Error>) {
        let mut all = Vec::new();
        loop {
            match self.read(len) {
                Ok(bytes) if !bytes.is_empty() => all.extend(bytes),
                outcome => return (all, outcome.err()),
            }
        }
    }

    #[track_caller]
    pub fn read_to_end(&mut self, len: usize) -> Vec<u8> {
        let (all, error) = self.read_all(len);
        assert!(error.is_none(), "{error:?}");
        all
    }

    /// Adds to `all` until `enough` holds, which must be before the end.
    pub fn read_until(&mut self, all: &mut Vec<u8>, enough: impl Fn(&[u8]) -> bool) {
        while !enough(all) {
            let bytes = self.read(4096).unwrap();
            assert!(!bytes.is_empty(), "the end came early");
            all.extend(bytes);
        }
    }
}

pub struct Writing(pub Pin<Box<dyn AsyncWrite>>);

impl Writing {
    pub fn poll(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.0.as_mut().poll_write(cx, bytes)
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        wait(|cx| self.poll(cx, bytes))
    }

    pub fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let len = self.write(bytes)?;
            assert_ne!(len, 0, "a write took nothing");
            bytes = &bytes[len..];
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        wait(|cx| self.0.as_mut().poll_flush(cx))
    }

    pub fn shutdown(&mut self) -> io::Result<()> {
        wait(|cx| self.0.as_mut().poll_shutdown(cx))
    }

    /// Writes `bytes` and shuts down.
    pub fn finish(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_all(bytes)?;
        self.shutdown()
    }
}
