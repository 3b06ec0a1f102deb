//! The public description of one frame.

use crate::Method;
use crate::frame::end::End;
use crate::frame::header::Header;

/// What a frame's header and end say about it. See [`frames`](crate::io::seek::frames).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameInfo {
    pub(super) header: Header,
    pub(super) start: u64,
    pub(super) end: End,
}

impl FrameInfo {
    /// Where the frame begins in the compressed stream.
    pub fn offset(&self) -> u64 {
        self.start
    }

    /// The frame's length, from its header to its end.
    pub fn compressed_len(&self) -> u64 {
        self.end.compressed_len
    }

    /// The length of its data, uncompressed.
    #[doc(alias = "uncompressed_len")]
    pub fn plain_len(&self) -> u64 {
        self.end.uncompressed_len
    }

    /// The method that it was compressed with.
    pub fn method(&self) -> Method {
        self.header.method
    }

    /// The uncompressed bytes in a full block. In a short frame, that is all of its data.
    pub fn block_size(&self) -> usize {
        self.header.block_size
    }

    /// The format's version: 1 for level 1, 2 for the levels above, and 3 for a window above 1 MiB,
    /// a dictionary or a short frame.
    pub fn version(&self) -> u8 {
        self.header.version as u8
    }

    /// How many of the latest uncompressed bytes a decoder must remember, which may be none.
    pub fn window(&self) -> usize {
        self.header.window
    }

    /// About how many bytes a streaming decoder buffers for it: a compressed block, an uncompressed
    /// one and the window. Scratch memory, a small multiple of the block size, comes on top.
    pub fn memory_needed(&self) -> usize {
        self.header.buffer_len()
    }

    /// Whether it was written with a seek index.
    pub fn is_indexed(&self) -> bool {
        self.header.indexed
    }

    /// The [`id`](crate::Dictionary::id) of the dictionary that decoding it needs, if any.
    pub fn dictionary_id(&self) -> Option<u32> {
        self.header.dictionary
    }

    /// The length of the [`Reference`](crate::Reference) that decoding it needs, if it is a delta.
    pub fn reference_len(&self) -> Option<u64> {
        self.header.reference.map(|name| name.len)
    }

    /// The [`id`](crate::Reference::id) of that reference.
    pub fn reference_id(&self) -> Option<u64> {
        self.header.reference.map(|name| name.id.get())
    }
}
