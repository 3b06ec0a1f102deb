//! Safe wrappers for the kernels that write and read a pivot payload.
//!
//! Bit `i` of a bitmap is bit `i % 8` of its byte `i / 8`, and 1 means right. A kernel may read and
//! write whole chunks, so buffers are longer than their contents, as each method states. What lies
//! past the contents is unspecified.

use super::{CHUNK, Kernels, whole_chunks};

/// The bytes of bitmap per chunk.
const WORD: usize = CHUNK / 8;

/// Maps each symbol to its *rank*: its position among the pivot tree's symbols, from left to right.
pub(crate) struct Ranks {
    pub of: [u8; 256],
    /// No byte of 128 or more will be looked up, which halves the work.
    #[allow(dead_code, reason = "some targets have no tier that reads it")]
    pub ascii: bool,
}

/// The three variants of [`Partition`].
pub(super) mod mode {
    /// A byte goes right if it is at least the key.
    pub const SPLIT: u8 = 0;
    /// The same, after each byte is replaced by its rank.
    pub const MAP: u8 = 1;
    /// A byte goes right unless it is the key, and `left` is not touched.
    pub const COMPACT: u8 = 2;
}

/// The arguments of a [`Partition`].
pub(super) struct PartitionArgs<'a> {
    pub src: *const u8,
    pub chunks: usize,
    pub key: u8,
    pub ranks: &'a Ranks,
    pub bitmap: *mut u8,
    pub left: *mut u8,
    pub right: *mut u8,
}

/// Sends each byte left or right, in order, and returns how many went right.
///
/// # Safety
///
/// The CPU has the tier's features. `src`, `left` and `right` are valid for `64 * chunks` bytes,
/// and `bitmap` for `8 * chunks`; [`mode::COMPACT`] needs no `left`. `right` may equal `src`, and
/// nothing else overlaps.
pub(super) type Partition = unsafe fn(&PartitionArgs) -> usize;

/// The arguments of a [`Merge`].
pub(super) struct MergeArgs {
    pub bitmap: *const u8,
    pub chunks: usize,
    /// What `expand` takes in place of `left`.
    pub constant: u8,
    pub left: *const u8,
    pub right: *const u8,
    pub out: *mut u8,
}

/// Undoes a [`Partition`], and returns how many bytes came from the right.
///
/// # Safety
///
/// The CPU has the tier's features. `left`, `right` and `out` are valid for `64 * chunks` bytes,
/// and `bitmap` for `8 * chunks`. `out` overlaps nothing.
pub(super) type Merge = unsafe fn(&MergeArgs) -> usize;

/// Packs the low `bits` of each byte, first byte lowest.
///
/// # Safety
///
/// The CPU has the tier's features. `src` is valid for `64 * chunks` bytes, and `out` for
/// [`packed_room`] bytes. They do not overlap.
pub(super) type Pack = unsafe fn(src: *const u8, chunks: usize, bits: usize, out: *mut u8);

/// Undoes a [`Pack`] and looks each index up in `symbols`.
///
/// # Safety
///
/// The CPU has the tier's features. `src` is valid for [`packed_room`] bytes, and `out` for
/// `64 * chunks`. They do not overlap.
pub(super) type Unpack =
    unsafe fn(src: *const u8, chunks: usize, bits: usize, symbols: &[u8; 128], out: *mut u8);

/// See [`Kernels::sort_by_length`].
///
/// # Safety
///
/// The CPU has the tier's features.
pub(super) type SortByLength = unsafe fn(&[u8; 256], &mut [u8; 384]) -> [u16; 17];

/// The bytes that a kernel may touch for `chunks` packed chunks: a vector at the last one's start.
pub(super) const fn packed_room(chunks: usize, bits: usize) -> usize {
    if chunks == 0 { 0 } else { (chunks - 1) * WORD * bits + CHUNK }
}

static NO_RANKS: Ranks = Ranks { of: [0; 256], ascii: true };

/// Clears the bits from `len` to the end of their word, and returns how many were set.
fn trim(bitmap: &mut [u8], len: usize) -> usize {
    if len.is_multiple_of(CHUNK) {
        return 0;
    }
    let word = bitmap[len / CHUNK * WORD..].first_chunk_mut().expect("a word per chunk");
    let bits = u64::from_le_bytes(*word);
    *word = (bits & !(u64::MAX << (len % CHUNK))).to_le_bytes();
    (bits >> (len % CHUNK)).count_ones() as usize
}

/// The start of `bytes`, padded with zeros.
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut copy = [0; N];
    let len = bytes.len().min(N);
    copy[..len].copy_from_slice(&bytes[..len]);
    copy
}

impl Kernels {
    /// Moves those of the first `len` bytes of `data` that are under `threshold` to `left`, and
    /// closes up the others in place. Returns how many stay. Every buffer holds whole chunks.
    pub fn partition(
        &self,
        data: &mut [u8],
        len: usize,
        threshold: u8,
        bitmap: &mut [u8],
        left: &mut [u8],
    ) -> usize {
        assert!(left.len() >= whole_chunks(len));
        // SAFETY: the assertion covers `left`.
        unsafe {
            Self::divide_in_place(self.partition, data, len, threshold, bitmap, left.as_mut_ptr())
        }
    }

    /// As [`partition`](Self::partition), but drops the bytes that equal `value`.
    pub fn compact_in_place(
        &self,
        data: &mut [u8],
        len: usize,
        value: u8,
        bitmap: &mut [u8],
    ) -> usize {
        // SAFETY: `compact` does not touch `left`.
        unsafe {
            Self::divide_in_place(self.compact, data, len, value, bitmap, std::ptr::null_mut())
        }
    }

    /// # Safety
    ///
    /// `kernel` is this CPU's. Unless it compacts, `left` is valid for `whole_chunks(len)` bytes
    /// that overlap no other argument.
    unsafe fn divide_in_place(
        kernel: Partition,
        data: &mut [u8],
        len: usize,
        key: u8,
        bitmap: &mut [u8],
        left: *mut u8,
    ) -> usize {
        let chunks = len.div_ceil(CHUNK);
        assert!(data.len() >= whole_chunks(len) && bitmap.len() >= chunks * WORD);
        let (right, words) = (data.as_mut_ptr(), bitmap.as_mut_ptr());
        let args =
            PartitionArgs { src: right, chunks, key, ranks: &NO_RANKS, bitmap: words, left, right };
        // SAFETY: the assertion covers `data` and `bitmap`, and the caller `left`.
        let ones = unsafe { kernel(&args) };
        ones - trim(bitmap, len)
    }

    /// Sends the ranks of all of `src` to `left` if they are under `threshold`, and otherwise to
    /// `right`. Returns how many went right. The outputs hold whole chunks.
    pub fn map_partition(
        &self,
        src: &[u8],
        ranks: &Ranks,
        threshold: u8,
        bitmap: &mut [u8],
        [left, right]: [&mut [u8]; 2],
    ) -> usize {
        assert!(left.len() >= whole_chunks(src.len()));
        // SAFETY: the assertion covers `left`.
        unsafe {
            Self::divide(
                self.map_partition,
                src,
                ranks,
                threshold,
                bitmap,
                left.as_mut_ptr(),
                right,
            )
        }
    }

    /// Copies the bytes of `src` that are not `value` to `kept`, and returns their number. The
    /// outputs hold whole chunks.
    pub fn compact(&self, src: &[u8], value: u8, bitmap: &mut [u8], kept: &mut [u8]) -> usize {
        // SAFETY: `compact` does not touch `left`.
        unsafe {
            Self::divide(self.compact, src, &NO_RANKS, value, bitmap, std::ptr::null_mut(), kept)
        }
    }

    /// # Safety
    ///
    /// `kernel` is this CPU's. Unless it compacts, `left` is valid for `whole_chunks(src.len())`
    /// bytes that overlap no other argument.
    unsafe fn divide(
        kernel: Partition,
        src: &[u8],
        ranks: &Ranks,
        key: u8,
        bitmap: &mut [u8],
        left: *mut u8,
        right: &mut [u8],
    ) -> usize {
        let room = whole_chunks(src.len());
        assert!(right.len() >= room && bitmap.len() >= room / 8);
        let (whole, tail) = src.as_chunks::<CHUNK>();
        let (chunks, words, right) = (whole.len(), bitmap.as_mut_ptr(), right.as_mut_ptr());
        let args =
            PartitionArgs { src: src.as_ptr(), chunks, key, ranks, bitmap: words, left, right };
        // SAFETY: `src` has that many chunks; the assertion and the caller cover the outputs.
        let mut ones = unsafe { kernel(&args) };
        if !tail.is_empty() {
            let tail: [u8; CHUNK] = padded(tail);
            let last = PartitionArgs {
                src: tail.as_ptr(),
                chunks: 1,
                bitmap: words.wrapping_add(chunks * WORD),
                left: left.wrapping_add(chunks * CHUNK - ones),
                right: right.wrapping_add(ones),
                ..args
            };
            // SAFETY: each output has advanced by at most `chunks` chunks, and has room for one more.
            ones += unsafe { kernel(&last) };
        }
        ones - trim(bitmap, src.len())
    }

    /// Packs the low `bits`, from 1 to 7, of the first `len` bytes of `src`, which holds whole
    /// chunks. Pads the last byte with zeros. `out` has a chunk to spare.
    pub fn pack(&self, src: &[u8], len: usize, bits: usize, out: &mut [u8]) {
        let chunks = len.div_ceil(CHUNK);
        assert!((1..8).contains(&bits) && src.len() >= whole_chunks(len));
        assert!(out.len() >= packed_room(chunks, bits));
        // SAFETY: the assertions are the kernel's conditions.
        unsafe { (self.pack)(src.as_ptr(), chunks, bits, out.as_mut_ptr()) };
        // Eight fields fill `bits` bytes. The number of all the bits may not fit in a `usize`.
        let (whole, odd_bits) = (len / 8 * bits, len % 8 * bits);
        if let Some(last) = out.get_mut(whole + odd_bits / 8) {
            *last &= !(0xFF << (odd_bits % 8));
        }
    }

    /// Fills the first `len` bytes of `out` with the symbols that `src` indexes, by `bits` from 1
    /// to 7. Slack after the contents of `src` and `out` is not needed, but saves a copy.
    pub fn unpack(&self, src: &[u8], len: usize, bits: usize, symbols: &[u8; 128], out: &mut [u8]) {
        assert!((1..8).contains(&bits));
        let all = len.div_ceil(CHUNK);
        let mut chunks = all.min(out.len() / CHUNK);
        while packed_room(chunks, bits) > src.len() {
            chunks -= 1;
        }
        // SAFETY: `chunks` was cut down to what both buffers hold.
        unsafe { (self.unpack)(src.as_ptr(), chunks, bits, symbols, out.as_mut_ptr()) };
        if chunks < all {
            // Less than a vector and a chunk of input is left: at most 9 chunks of 1 bit.
            let rest: [u8; 3 * CHUNK] = padded(&src[chunks * WORD * bits..]);
            let mut unpacked = [0; 9 * CHUNK];
            assert!(all - chunks <= 9 && packed_room(all - chunks, bits) <= rest.len());
            // SAFETY: the assertion covers both arrays.
            unsafe {
                (self.unpack)(rest.as_ptr(), all - chunks, bits, symbols, unpacked.as_mut_ptr())
            };
            out[chunks * CHUNK..len].copy_from_slice(&unpacked[..len - chunks * CHUNK]);
        }
    }

    /// Fills the first `len` bytes of `out` from `left` and `right`, as `bitmap` says. Each side is
    /// long enough to supply all of them, in whole chunks. `bitmap` and `out` need no slack.
    pub fn merge(&self, bitmap: &[u8], len: usize, left: &[u8], right: &[u8], out: &mut [u8]) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { Self::interleave(self.merge, bitmap, len, 0, [left, right], out) }
    }

    /// As [`merge`](Self::merge), with a left side that is all `value`.
    pub fn expand(&self, bitmap: &[u8], len: usize, value: u8, right: &[u8], out: &mut [u8]) {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { Self::interleave(self.expand, bitmap, len, value, [right, right], out) }
    }

    /// # Safety
    ///
    /// `kernel` is this CPU's.
    unsafe fn interleave(
        kernel: Merge,
        bitmap: &[u8],
        len: usize,
        constant: u8,
        [left, right]: [&[u8]; 2],
        out: &mut [u8],
    ) {
        let all = len.div_ceil(CHUNK);
        assert!(left.len() >= whole_chunks(len) && right.len() >= whole_chunks(len));
        let chunks = all.min(bitmap.len() / WORD).min(out.len() / CHUNK);
        let (left, right) = (left.as_ptr(), right.as_ptr());
        let main = MergeArgs {
            bitmap: bitmap.as_ptr(),
            chunks,
            constant,
            left,
            right,
            out: out.as_mut_ptr(),
        };
        // SAFETY: the assertion covers the sides, and `chunks` was cut down to the other two.
        let ones = unsafe { kernel(&main) };
        if chunks < all {
            let word: [u8; WORD] = padded(&bitmap[chunks * WORD..]);
            let mut merged = [0; CHUNK];
            let last = MergeArgs {
                bitmap: word.as_ptr(),
                chunks: 1,
                constant,
                left: left.wrapping_add(chunks * CHUNK - ones),
                right: right.wrapping_add(ones),
                out: merged.as_mut_ptr(),
            };
            // SAFETY: each side has advanced by at most `chunks` chunks, and holds one more.
            unsafe { kernel(&last) };
            out[chunks * CHUNK..len].copy_from_slice(&merged[..len - chunks * CHUNK]);
        }
    }

    /// The number of set bits in `bytes`.
    pub fn count_ones(&self, bytes: &[u8]) -> usize {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { (self.count_ones)(bytes) }
    }

    /// Lists the indices of the `lengths` from 1 to 15, by length and then by index. Those of
    /// length `n` go from entry `n` of the result to entry `n + 1`. No length is over 15.
    pub fn sort_by_length(&self, lengths: &[u8; 256], sorted: &mut [u8; 384]) -> [u16; 17] {
        // SAFETY: a `Kernels` is handed out only if the CPU has its features.
        unsafe { (self.sort_by_length)(lengths, sorted) }
    }
}
