//! Adapters that pull from an [`AsyncBufRead`].

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::face::{self, Io, plain_writes};
use crate::generic::coder::{Decoding, Encoding};
use crate::generic::impls::coded_buf_reads;
use crate::generic::methods::{accessors, constructors};
use crate::generic::reader::Reader;

pin_project! {
    /// Reads plain bytes from `R` and yields one frame.
    ///
    /// Whenever `R` goes pending, the encoder yields all it has, as a short block. A file goes
    /// pending at each read, so give it a buffer of a few whole blocks, such as 256 KiB.
    ///
    /// ```
    /// use huff_stream::tokio::bufread::HuffEncoder;
    /// use tokio::io::AsyncReadExt;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let mut coded = Vec::new();
    /// HuffEncoder::new(&b"plain"[..]).read_to_end(&mut coded).await?;
    /// assert_eq!(coded, huff_core::compress(b"plain"));
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffEncoder<R> {
        #[pin]
        inner: R,
        state: Reader<Encoding>,
    }
}

pin_project! {
    /// Reads one or more frames from `R` and yields their data, each block once it is verified.
    ///
    /// ```
    /// use huff_stream::tokio::bufread::HuffDecoder;
    /// use tokio::io::AsyncReadExt;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let coded = huff_core::compress(b"plain");
    /// let mut plain = String::new();
    /// HuffDecoder::new(&coded[..]).read_to_string(&mut plain).await?;
    /// assert_eq!(plain, "plain");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<R> {
        #[pin]
        inner: R,
        state: Reader<Decoding>,
    }
}

macro_rules! coded_reads {
    ($adapter:ident) => {
        impl<R: AsyncBufRead> AsyncRead for $adapter<R> {
            fn poll_read(
                self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                buf: &mut ReadBuf<'_>,
            ) -> Poll<io::Result<()>> {
                let this = self.project();
                face::poll_read(this.state, Io(this.inner), cx, buf)
            }
        }

        coded_buf_reads!($adapter);
    };
}

constructors!(HuffEncoder<R: AsyncBufRead>, Reader);
accessors!(HuffEncoder<R>);
coded_reads!(HuffEncoder);
plain_writes!(HuffEncoder);

constructors!(HuffDecoder<R: AsyncBufRead>, Reader);
accessors!(HuffDecoder<R>);
coded_reads!(HuffDecoder);
plain_writes!(HuffDecoder);
