//! Adapters that push into an [`AsyncWrite`].

use futures_io::AsyncWrite;
use pin_project_lite::pin_project;

use super::face::adapter;
use crate::generic::coder::{Decoding, Encoding};
use crate::generic::writer::Writer;

pin_project! {
    /// Takes uncompressed bytes and writes one frame to `W`.
    ///
    /// After `flush`, a reader of `W` can decode all that was written. `close` ends the frame;
    /// without it the reader gets an error, and never mistakes a part for the whole.
    ///
    /// ```
    /// use futures_util::AsyncWriteExt;
    /// use huff_stream::futures::write::HuffEncoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let mut encoder = HuffEncoder::new(Vec::new());
    /// encoder.write_all(b"data").await?;
    /// encoder.close().await?;
    /// assert_eq!(encoder.into_inner(), huff_core::compress(b"data"));
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffEncoder<W> {
        #[pin]
        inner: W,
        state: Writer<Encoding>,
    }
}

pin_project! {
    /// Takes one or more frames and writes their data to `W`, each block once it is verified.
    ///
    /// Call `close` at the end: only that can tell a cut stream from a whole one.
    ///
    /// ```
    /// use futures_util::AsyncWriteExt;
    /// use huff_stream::futures::write::HuffDecoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let mut decoder = HuffDecoder::new(Vec::new());
    /// decoder.write_all(&huff_core::compress(b"data")).await?;
    /// decoder.close().await?;
    /// assert_eq!(decoder.into_inner(), b"data");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<W> {
        #[pin]
        inner: W,
        state: Writer<Decoding>,
    }
}

adapter!(HuffEncoder writes to AsyncWrite, in frames);
adapter!(HuffDecoder writes to AsyncWrite);

#[cfg(feature = "gzip")]
crate::generic::deflating::deflate_adapters!(futures::write, W, Writer, [writes to AsyncWrite], in frames);
