//! The scalar tier's kernels for byte planes, which are the portable loops.

use std::slice;

use crate::arch::CHUNK;
use crate::arch::planes::PlaneLayout;
use crate::arch::planes::portable::{join_range, split_range};

/// The lengths of the elements and of the planes.
fn extents(chunks: usize, layout: PlaneLayout) -> (usize, usize) {
    (chunks * CHUNK * layout.width, (layout.width - 1) * layout.stride + chunks * CHUNK)
}

pub(super) unsafe fn split(
    elements: *const u8,
    chunks: usize,
    layout: PlaneLayout,
    planes: *mut u8,
) {
    let (elements_len, planes_len) = extents(chunks, layout);
    // SAFETY: these are the extents that `Split` promises.
    let (elements, planes) = unsafe {
        (
            slice::from_raw_parts(elements, elements_len),
            slice::from_raw_parts_mut(planes, planes_len),
        )
    };
    split_range(elements, 0..chunks * CHUNK, layout, planes);
}

pub(super) unsafe fn join(
    planes: *const u8,
    chunks: usize,
    layout: PlaneLayout,
    elements: *mut u8,
) {
    let (elements_len, planes_len) = extents(chunks, layout);
    // SAFETY: these are the extents that `Join` promises.
    let (planes, elements) = unsafe {
        (
            slice::from_raw_parts(planes, planes_len),
            slice::from_raw_parts_mut(elements, elements_len),
        )
    };
    join_range(planes, 0..chunks * CHUNK, layout, elements);
}
