//! Messages, for `tokio_util::codec::Framed`.

use std::{fmt, io, mem};

use bytes::{Buf, Bytes, BytesMut};
use huff_core::{DecodeOptions, Decoder, Encoder, Options};
use tokio_util::codec;

const DEFAULT_MAX_MESSAGE_LEN: usize = 8 << 20;

/// Sends and receives whole messages: one [`Bytes`] in, the same `Bytes` out, even an empty one.
///
/// The messages of one direction share a frame, so small ones share their code tables too. `Framed`
/// has no hook for closing, so that frame never ends, and an end of input between two messages is
/// clean. An end inside a message is an error. If a lost last message matters, have the peer
/// acknowledge it.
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
        Self::with_options(Options::default(), crate::network_limits())
    }

    /// A codec that sends with `options` and receives within `limits`.
    ///
    /// `limits` replaces the 1 MiB limit on blocks: `DecodeOptions::default()` allows 16 MiB. Its
    /// output limit counts all messages together.
    pub fn with_options(options: Options, limits: DecodeOptions) -> Self {
        Self {
            encoder: Encoder::new(options),
            decoder: Decoder::new(limits),
            max_message_len: DEFAULT_MAX_MESSAGE_LEN,
            message: BytesMut::new(),
            overflowed: false,
        }
    }

    /// Limits a message's plain length, in both directions.
    ///
    /// Sending a longer one fails with `InvalidInput` and writes nothing. Receiving one fails with
    /// `InvalidData` at the block that passes the limit, and so does every later receive.
    #[must_use]
    pub fn with_max_message_len(self, bytes: usize) -> Self {
        Self { max_message_len: bytes, ..self }
    }

    fn too_long(&self, kind: io::ErrorKind) -> io::Error {
        let limit = self.max_message_len;
        io::Error::new(kind, format!("the message is over the limit of {limit} bytes"))
    }

    fn drain(&mut self, coded: &mut BytesMut) {
        coded.extend_from_slice(self.encoder.pending());
        self.encoder.consume(usize::MAX);
    }
}

impl codec::Encoder<Bytes> for HuffCodec {
    type Error = io::Error;

    fn encode(&mut self, mut message: Bytes, coded: &mut BytesMut) -> io::Result<()> {
        if message.len() > self.max_message_len {
            return Err(self.too_long(io::ErrorKind::InvalidInput));
        }
        while !message.is_empty() {
            message.advance(self.encoder.encode(&message, &mut [])?.read);
            self.drain(coded);
        }
        self.encoder.end_message()?;
        self.drain(coded);
        Ok(())
    }
}

impl codec::Decoder for HuffCodec {
    type Item = Bytes;
    type Error = io::Error;

    fn decode(&mut self, coded: &mut BytesMut) -> io::Result<Option<Bytes>> {
        while !self.overflowed {
            let read = self.decoder.decode(coded, &mut [])?.read;
            if read == 0 {
                return Ok(None);
            }
            coded.advance(read);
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

    fn decode_eof(&mut self, coded: &mut BytesMut) -> io::Result<Option<Bytes>> {
        let message = self.decode(coded)?;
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
