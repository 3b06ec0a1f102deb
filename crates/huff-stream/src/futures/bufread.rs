//! Adapters that pull from an [`AsyncBufRead`].

use futures_io::AsyncBufRead;
use pin_project_lite::pin_project;

use super::face::adapter;
use crate::generic::coder::{Decoding, Encoding};
use crate::generic::reader::Reader;

pin_project! {
    /// Reads uncompressed bytes from `R` and yields one frame.
    ///
    /// Whenever `R` goes pending, the encoder yields all it has, as a short block.
    ///
    /// ```
    /// use futures_util::AsyncReadExt;
    /// use huff_stream::futures::bufread::HuffEncoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let mut compressed = Vec::new();
    /// HuffEncoder::new(&b"data"[..]).read_to_end(&mut compressed).await?;
    /// assert_eq!(compressed, huff_core::compress(b"data"));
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
    /// use futures_util::AsyncReadExt;
    /// use huff_stream::futures::bufread::HuffDecoder;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let compressed = huff_core::compress(b"data");
    /// let mut raw = String::new();
    /// HuffDecoder::new(&compressed[..]).read_to_string(&mut raw).await?;
    /// assert_eq!(raw, "data");
    /// # Ok(()) }
    /// ```
    #[derive(Debug)]
    pub struct HuffDecoder<R> {
        #[pin]
        inner: R,
        state: Reader<Decoding>,
    }
}

adapter!(HuffEncoder reads from AsyncBufRead);
adapter!(HuffDecoder reads from AsyncBufRead);

#[cfg(feature = "gzip")]
crate::generic::deflating::deflate_adapters!(futures::bufread, R, Reader, [reads from AsyncBufRead]);
