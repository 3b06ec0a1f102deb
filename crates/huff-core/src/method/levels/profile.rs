//! What a small sample says of a block. It is taken once, and every form's estimate shares it.

use crate::arch::{CHUNK, vectorised};
use crate::block::analysis::entropy_len;
use crate::block::huffman::MIN_PIVOT_LEN;

/// A block is compared in pieces of this length, if it has at least [`MIN_PIECES`]. They are half
/// as long as level 1's blocks, and so show any change that those would gain by.
const PIECE_LEN: usize = 16 << 10;
const MIN_PIECES: usize = 4;

/// A fingerprint has a lane for each byte of the widest element, and is taken from so many chunks.
const LANES: usize = 8;
const FINGERPRINT_CHUNKS: usize = 16;
const BYTES_PER_LANE: usize = FINGERPRINT_CHUNKS * CHUNK / LANES;
/// Bytes closer than this are alike.
const ALIKE_DISTANCE: u8 = 4;
/// Two pieces differ if one of their lanes does by this much, which is beyond chance.
const MAX_LANE_SPREAD: u8 = (BYTES_PER_LANE * 3 / 10) as u8;

#[derive(Clone, Copy)]
pub(super) struct Profile {
    /// About the bytes that the block takes under one Huffman code, or its length if it is too
    /// short to tell.
    pub entropy_len: usize,
    /// Whether the block is long, and holds data of different kinds.
    pub is_mixed: bool,
}

impl Profile {
    #[inline]
    pub fn of(raw: &[u8]) -> Self {
        Self {
            entropy_len: if raw.len() < MIN_PIVOT_LEN { raw.len() } else { entropy_len(raw) },
            is_mixed: raw.len() >= MIN_PIECES * PIECE_LEN && pieces_differ(raw),
        }
    }
}

/// Whether two pieces of `raw` have clearly different [fingerprints](fingerprint).
fn pieces_differ(raw: &[u8]) -> bool {
    vectorised(
        #[inline(always)]
        || {
            let (mut least, mut most) = ([u8::MAX; LANES], [0; LANES]);
            for piece in raw.as_chunks().0 {
                for (lane, count) in fingerprint(piece).into_iter().enumerate() {
                    (least[lane], most[lane]) = (least[lane].min(count), most[lane].max(count));
                }
                if (0..LANES).any(|lane| most[lane] - least[lane] > MAX_LANE_SPREAD) {
                    return true;
                }
            }
            false
        },
    )
}

/// For each lane, how many sampled bytes are like the next in their lane. Text, noise and numbers of
/// each width all give different counts.
#[inline(always)]
fn fingerprint(piece: &[u8; PIECE_LEN]) -> [u8; LANES] {
    let mut alike = [0u8; CHUNK];
    for part in piece.as_chunks::<{ PIECE_LEN / FINGERPRINT_CHUNKS }>().0 {
        for index in 0..CHUNK {
            alike[index] += u8::from(part[index].abs_diff(part[index + LANES]) < ALIKE_DISTANCE);
        }
    }
    // No lane's sum reaches 256, so they add up side by side in a word.
    alike.as_chunks().0.iter().map(|&lanes| u64::from_le_bytes(lanes)).sum::<u64>().to_le_bytes()
}
