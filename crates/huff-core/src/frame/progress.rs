//! The result of one step of the encoder or the decoder.

/// How far one call to [`Encoder::encode`](crate::Encoder::encode) or
/// [`Decoder::decode`](crate::Decoder::decode) got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Bytes taken from the start of the input.
    pub read: usize,
    /// Bytes put at the start of the output.
    pub written: usize,
}
