//! The default method: a table and a payload per block.

use super::{Decode, Encode};
use crate::Filter;
use crate::block::{Coded, Kind, stored};
use crate::error::Damage;

pub(super) struct Encoder;

impl Encoder {
    pub fn new(_filter: Filter) -> Self {
        Self
    }
}

impl Encode for Encoder {
    fn reset(&mut self) {}

    fn encode(&mut self, plain: &[u8], _full: bool, body: &mut [u8]) -> Coded {
        stored::encode(plain, body)
    }
}

#[derive(Default)]
pub(super) struct Decoder {}

impl Decode for Decoder {
    fn reset(&mut self) {}

    fn decode(&mut self, kind: Kind, body: &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        match kind {
            Kind::Stored => crate::block::whole(body, |body| stored::decode(body, plain)),
            _ => Err(Damage::WRONG_KIND),
        }
    }
}
