//! The `static` method: one optimal table, from exact counts, for a block as large as the input.

use crate::code::lengths;
use crate::method::{Encode, blockwise};

pub(super) fn encoder() -> impl Encode {
    blockwise::Exact::new(lengths::optimal)
}
