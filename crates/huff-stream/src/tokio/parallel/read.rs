//! Parallel adapters that pull from an [`AsyncRead`], which needs no buffer of its own.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use huff_core::internal::batch::{DecodeSplitter, EncodeSplitter, Splitter};
use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::pipeline::{Pipeline, Status};
use super::threads;
use crate::generic::budget::{MAX_WORK, yield_now};
use crate::generic::methods::{accessors, constructors};
use crate::tokio::face::{plain_writes, put};

pin_project! {
    /// Reads plain bytes from `R` and yields one frame, coded on several cores.
    ///
    /// Whenever `R` goes pending, the encoder cuts a short block from what it has.
    ///
    /// ```
    /// use huff_stream::tokio::parallel::read::HuffEncoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let plain = b"many cores make light work".repeat(50_000);
    /// let mut coded = Vec::new();
    /// tokio::io::copy_buf(&mut HuffEncoder::new(&plain[..]), &mut coded).await?;
    /// assert_eq!(coded, huff_core::compress(&plain));
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffEncoder<R> {
        #[pin]
        inner: R,
        state: Reader<EncodeSplitter>,
    }
}

pin_project! {
    /// Reads one or more frames from `R` and yields their data, decoded on several cores.
    ///
    /// It reads ahead, unless `multiple_members(false)` is set before the first read. It then reads
    /// a block at a time, which is slower.
    ///
    /// ```
    /// use std::num::NonZeroUsize;
    ///
    /// use huff_stream::tokio::parallel::read::HuffDecoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let coded = huff_core::compress(b"plain");
    /// let mut decoder = HuffDecoder::new(&coded[..]).with_threads(NonZeroUsize::new(4).unwrap());
    /// let mut plain = Vec::new();
    /// tokio::io::copy_buf(&mut decoder, &mut plain).await?;
    /// assert_eq!(plain, b"plain");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<R> {
        #[pin]
        inner: R,
        state: Reader<DecodeSplitter>,
    }
}

#[derive(Debug)]
struct Reader<S: Splitter> {
    coder: Pipeline<S>,
    /// The source's error, which waits until the output before it has been read.
    error: Option<io::Error>,
}

impl<S: Splitter> Reader<S> {
    fn new(coder: impl Into<Pipeline<S>>) -> Self {
        Self { coder: coder.into(), error: None }
    }

    fn poll_fill(
        &mut self,
        source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<&[u8]>> {
        if self.coder.output().is_empty() {
            let paused = self.poll_intake(source, cx).is_pending();
            let hungry = !paused && self.wants_input();
            match self.coder.collect((!hungry).then(|| cx.waker()))? {
                Status::Output => {}
                Status::Busy if hungry => return yield_now(cx),
                Status::Busy => {
                    if paused || self.error.is_some() || !self.coder.splitter.is_open() {
                        self.coder.insist(cx.waker());
                    }
                    return Poll::Pending;
                }
                Status::Idle => {
                    self.coder.splitter.outcome()?;
                    self.error.take().map_or(Ok(()), Err)?;
                    if self.coder.splitter.is_open() {
                        return if paused { Poll::Pending } else { yield_now(cx) };
                    }
                }
            }
        }
        Poll::Ready(Ok(self.coder.output()))
    }

    fn wants_input(&self) -> bool {
        self.error.is_none() && self.coder.wants_input()
    }

    /// Reads one job's worth, if there is room for it. `Pending` means that the source is.
    fn poll_intake(
        &mut self,
        mut source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
    ) -> Poll<()> {
        self.coder.dispatch();
        let mut read = 0;
        while self.wants_input() && read < MAX_WORK {
            let splitter = &mut self.coder.splitter;
            let mut room = ReadBuf::new(splitter.room());
            let polled = source.as_mut().poll_read(cx, &mut room);
            let len = room.filled().len();
            match polled {
                Poll::Pending => {
                    splitter.flush();
                    return Poll::Pending;
                }
                Poll::Ready(Err(error)) => {
                    splitter.flush();
                    self.error = Some(error);
                }
                Poll::Ready(Ok(())) if len == 0 => splitter.finish(),
                Poll::Ready(Ok(())) => splitter.commit(len),
            }
            read += len;
            if self.coder.dispatch() {
                break;
            }
        }
        Poll::Ready(())
    }
}

macro_rules! coded_reads {
    ($adapter:ident) => {
        impl<R: AsyncRead> AsyncRead for $adapter<R> {
            fn poll_read(
                mut self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                buf: &mut ReadBuf<'_>,
            ) -> Poll<io::Result<()>> {
                if buf.remaining() > 0 {
                    let output = ready!(self.as_mut().poll_fill_buf(cx))?;
                    let len = put(&output[..output.len().min(MAX_WORK)], buf);
                    self.consume(len);
                }
                Poll::Ready(Ok(()))
            }
        }

        impl<R: AsyncRead> AsyncBufRead for $adapter<R> {
            fn poll_fill_buf(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
            ) -> Poll<io::Result<&[u8]>> {
                let this = self.project();
                this.state.poll_fill(this.inner, cx)
            }

            fn consume(self: Pin<&mut Self>, len: usize) {
                self.project().state.coder.consume(len);
            }
        }
    };
}

constructors!(HuffEncoder<R: AsyncRead>, Reader);
threads!(HuffEncoder);
accessors!(HuffEncoder<R>);
coded_reads!(HuffEncoder);
plain_writes!(HuffEncoder);

constructors!(HuffDecoder<R: AsyncRead>, Reader);
threads!(HuffDecoder);
accessors!(HuffDecoder<R>);
coded_reads!(HuffDecoder);
plain_writes!(HuffDecoder);
