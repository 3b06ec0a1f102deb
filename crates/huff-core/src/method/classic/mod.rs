//! The seven textbook methods, which are there to learn from and to compare with.

mod adaptive;
mod fgk;
mod one_pass;
mod shannon_fano;
mod two_pass;
mod whole_static;
mod window;
mod words;

use self::adaptive::Adaptive;
use self::one_pass::Coder;
use self::two_pass::TwoPass;
use self::window::Sliding;
use super::{Decode, Encode, Method, blockwise};
use crate::block::{Encoded, Kind, stored};

/// The encoder for `method`, if it is one of the seven.
pub(super) fn encoder(method: Method, window: usize) -> Option<Box<dyn Encode>> {
    Some(match method {
        Method::Blockwise => return None,
        Method::Static => Box::new(whole_static::encoder()),
        Method::Adaptive | Method::BlockwiseAdaptive => {
            Box::new(Coder::new(Adaptive::default(), method))
        }
        Method::Window => Box::new(Coder::new(Sliding::new(window), method)),
        Method::TwoPass => Box::new(TwoPass),
        Method::ShannonFano => Box::new(shannon_fano::encoder()),
        Method::Words => Box::new(words::Encoder::default()),
    })
}

/// The decoder for `method`, if it is one of the seven.
pub(super) fn decoder(method: Method, window: usize) -> Option<Box<dyn Decode>> {
    Some(match method {
        Method::Blockwise => return None,
        Method::Static | Method::ShannonFano => Box::new(blockwise::Decoder::unfiltered()),
        Method::Adaptive | Method::BlockwiseAdaptive => {
            Box::new(Coder::new(Adaptive::default(), method))
        }
        Method::Window => Box::new(Coder::new(Sliding::new(window), method)),
        Method::TwoPass => Box::new(TwoPass),
        Method::Words => Box::new(words::Decoder::default()),
    })
}

/// The modelled body of `len` bytes that is in `body`, or `raw` in its place if it saves nothing.
fn modelled_or_stored(len: usize, raw: &[u8], body: &mut [u8]) -> Encoded {
    if len < raw.len() { Encoded { kind: Kind::Modelled, len } } else { stored::encode(raw, body) }
}
