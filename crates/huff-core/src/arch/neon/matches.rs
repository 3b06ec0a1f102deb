//! Sequences, through the shared kernel.

use std::arch::aarch64::*;

use super::cast;
use crate::arch::matches::{Batch, GROUP, Numbers, Passes, Recent};
use crate::arch::{scalar, shared};

pub(super) const PASSES: Passes = Passes { assemble, ..scalar::matches::PASSES };

neon! {
    fn assemble(groups: &[[u8; GROUP]], numbers: Numbers<'_>, recent: &mut Recent, batch: &mut Batch) -> [usize; 3] {
        shared::matches::assemble(groups, numbers, recent, batch, |lanes, sources| {
            cast(vqtbl1q_u8(cast(lanes), cast(sources)))
        })
    }
}
