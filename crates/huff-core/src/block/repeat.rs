//! One byte that stands for the whole block.

use super::{Coded, Kind, take};
use crate::error::Damage;

pub(crate) fn encode(value: u8, body: &mut [u8]) -> Coded {
    body[0] = value;
    Coded { kind: Kind::Repeat, len: 1 }
}

pub(crate) fn decode(body: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    plain.fill(take(body, 1)?[0]);
    Ok(())
}
