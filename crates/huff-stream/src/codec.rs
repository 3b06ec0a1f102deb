//! Messages, for `tokio_util::codec::Framed`.

use std::{fmt, io, mem};

use bytes::{Buf, Bytes, BytesMut};
use huff_core::internal::sliced;
use huff_core::{DecodeOptions, Decoder, Dictionary, Encoder, Options};
use tokio_util::codec;

use crate::{Level, network};

const DEFAULT_MAX_MESSAGE_LEN: usize = 8 << 20;

/// Sends and receives whole messages: one [`Bytes`] in, the same `Bytes` out, even an empty one.
///
/// The messages of one direction share a frame, so small ones share their code tables, and from
/// level 2 match against each other. `Framed` has no hook for closing, so that frame never ends, and
/// an end of input between two messages is clean. An end inside a message is an error. If a lost
/// last message matters, have the peer acknowledge it.
///
/// It compresses a message in one call, however long, and cannot yield meanwhile.
///
/// To send `&[u8]`, see [`for_slices`](Self::for_slices).
///
/// ```
/// use bytes::Bytes;
/// use futures_util::{SinkExt, TryStreamExt};
/// use huff_stream::codec::HuffCodec;
/// use tokio_util::codec::Framed;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// let (near, far) = tokio::io::duplex(1024);
/// let mut client = Framed::new(near, HuffCodec::new());
/// let mut server = Framed::new(far, HuffCodec::new().with_max_message_len(64 << 10));
///
/// client.send(Bytes::from("hello")).await?;
/// assert_eq!(server.try_next().await?, Some(Bytes::from("hello")));
/// # Ok(()) }
/// ```
pub struct HuffCodec {
    encoder: Encoder,
    decoder: Decoder,
    max_message_len: usize,
    /// The incoming message so far.
    message: BytesMut,
    /// An incoming message was over the limit, and nothing after it can be delivered.
    overflowed: bool,
}

impl Default for HuffCodec {
    fn default() -> Self {
        Self::new()
    }
}

impl HuffCodec {
    /// A codec with the default [`Options`], which refuses blocks of more than 1 MiB and messages
    /// of more than 8 MiB.
    pub fn new() -> Self {
        Self::with_options(Options::default(), DecodeOptions::default())
    }

    /// As [`new`](Self::new), but it sends at `level`, with a window of 64 KiB.
    ///
    /// **From level 2, the length of what is sent shows whether two parts of it are alike**, even
    /// through encryption. Keep secrets off a connection that also carries an attacker's text.
    pub fn with_quality(level: Level) -> Self {
        Self::with_options(level.into(), DecodeOptions::default())
    }

    /// A codec that sends with `options` and receives within `limits`. From level 2 its window is
    /// 64 KiB and its blocks 128 KiB, unless `options` set others. It receives any window that
    /// `limits` allow.
    ///
    /// **From level 2, the length of what is sent shows whether two parts of it are alike**, even
    /// through encryption. Keep secrets off a connection that also carries an attacker's text.
    ///
    /// Blocks are limited to 1 MiB, unless `limits` set another size. An output limit counts all
    /// messages together. Invalid options fail every send, and [`Options::validate`] finds them
    /// beforehand.
    pub fn with_options(options: Options, limits: DecodeOptions) -> Self {
        Self {
            encoder: Encoder::new(network::options(options)),
            decoder: Decoder::new(network::limits(limits)),
            max_message_len: DEFAULT_MAX_MESSAGE_LEN,
            message: BytesMut::new(),
            overflowed: false,
        }
    }

    /// Sends with `dictionary`, and receives from a peer that uses it. It is shared and not copied.
    ///
    /// Call it again for each further one that the peer may use: the last is the one it sends with.
    /// It implies level 2 unless the options set a level, and at level 1 every send fails. A codec
    /// that has sent a message goes on sending as before.
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        let mut encoder = self.encoder.with_dictionary(dictionary);
        sliced::change_options(&mut encoder, network::options);
        Self { encoder, decoder: self.decoder.with_dictionary(dictionary), ..self }
    }

    /// Limits a message's uncompressed length, in both directions.
    ///
    /// Sending a longer one fails with `InvalidInput` and writes nothing. Receiving one fails with
    /// `InvalidData` at the block that passes the limit, and so does every later receive.
    #[must_use]
    pub fn with_max_message_len(self, bytes: usize) -> Self {
        Self { max_message_len: bytes, ..self }
    }

    /// The same codec, sending `&[u8]` in place of [`Bytes`].
    ///
    /// It is a type of its own because `Framed` could not infer the item for `flush`, `close` or
    /// `split` if one codec took both.
    ///
    /// ```
    /// use futures_util::{SinkExt, TryStreamExt};
    /// use huff_stream::codec::HuffCodec;
    /// use tokio_util::codec::Framed;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let (near, far) = tokio::io::duplex(1024);
    /// Framed::new(near, HuffCodec::new().for_slices()).send(b"hello").await?;
    /// assert_eq!(Framed::new(far, HuffCodec::new()).try_next().await?.unwrap(), "hello");
    /// # Ok(()) }
    /// ```
    #[must_use]
    pub fn for_slices(self) -> SliceCodec {
        SliceCodec(self)
    }

    fn send(&mut self, mut message: &[u8], compressed: &mut BytesMut) -> io::Result<()> {
        if message.len() > self.max_message_len {
            return Err(self.too_long(io::ErrorKind::InvalidInput));
        }
        while !message.is_empty() {
            message.advance(self.encoder.encode(message, &mut [])?.read);
            self.drain(compressed);
        }
        self.encoder.end_message()?;
        self.drain(compressed);
        Ok(())
    }

    fn too_long(&self, kind: io::ErrorKind) -> io::Error {
        let limit = self.max_message_len;
        io::Error::new(kind, format!("the message is over the limit of {limit} bytes"))
    }

    fn drain(&mut self, compressed: &mut BytesMut) {
        compressed.extend_from_slice(self.encoder.pending());
        self.encoder.consume(usize::MAX);
    }
}

impl codec::Encoder<Bytes> for HuffCodec {
    type Error = io::Error;

    fn encode(&mut self, message: Bytes, compressed: &mut BytesMut) -> io::Result<()> {
        self.send(&message, compressed)
    }
}

impl codec::Decoder for HuffCodec {
    type Item = Bytes;
    type Error = io::Error;

    fn decode(&mut self, compressed: &mut BytesMut) -> io::Result<Option<Bytes>> {
        while !self.overflowed {
            let read = self.decoder.decode(compressed, &mut [])?.read;
            if read == 0 {
                return Ok(None);
            }
            compressed.advance(read);
            let block = self.decoder.pending();
            if self.message.len() + block.len() > self.max_message_len {
                (self.overflowed, self.message) = (true, BytesMut::new());
                break;
            }
            self.message.extend_from_slice(block);
            self.decoder.consume(usize::MAX);
            if self.decoder.at_message_end() {
                return Ok(Some(mem::take(&mut self.message).freeze()));
            }
        }
        Err(self.too_long(io::ErrorKind::InvalidData))
    }

    fn decode_eof(&mut self, compressed: &mut BytesMut) -> io::Result<Option<Bytes>> {
        let message = self.decode(compressed)?;
        if message.is_some() || self.decoder.is_between_messages() {
            return Ok(message);
        }
        self.decoder.finish()?;
        Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the input ends inside a message"))
    }
}

/// Shows no payload.
impl fmt::Debug for HuffCodec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HuffCodec")
            .field("encoder", &self.encoder)
            .field("decoder", &self.decoder)
            .field("max_message_len", &self.max_message_len)
            .finish_non_exhaustive()
    }
}

/// A [`HuffCodec`] that sends `&[u8]`, from [`HuffCodec::for_slices`]. It receives [`Bytes`].
#[derive(Debug)]
pub struct SliceCodec(HuffCodec);

impl codec::Encoder<&[u8]> for SliceCodec {
    type Error = io::Error;

    fn encode(&mut self, message: &[u8], compressed: &mut BytesMut) -> io::Result<()> {
        self.0.send(message, compressed)
    }
}

impl codec::Decoder for SliceCodec {
    type Item = Bytes;
    type Error = io::Error;

    fn decode(&mut self, compressed: &mut BytesMut) -> io::Result<Option<Bytes>> {
        self.0.decode(compressed)
    }

    fn decode_eof(&mut self, compressed: &mut BytesMut) -> io::Result<Option<Bytes>> {
        self.0.decode_eof(compressed)
    }
}
