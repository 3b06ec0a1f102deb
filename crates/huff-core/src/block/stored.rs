//! The bytes as they are, for data that coding would not shrink.

use super::{Coded, Kind, take};
use crate::error::Damage;

pub(crate) fn encode(plain: &[u8], body: &mut [u8]) -> Coded {
    body[..plain.len()].copy_from_slice(plain);
    Coded { kind: Kind::Stored, len: plain.len() }
}

pub(crate) fn decode(body: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    plain.copy_from_slice(take(body, plain.len())?);
    Ok(())
}
