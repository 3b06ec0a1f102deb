//! Sequences, through the shared kernel.

use std::arch::aarch64::*;

use super::cast;
use crate::arch::matches::{Batch, GROUP, Numbers, Passes};
use crate::arch::{scalar, shared};
use crate::sequence::RepeatOffsets;

pub(super) const PASSES: Passes = Passes { assemble, ..scalar::matches::PASSES };

neon! {
    fn assemble(groups: &[[u8; GROUP]], numbers: Numbers<'_>, repeat_offsets: &mut RepeatOffsets, batch: &mut Batch) -> [usize; 3] {
        shared::matches::assemble(groups, numbers, repeat_offsets, batch, |lanes, sources| {
            cast(vqtbl1q_u8(cast(lanes), cast(sources)))
        })
    }
}
