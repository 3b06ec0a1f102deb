//! Safe wrappers for the kernels that split elements into byte planes and join them again.

pub(super) mod portable;

use super::{CHUNK, Kernels};

/// What is done to each little-endian element before it is split. The numbers are the format's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transform {
    None = 0,
    /// Left by one bit, which moves a float's sign to the bottom and its exponent to the top byte.
    Rotate = 1,
    /// The difference from the element before (0 at the start), in zigzag order: 0, -1, 1, -2...
    Delta = 2,
}

/// How elements become planes. Plane `p` starts at `p * stride` and holds byte `p` of each element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlaneLayout {
    /// The bytes per element: 1, 2, 4 or 8.
    pub width: usize,
    pub transform: Transform,
    pub stride: usize,
}

/// Splits `chunks` chunks of elements.
///
/// # Safety
///
/// The CPU has the tier's features. `elements` is valid for `64 * chunks * width` bytes, and
/// `planes` for `(width - 1) * stride + 64 * chunks`. They do not overlap.
pub(super) type Split = unsafe fn(elements: *const u8, chunks: usize, PlaneLayout, planes: *mut u8);

/// Undoes a [`Split`].
///
/// # Safety
///
/// As for [`Split`].
pub(super) type Join = unsafe fn(planes: *const u8, chunks: usize, PlaneLayout, elements: *mut u8);

/// Runs `$body` with the width and transform of `$layout` as the constants `$W` and `$T`.
macro_rules! with_const_layout {
    ($layout:expr, $W:ident, $T:ident => $body:expr) => {
        $crate::arch::planes::with_const_layout!($layout, $W, $T => $body,
            1 0, 1 1, 1 2, 2 0, 2 1, 2 2, 4 0, 4 1, 4 2, 8 0, 8 1, 8 2)
    };
    ($layout:expr, $W:ident, $T:ident => $body:expr, $($width:literal $transform:literal),*) => {
        match ($layout.width, $layout.transform as u8) {
            $(($width, $transform) => {
                const $W: usize = $width;
                const $T: u8 = $transform;
                $body
            })*
            _ => unreachable!("an element has 1, 2, 4 or 8 bytes"),
        }
    };
}
pub(super) use with_const_layout;

pub(super) const ROTATE: u8 = Transform::Rotate as u8;
pub(super) const DELTA: u8 = Transform::Delta as u8;

impl PlaneLayout {
    /// The number of elements in `elements_len` bytes, once the planes are known to hold them.
    fn checked_count(&self, elements_len: usize, planes_len: usize) -> usize {
        let count = elements_len / self.width;
        let before_last = self.stride.checked_mul(self.width - 1).expect("a stride that fits");
        assert!(
            count <= self.stride && before_last <= planes_len && count <= planes_len - before_last
        );
        count
    }
}

impl Kernels {
    /// Splits the whole elements of `elements` into `planes`.
    pub fn split(&self, elements: &[u8], layout: PlaneLayout, planes: &mut [u8]) {
        let count = layout.checked_count(elements.len(), planes.len());
        // SAFETY: `checked_count` covers both buffers.
        unsafe { (self.split)(elements.as_ptr(), count / CHUNK, layout, planes.as_mut_ptr()) };
        portable::split_range(elements, count / CHUNK * CHUNK..count, layout, planes);
    }

    /// Undoes [`split`](Self::split).
    pub fn join(&self, planes: &[u8], layout: PlaneLayout, elements: &mut [u8]) {
        let count = layout.checked_count(elements.len(), planes.len());
        // SAFETY: `checked_count` covers both buffers.
        unsafe { (self.join)(planes.as_ptr(), count / CHUNK, layout, elements.as_mut_ptr()) };
        portable::join_range(planes, count / CHUNK * CHUNK..count, layout, elements);
    }
}
