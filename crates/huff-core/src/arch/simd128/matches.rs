//! Sequences, through the shared kernel.

use std::arch::wasm32::*;
use std::mem::transmute;

use super::vector;
use crate::arch::matches::{Batch, GROUP, Numbers, Passes};
use crate::arch::{scalar, shared};
use crate::sequence::RepeatOffsets;

pub(super) const PASSES: Passes = Passes { assemble, ..scalar::matches::PASSES };

fn assemble(
    groups: &[[u8; GROUP]],
    numbers: Numbers<'_>,
    repeat_offsets: &mut RepeatOffsets,
    batch: &mut Batch,
) -> [usize; 3] {
    // SAFETY: both types are 16 bytes, valid in any pattern.
    shared::matches::assemble(groups, numbers, repeat_offsets, batch, |lanes, sources| unsafe {
        let lanes = transmute::<[u32; 4], v128>(lanes);
        transmute::<v128, [u32; 4]>(u8x16_swizzle(lanes, vector(sources)))
    })
}
