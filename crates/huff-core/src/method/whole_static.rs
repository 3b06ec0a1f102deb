//! The `static` method: one optimal table, from exact counts, for a block as large as the input.

use super::{Encode, blockwise};
use crate::code::lengths;

pub(super) fn encoder() -> impl Encode {
    blockwise::Exact::new(lengths::optimal)
}
