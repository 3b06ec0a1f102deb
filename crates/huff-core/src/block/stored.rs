//! A stored body: the bytes unchanged, for data that does not compress.

use super::{Encoded, Kind, take};
use crate::error::Damage;

pub(crate) fn encode(raw: &[u8], body: &mut [u8]) -> Encoded {
    body[..raw.len()].copy_from_slice(raw);
    Encoded { kind: Kind::Stored, len: raw.len() }
}

pub(crate) fn decode(body: &mut &[u8], raw: &mut [u8]) -> Result<(), Damage> {
    raw.copy_from_slice(take(body, raw.len())?);
    Ok(())
}
