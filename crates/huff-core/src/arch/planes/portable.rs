//! Byte planes, an element at a time. The scalar tier uses this throughout, and the others for
//! their last partial chunk.

use std::ops::Range;

use super::{DELTA, PlaneLayout, ROTATE, with_const_layout};

/// An element, in the low bytes of a word.
fn widen<const W: usize>(element: [u8; W]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..W].copy_from_slice(&element);
    u64::from_le_bytes(bytes)
}

/// The element in the low bytes of `word`. The others do not matter, so arithmetic wraps as the
/// element's would.
fn narrow<const W: usize>(word: u64) -> [u8; W] {
    std::array::from_fn(|byte| word.to_le_bytes()[byte])
}

fn split_as<const W: usize, const T: u8>(
    src: &[u8],
    range: Range<usize>,
    stride: usize,
    planes: &mut [u8],
) {
    if range.is_empty() {
        return;
    }
    let (elements, _) = src.as_chunks::<W>();
    let mut previous = range.start.checked_sub(1).map_or(0, |index| widen(elements[index]));
    // Rows of one known length leave the loop no bounds to check.
    let (elements, mut planes) = (&elements[range.clone()], planes.chunks_mut(stride));
    let rows: [&mut [u8]; W] = std::array::from_fn(|_| {
        &mut planes.next().expect("a plane for each byte")[range.start..][..elements.len()]
    });
    for (index, &element) in elements.iter().enumerate() {
        let element = widen(element);
        let delta = element.wrapping_sub(std::mem::replace(&mut previous, element));
        let transformed = match T {
            ROTATE => element << 1 | element >> (8 * W - 1),
            DELTA => delta << 1 ^ (delta >> (8 * W - 1) & 1).wrapping_neg(),
            _ => element,
        };
        for (plane, byte) in narrow::<W>(transformed).into_iter().enumerate() {
            rows[plane][index] = byte;
        }
    }
}

fn join_as<const W: usize, const T: u8>(
    planes: &[u8],
    range: Range<usize>,
    stride: usize,
    out: &mut [u8],
) {
    if range.is_empty() {
        return;
    }
    let (elements, _) = out.as_chunks_mut::<W>();
    let mut previous = range.start.checked_sub(1).map_or(0, |index| widen(elements[index]));
    let elements = &mut elements[range.clone()];
    let rows: [&[u8]; W] =
        std::array::from_fn(|plane| &planes[plane * stride + range.start..][..elements.len()]);
    for (index, element) in elements.iter_mut().enumerate() {
        let transformed = widen::<W>(std::array::from_fn(|plane| rows[plane][index]));
        let low_bit = transformed & 1;
        previous = match T {
            ROTATE => transformed >> 1 | low_bit << (8 * W - 1),
            DELTA => previous.wrapping_add(transformed >> 1 ^ low_bit.wrapping_neg()),
            _ => transformed,
        };
        *element = narrow(previous);
    }
}

/// Splits the elements in `range`.
pub(in crate::arch) fn split_range(
    src: &[u8],
    range: Range<usize>,
    layout: PlaneLayout,
    planes: &mut [u8],
) {
    with_const_layout!(layout, W, T => split_as::<W, T>(src, range, layout.stride, planes));
}

/// Joins the elements in `range`. Those before it are in `out` already.
pub(in crate::arch) fn join_range(
    planes: &[u8],
    range: Range<usize>,
    layout: PlaneLayout,
    out: &mut [u8],
) {
    with_const_layout!(layout, W, T => join_as::<W, T>(planes, range, layout.stride, out));
}
