//! The format's rules for the *kept table*: the one that a decoder remembers from a short block, so
//! that later blocks can use it without sending it again.

use crate::block::Kind;

/// Whether a body of `kind` begins with a table.
pub(crate) fn is_sent_by(kind: Kind) -> bool {
    matches!(kind, Kind::Pivot | Kind::Serial)
}

/// Whether a body of `kind` is coded under the kept table.
pub(crate) fn is_needed_by(kind: Kind) -> bool {
    matches!(kind, Kind::PivotReuse | Kind::SerialReuse)
}

/// Whether a block leaves its table for later ones.
pub(crate) fn is_left_by(kind: Kind, full: bool) -> bool {
    is_sent_by(kind) && !full
}

/// Whether there is a kept table after a data block, given whether one was `kept` before it.
/// Returns `None` if the block needs one and there is none. Sending a table always drops the old
/// one, even if the new one is not kept. So does a columns block.
pub(crate) fn after(kept: bool, kind: Kind, full: bool) -> Option<bool> {
    if is_sent_by(kind) || kind == Kind::Columns {
        return Some(is_left_by(kind, full));
    }
    (kept || !is_needed_by(kind)).then_some(kept)
}
