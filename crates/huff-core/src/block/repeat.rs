//! A repeat body: one byte that fills the whole block, like zstd's RLE block.

use super::{Encoded, Kind, take};
use crate::error::Damage;

pub(crate) fn encode(value: u8, body: &mut [u8]) -> Encoded {
    body[0] = value;
    Encoded { kind: Kind::Repeat, len: 1 }
}

pub(crate) fn decode(body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
    raw.fill(take(body, 1)?[0]);
    Ok(())
}
