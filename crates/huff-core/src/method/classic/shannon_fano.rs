//! The `static` method's blocks, with code lengths from Fano's top-down splits.

use crate::code::algorithms::shannon_fano;
use crate::code::lengths::{Counts, Lengths, MAX_LEN};
use crate::method::{Encode, blockwise};

pub(super) fn encoder() -> impl Encode {
    blockwise::Exact::new(lengths)
}

fn lengths(counts: &Counts) -> Lengths {
    let mut order: [usize; 256] = std::array::from_fn(|symbol| symbol);
    order.sort_unstable_by_key(|&symbol| (counts[symbol], symbol));
    let weights = order.map(|symbol| u64::from(counts[symbol]));
    let unused = weights.partition_point(|&weight| weight == 0);
    let mut depths = [0; 256];
    shannon_fano::depths(&weights[unused..], MAX_LEN as u8, &mut depths[unused..]);
    let mut lengths = [0; 256];
    for (symbol, depth) in order.into_iter().zip(depths) {
        lengths[symbol] = depth;
    }
    lengths
}
