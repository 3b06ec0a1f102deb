//! Adapters that pull from an [`AsyncBufRead`].

use pin_project_lite::pin_project;
use tokio::io::AsyncBufRead;

use super::face::adapter;
use crate::generic::coder::{Decoding, Encoding};
use crate::generic::reader::Reader;

pin_project! {
    /// Reads uncompressed bytes from `R` and yields one frame.
    ///
    /// Whenever `R` goes pending, the encoder yields all it has, as a short block. A file goes
    /// pending at each read, so give it a buffer of whole blocks, such as 1 MiB.
    ///
    /// ```
    /// use huff_stream::tokio::bufread::HuffEncoder;
    /// use tokio::io::AsyncReadExt;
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
    /// use huff_stream::tokio::bufread::HuffDecoder;
    /// use tokio::io::AsyncReadExt;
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
crate::generic::deflating::deflate_adapters!(tokio::bufread, R, Reader, [reads from AsyncBufRead]);
