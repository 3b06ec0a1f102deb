//! Sequences, through the shared kernel.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::arch::matches::{Batch, GROUP, Numbers, Passes};
use crate::arch::{scalar, shared};
use crate::sequence::RepeatOffsets;

pub(super) const PASSES: Passes = Passes { assemble, ..scalar::matches::PASSES };

sse4! {
    fn assemble(groups: &[[u8; GROUP]], numbers: Numbers<'_>, repeat_offsets: &mut RepeatOffsets, batch: &mut Batch) -> [usize; 3] {
        // SAFETY: all three types are 16 plain bytes.
        shared::matches::assemble(groups, numbers, repeat_offsets, batch, |lanes, sources| unsafe {
            let (lanes, sources) = (transmute::<[u32; 4], __m128i>(lanes), transmute::<[u8; 16], __m128i>(sources));
            transmute::<__m128i, [u32; 4]>(_mm_shuffle_epi8(lanes, sources))
        })
    }
}
