//! The scalar tier's passes over sequences, which are the portable loops.

use crate::arch::matches::portable::assemble_from;
use crate::arch::matches::{self, Batch, GROUP, Numbers, Passes, Scale};
use crate::sequence::RepeatOffsets;

pub(in crate::arch) const PASSES: Passes =
    Passes { read_numbers, assemble, copy: matches::copy_matches };

/// Leaves every number to the portable loop.
fn read_numbers(_: Scale, _: &[u8], _: &[u8], _: &mut [u32]) -> (usize, usize) {
    (0, 0)
}

fn assemble(
    groups: &[[u8; GROUP]],
    numbers: Numbers<'_>,
    repeat_offsets: &mut RepeatOffsets,
    batch: &mut Batch,
) -> [usize; 3] {
    let mut taken = [0; 3];
    assemble_from(0, groups.as_flattened(), numbers, &mut taken, repeat_offsets, batch);
    taken
}
