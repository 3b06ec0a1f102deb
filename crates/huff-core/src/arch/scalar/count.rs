//! Counting, a byte at a time.

use crate::arch::prefetch::Ahead;
use crate::arch::{ByteSet, CHUNK, Lanes};

pub(in crate::arch) fn count(data: &[u8], lanes: &mut Lanes) {
    let mut tally = |bytes: &[u8]| {
        for (index, &byte) in bytes.iter().enumerate() {
            lanes.0[index % 8][usize::from(byte)] += 1;
        }
    };
    let (steps, tail) = data.as_chunks::<16>();
    let mut ahead = Ahead::take(steps.len());
    for step in steps {
        tally(step);
        ahead.fetch();
    }
    tally(tail);
}

pub(super) fn find_symbols(chunks: &[[u8; CHUNK]], set: &mut ByteSet) {
    let mut seen = set.flags();
    for chunk in chunks {
        chunk.iter().for_each(|&byte| seen[usize::from(byte)] = 1);
    }
    *set = ByteSet::of(&seen);
}
