//! Counting, a byte at a time.

use crate::arch::prefetch::Ahead;
use crate::arch::{ByteSet, CHUNK, Lanes};

pub(in crate::arch) fn count(data: &[u8], lanes: &mut Lanes) {
    let (steps, tail) = data.as_chunks::<16>();
    let mut ahead = Ahead::take(steps.len());
    for step in steps {
        for &word in step.as_chunks().0 {
            // One load for eight bytes leaves the memory ports to the counters.
            let word = u64::from_le_bytes(word);
            for (lane, byte) in lanes.0.iter_mut().zip(word.to_le_bytes()) {
                lane[usize::from(byte)] += 1;
            }
        }
        ahead.fetch();
    }
    for (index, &byte) in tail.iter().enumerate() {
        lanes.0[index % 8][usize::from(byte)] += 1;
    }
}

pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
    let mut seen = set.flags();
    for chunk in chunks {
        chunk.iter().for_each(|&byte| seen[usize::from(byte)] = 1);
    }
    *set = ByteSet::of(&seen);
}
