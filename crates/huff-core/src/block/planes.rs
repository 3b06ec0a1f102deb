//! A planes body: numeric elements split into byte planes (a byte shuffle), each a section of its
//! own.
//!
//! ```text
//! 1 byte     bits 0-1 log2 of the width, bits 2-3 the transform, bits 4-6 the head's length
//! the head   the bytes before the first element, as they are
//! sections   one per plane, lowest byte first
//! the tail   the bytes after the last whole element, as they are
//! ```

use super::filter::Shape;
use super::scratch::Scratch;
use super::stages::Stage;
use super::{Encoded, Kind, section, take};
use crate::arch::{CHUNK, PlaneLayout, Transform, kernels, whole_chunks};
use crate::error::Damage;

impl Shape {
    /// The number of elements in `len` bytes, and how their planes lie in scratch memory.
    fn layout(self, len: usize) -> (usize, PlaneLayout) {
        let count = (len - self.head) / self.width;
        // The extra chunk keeps planes whose length is a power of two out of the same cache set.
        let stride = whole_chunks(len / self.width) + CHUNK;
        (count, PlaneLayout { width: self.width, transform: self.transform, stride })
    }
}

/// The scratch memory for `len` bytes. It is the same for every shape, so one allocation serves
/// all.
fn room(len: usize) -> usize {
    len + 16 * CHUNK
}

#[derive(Default)]
pub(crate) struct Planes {
    scratch: Scratch,
}

impl Planes {
    /// Writes `raw`, which is longer than the head. The result may be 9 bytes longer than `raw`.
    pub fn encode(
        &mut self,
        sections: &mut section::Encoder,
        raw: &[u8],
        shape: Shape,
        body: &mut [u8],
    ) -> Encoded {
        let (count, layout) = shape.layout(raw.len());
        let (head, rest) = raw.split_at(shape.head);
        let (elements, tail) = rest.split_at(count * shape.width);
        let planes = self.scratch.get(room(raw.len()));
        Stage::Filter.begin();
        kernels().split(elements, layout, planes);

        body[0] =
            shape.width.ilog2() as u8 | (shape.transform as u8) << 2 | (shape.head as u8) << 4;
        body[1..][..head.len()].copy_from_slice(head);
        let mut len = 1 + head.len();
        for plane in planes.chunks(layout.stride).take(shape.width) {
            len += sections.encode(&plane[..count], &mut body[len..]);
        }
        body[len..][..tail.len()].copy_from_slice(tail);
        Encoded { kind: Kind::Planes, len: len + tail.len() }
    }

    /// Takes a planes body from the front of `body`.
    pub fn decode(
        &mut self,
        sections: &mut section::Decoder,
        body: &mut &[u8],
        raw: &mut [u8],
    ) -> Result<(), Damage> {
        let invalid = Damage("a filter's first byte is invalid");
        let first = usize::from(take(body, 1)?[0]);
        let transforms = [Transform::None, Transform::Rotate, Transform::Delta];
        let transform = *transforms.get(first >> 2 & 3).ok_or(invalid)?;
        let shape = Shape { width: 1 << (first & 3), transform, head: first >> 4 };
        if shape.head >= shape.width || shape.head + shape.width > raw.len() {
            return Err(invalid);
        }
        let (count, layout) = shape.layout(raw.len());
        let planes = self.scratch.get(room(raw.len()));
        let (head, rest) = raw.split_at_mut(shape.head);
        let (elements, tail) = rest.split_at_mut(count * shape.width);

        head.copy_from_slice(take(body, head.len())?);
        for plane in planes.chunks_mut(layout.stride).take(shape.width) {
            sections.decode(body, &mut plane[..count])?;
        }
        tail.copy_from_slice(take(body, tail.len())?);
        Stage::Filter.begin();
        kernels().join(planes, layout, elements);
        Stage::Frame.begin();
        Ok(())
    }
}
